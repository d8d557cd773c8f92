//! Files packed with Zstandard. The solutions of a front are much alike, but each is longer than gzip looks back.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use super::in_use::retry_while_in_use;

pub(super) const ZSTD: &[u8] = b"\x28\xb5\x2f\xfd";
const LEVEL: i32 = 3;
/// 128 MiB, the most that other programs unpack without being asked.
const WINDOW_LOG: u32 = 27;
/// The files that may be named as they were before they were packed.
const PACKED_BY_STUDIES: [&str; 2] = ["front.x", "history.f"];

/// Replaces a finished file by `NAME.zst`, and gives that path. However it ends, one of the two is there and whole.
pub fn pack(path: &Path) -> io::Result<PathBuf> {
    let (packed, part) = (path.with_added_extension("zst"), path.with_added_extension("zst.part"));
    let (plain, target) = (File::open(path)?, File::create_new(&part)?);
    let written =
        write_packed(plain, target).and_then(|()| retry_while_in_use(|| std::fs::rename(&part, &packed)));
    written.inspect_err(|_| _ = std::fs::remove_file(&part))?;
    retry_while_in_use(|| std::fs::remove_file(path))?;
    Ok(packed)
}

fn write_packed(mut plain: File, target: File) -> io::Result<()> {
    let mut encoder = zstd::Encoder::new(target, LEVEL)?;
    encoder.set_pledged_src_size(Some(plain.metadata()?.len()))?;
    encoder.window_log(WINDOW_LOG)?;
    encoder.long_distance_matching(true)?;
    encoder.include_checksum(true)?;
    io::copy(&mut plain, &mut encoder)?;
    encoder.finish()?.sync_all()
}

/// `path`, unless it is a run's file that is there only packed.
pub fn as_stored(path: &Path) -> PathBuf {
    let packed = path.with_added_extension("zst");
    let is_packed =
        PACKED_BY_STUDIES.iter().any(|name| path.ends_with(name)) && !path.exists() && packed.exists();
    if is_packed { packed } else { path.to_owned() }
}

/// The library's errors have no kind, and so would pass for a file that cannot be opened.
pub(super) struct Unpacked<R>(pub zstd::Decoder<'static, BufReader<R>>);

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => io::Error::new(
                io::ErrorKind::InvalidData,
                "Zstandard cannot unpack it in a window of 128 MiB",
            ),
        })
    }
}
