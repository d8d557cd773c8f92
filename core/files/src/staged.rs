//! Files that are whole or absent.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::{Temporary, is_in_use, retry_while_in_use};

/// How the names of temporary files begin.
pub const STAGED_PREFIX: &str = ".bittp-";

/// A large front is written several times faster in large pieces.
const BUFFER_BYTES: usize = 1 << 20;

/// A file that is written under a temporary name, and is removed unless it is committed.
pub struct StagedFile {
    file: File,
    temporary: TempPath,
    _listed: Temporary,
    path: PathBuf,
}

impl StagedFile {
    /// Writes `content` beside `path`.
    pub fn new(
        path: &Path,
        content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> io::Result<Self> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened the ordinary way, so that it gets ordinary permissions.
        let create = |temporary: &Path| File::create_new(temporary);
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

    /// On Windows a reader can keep the old file from being replaced. It then gets the new content in place.
    pub fn commit(mut self) -> io::Result<()> {
        drop(self.file);
        match retry_while_in_use(|| std::fs::rename(&self.temporary, &self.path)) {
            Err(error) if is_in_use(&error) => {
                let (mut new, mut old) = (File::open(&self.temporary)?, File::create(&self.path)?);
                io::copy(&mut new, &mut old).and_then(|_| old.sync_all())
            }
            renamed => renamed.inspect(|()| self.temporary.disable_cleanup(true)),
        }
    }
}

/// Removes a file if it is there. One that a reader on Windows keeps from being removed is emptied.
pub fn discard_file(path: &Path) -> io::Result<()> {
    match retry_while_in_use(|| std::fs::remove_file(path)) {
        Err(error) if is_in_use(&error) => File::create(path).map(drop),
        Err(error) if path.exists() => Err(error),
        _ => Ok(()),
    }
}

/// Stages, syncs and commits.
pub fn write_file(
    path: &Path,
    content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    StagedFile::new(path, content)?.synced()?.commit()
}

/// Makes renames in it last. Not every system can, and they have happened all the same.
pub fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Puts into words that something could not be done to the file at `path`.
pub fn cannot<'a>(verb: &'a str, path: &'a Path) -> impl Fn(io::Error) -> String + 'a {
    move |error| format!("cannot {verb} {}: {error}", path.display())
}
