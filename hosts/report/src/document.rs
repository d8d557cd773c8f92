//! What a report consists of.

use std::io::Write;
use std::path::{Path, PathBuf};

use bittp_files::{StagedFile, cannot};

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
        save_within(folder, &self.path, self.text.as_bytes())
    }
}

/// For a file that can be made again, and so is not worth the wait for the disk.
pub fn save_within(folder: &Path, path: &Path, bytes: &[u8]) -> Result<(), String> {
    let path = folder.join(path);
    std::fs::create_dir_all(path.parent().unwrap_or(folder))
        .and_then(|()| StagedFile::new(&path, |out| out.write_all(bytes))?.commit())
        .map_err(cannot("write", &path))
}
