//! Files that are whole or absent.

use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use bittp_core::files::Temporary;
use tempfile::TempPath;

pub const STAGED_PREFIX: &str = ".bittp-";

/// A large front is written several times faster in large pieces.
const BUFFER_BYTES: usize = 1 << 20;

/// A file that is written under a temporary name, and is removed unless it is committed.
pub struct StagedFile {
    file: std::fs::File,
    temporary: TempPath,
    _listed: Temporary,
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
        let make = || tempfile::Builder::new().prefix(STAGED_PREFIX).make_in(folder, create);
        let (made, _listed) = Temporary::list(make, |made| made.path())?;
        let (file, temporary) = made.into_parts();
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
        content(&mut out)?;
        Ok(Self { file: out.into_inner()?, temporary, _listed, path: path.to_owned() })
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
