//! The streams that the program was started with. Opening one anew by its path would empty the file behind it.

use std::fs::File;
use std::io;
use std::path::Path;

/// Another handle to `stream`, which shares its position.
#[cfg(unix)]
pub fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
pub fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// The stream that `path` leads to, as `/dev/stdout` and `/dev/fd/3` do, and whether it is standard output.
#[cfg(unix)]
#[expect(unsafe_code, reason = "the standard library names only the first three streams")]
pub fn named(path: &Path) -> Option<(io::Result<File>, bool)> {
    const MOST_LINKS: usize = 40;
    let follow = |link: &std::path::PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(std::path::absolute(path).ok(), follow).take(MOST_LINKS).find_map(|link| {
        let number: i32 = link.file_name()?.to_str()?.parse().ok()?;
        let folder = link.parent()?.canonicalize().ok().filter(|_| link.exists())?;
        let is_own = |own: &str| Path::new(own).canonicalize().is_ok_and(|own| own == folder);
        if ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].into_iter().any(is_own) {
            // SAFETY: its path exists, so it is open, and nothing in this program closes a stream that it was given.
            return Some((duplicate(unsafe { std::os::fd::BorrowedFd::borrow_raw(number) }), number == 1));
        }
        let is_anothers = folder.starts_with("/proc") && folder.ends_with("fd");
        is_anothers.then(|| (File::options().append(true).open(&link), false))
    })
}

#[cfg(not(unix))]
pub fn named(_: &Path) -> Option<(io::Result<File>, bool)> {
    None
}
