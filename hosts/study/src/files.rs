//! A study's JSON files, and names that are safe for files.

use std::io;
use std::path::Path;

use bittp_report::write_file;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<(), String> {
    write_file(path, |out| Ok(serde_json::to_writer(out, value)?)).map_err(cannot("write", path))
}

pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    std::fs::read(path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?)).map_err(cannot("read", path))
}

pub(crate) fn cannot<'a>(verb: &'a str, path: &'a Path) -> impl Fn(io::Error) -> String + 'a {
    move |error| format!("cannot {verb} {}: {error}", path.display())
}

/// Twelve hexadecimal digits of SHA-256.
pub(crate) fn digest(bytes: impl AsRef<[u8]>) -> String {
    Sha256::digest(bytes)[..6].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A file name that shows `name`, and that no shell or file system reads anything into. Other names give other ones.
pub(crate) fn slug(name: &str) -> String {
    let words = name.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    let mut plain = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-").to_lowercase();
    plain.truncate(60);
    match plain.as_str() {
        "" => digest(name),
        _ if plain == name => plain,
        _ => format!("{plain}-{}", &digest(name)[..6]),
    }
}
