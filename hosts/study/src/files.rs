//! Files that are whole or absent, and names that are safe for them.

use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};
use tempfile::TempPath;

pub const STAGED_PREFIX: &str = ".bittp-";

/// A file that is written under a temporary name, and is removed unless it is committed.
pub struct StagedFile {
    file: std::fs::File,
    temporary: TempPath,
    path: PathBuf,
}

impl StagedFile {
    pub fn new(
        path: &Path,
        content: impl FnOnce(&mut BufWriter<std::fs::File>) -> io::Result<()>,
    ) -> io::Result<Self> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened the ordinary way, so that it gets ordinary permissions.
        let create = |temporary: &Path| std::fs::File::create_new(temporary);
        let (file, temporary) =
            tempfile::Builder::new().prefix(STAGED_PREFIX).make_in(folder, create)?.into_parts();
        let mut out = BufWriter::new(file);
        content(&mut out)?;
        Ok(Self { file: out.into_inner()?, temporary, path: path.to_owned() })
    }

    /// Waits until it is on the disk, so that a power cut after the rename cannot leave it empty.
    pub fn synced(self) -> io::Result<Self> {
        self.file.sync_all().map(|()| self)
    }

    pub fn commit(self) -> io::Result<()> {
        Ok(self.temporary.persist(self.path)?)
    }
}

pub fn write_file(
    path: &Path,
    content: impl FnOnce(&mut BufWriter<std::fs::File>) -> io::Result<()>,
) -> io::Result<()> {
    StagedFile::new(path, content)?.synced()?.commit()
}

/// Makes renames in it last. Not every system can, and they have happened all the same.
pub fn sync_folder(folder: &Path) {
    let _ = std::fs::File::open(folder).and_then(|folder| folder.sync_all());
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<(), String> {
    write_file(path, |out| Ok(serde_json::to_writer(out, value)?)).map_err(cannot("write", path))
}

pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    std::fs::read(path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?)).map_err(cannot("read", path))
}

pub(crate) fn cannot<'a>(verb: &'a str, path: &'a Path) -> impl Fn(io::Error) -> String + 'a {
    move |error| format!("cannot {verb} {}: {error}", path.display())
}

/// The file's name without its ending, and without `.gz`.
pub fn instance_name(path: &Path) -> String {
    let is_packed = path.extension().is_some_and(|ending| ending == "gz");
    let unpacked = if is_packed { path.with_extension("") } else { path.to_owned() };
    unpacked.file_stem().unwrap_or_default().display().to_string()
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
