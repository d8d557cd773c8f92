//! Keeping the paths of the user's machine out of a folder that is to be published.

use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

/// They are the same on every machine, and scripts need them.
const COMMON: [&str; 4] = ["/bin/", "/dev/", "/usr/bin/", "/proc/"];
const SEPARATORS: [char; 2] = ['/', '\\'];
/// No file system takes a longer name.
const LONGEST_NAME_BYTES: usize = 255;

static ROOT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?:^|file://|[\s"'`=(\[,;:!<>]|\s-[A-Za-z])(?<root>/|[A-Za-z]:[\\/])"#)
        .expect("it is valid")
});

/// `text` with each path below one of `folders` starting from there, and each other path of this machine cut to its last part.
pub fn without_paths(text: &str, folders: &[&Path]) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for root in ROOT.captures_iter(text).filter_map(|found| found.name("root")) {
        let rest = &text[root.start()..];
        let Some(length) = existing_length(rest, root.len()).filter(|_| root.start() >= done) else {
            continue;
        };
        let path = Path::new(&rest[..length]);
        let short = match folders
            .iter()
            .find_map(|folder| path.strip_prefix(folder).ok().filter(|_| folder.parent().is_some()))
        {
            _ if COMMON.iter().any(|common| rest.starts_with(common)) => continue,
            Some(within) if within.as_os_str().is_empty() => ".".to_owned(),
            Some(within) => within.display().to_string(),
            None if path.parent().is_some_and(|parent| parent.parent().is_none()) => continue,
            None if path.is_dir() => "…".to_owned(),
            None => format!("…/{}", path.file_name().unwrap_or_default().display()),
        };
        result.extend([&text[done..root.start()], &short]);
        done = root.start() + length;
    }
    result + &text[done..]
}

/// Of the longest path at the start of `text` that exists. Names may hold blanks, so only the file system can tell where it ends.
fn existing_length(text: &str, root_length: usize) -> Option<usize> {
    let (mut found, mut start) = (None, root_length);
    loop {
        let signs = text[start..].char_indices().take_while(|&(at, _)| at <= LONGEST_NAME_BYTES);
        let mut ends = Vec::new();
        for (at, sign) in signs.chain([(text.len() - start, '\n')]) {
            ends.extend((at > 0 && !sign.is_alphanumeric() && sign != '_').then_some(start + at));
            if SEPARATORS.contains(&sign) || sign == '\n' {
                break;
            }
        }
        let Some(end) = ends.into_iter().rfind(|&end| Path::new(&text[..end]).exists()) else { return found };
        if !text[end..].starts_with(SEPARATORS) {
            return Some(end);
        }
        (found, start) = (Some(end), text.len() - text[end..].trim_start_matches(SEPARATORS).len());
    }
}
