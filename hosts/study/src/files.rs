//! Reading and writing a study's files, and names that are safe for files.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Component, Path, PathBuf};

use bittp_files::{cannot, write_file};
use bittp_run::RunRecord;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use sha2::{Digest, Sha256};

pub(crate) const RECORD_FILE: &str = "provenance/record.json";

/// A study's folder may be a stranger's, and reading a pipe or a device would never end.
pub(crate) fn open_regular(path: &Path) -> io::Result<File> {
    if path.metadata()?.is_file() {
        File::open(path)
    } else {
        Err(io::Error::other("it is no ordinary file"))
    }
}

/// No more than it says that it holds, since some of the system's files have no end either.
fn contents(path: &Path) -> io::Result<impl Read> {
    let file = open_regular(path)?;
    file.metadata().map(|metadata| file.take(metadata.len()))
}

pub(crate) fn read_regular(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    contents(path)?.read_to_end(&mut bytes).map(|_| bytes)
}

/// The last bytes of a log, up to `most` of them.
pub(crate) fn read_tail(path: &Path, most: u64) -> io::Result<String> {
    let (mut file, mut tail) = (open_regular(path)?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(most)))?;
    file.take(most).read_to_end(&mut tail).map(|_| String::from_utf8_lossy(&tail).into_owned())
}

/// What a folder holds, as far as it can be read.
pub(crate) fn entries(folder: PathBuf) -> impl Iterator<Item = PathBuf> {
    folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path())
}

/// Whether a path that starts from a folder stays in it.
pub(crate) fn is_within(path: &Path) -> bool {
    path.components().all(|part| matches!(part, Component::Normal(_)))
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<(), String> {
    write_file(path, |out| Ok(serde_json::to_writer(out, value)?)).map_err(cannot("write", path))
}

pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    read_regular(path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?)).map_err(cannot("read", path))
}

pub(crate) fn read_record(folder: &Path) -> Result<RunRecord, String> {
    let path = folder.join("run.json");
    read_regular(&path).and_then(|bytes| Ok(RunRecord::from_json(&bytes)?)).map_err(cannot("read", &path))
}

/// Whether a file is as it was written. It shows accidents and edits, but anyone who knows the method can forge it.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Seal {
    #[default]
    Absent,
    Intact,
    Broken,
}

impl Seal {
    /// For a file that was written with one.
    pub fn required(self) -> Self {
        if self == Self::Absent { Self::Broken } else { self }
    }
}

/// Writes an object with the key `seal`, which is the digest of the rest.
pub(crate) fn write_sealed(path: &Path, object: &impl Serialize) -> Result<(), String> {
    let mut value = serde_json::to_value(object).map_err(io::Error::from).map_err(cannot("write", path))?;
    value["seal"] = digest(value.to_string()).into();
    write_json(path, &value)
}

pub(crate) fn read_sealed(path: &Path) -> Result<(Value, Seal), String> {
    let mut value: Value = read_json(path)?;
    let seal = match value.as_object_mut().and_then(|object| object.shift_remove("seal")) {
        Some(stated) if stated == digest(value.to_string()) => Seal::Intact,
        Some(_) => Seal::Broken,
        None => Seal::Absent,
    };
    Ok((value, seal))
}

/// Twelve hexadecimal digits of SHA-256.
pub(crate) fn digest(bytes: impl AsRef<[u8]>) -> String {
    shortened(&Sha256::digest(bytes))
}

pub(crate) fn digest_of_file(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut piece) = (contents(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut piece)? {
            0 => return Ok(shortened(&hasher.finalize())),
            length => hasher.update(&piece[..length]),
        }
    }
}

fn shortened(hash: &[u8]) -> String {
    hash[..6].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// With `/` between its parts on every system.
pub(crate) fn portable(path: &Path) -> String {
    path.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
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

/// The [`slug`], for a file or folder whose name has no other part. Windows keeps some such names for its devices.
pub(crate) fn lone_slug(name: &str) -> String {
    if is_a_device(name) && slug(name) == name {
        format!("{name}-{}", &digest(name)[..6])
    } else {
        slug(name)
    }
}

/// The device's name that [`lone_slug`] has turned into `part`, if it has.
pub(crate) fn device_behind(part: &str) -> Option<&str> {
    part.split_once('-').map(|(name, _)| name).filter(|name| is_a_device(name) && lone_slug(name) == part)
}

/// Windows ignores the case and the ending.
pub(crate) fn is_a_device(name: &str) -> bool {
    match name.split('.').next().unwrap_or(name).to_ascii_lowercase().as_bytes() {
        b"con" | b"prn" | b"aux" | b"nul" => true,
        [b'c', b'o', b'm', digit] | [b'l', b'p', b't', digit] => digit.is_ascii_digit(),
        _ => false,
    }
}
