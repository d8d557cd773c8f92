//! What a report consists of.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::staged::StagedFile;

/// A file to write, by its path within the output folder.
pub struct Document {
    pub path: PathBuf,
    pub text: String,
}

impl Document {
    pub fn new(path: impl Into<PathBuf>, text: String) -> Self {
        Self { path: path.into(), text }
    }

    pub fn save(&self, folder: &Path) -> Result<(), String> {
        let path = folder.join(&self.path);
        // It can be made again, so it is not worth the wait for the disk.
        let write = |()| StagedFile::new(&path, |out| out.write_all(self.text.as_bytes()))?.commit();
        std::fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(write)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))
    }
}
