//! Whether two paths or streams are one file.

use std::fs::File;
use std::path::Path;

/// Equal for every path and link to one ordinary file.
#[derive(PartialEq)]
pub struct Identity(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] std::path::PathBuf);

#[cfg(unix)]
impl Identity {
    /// None for a device, a pipe or a folder, and where there is nothing.
    pub fn of(path: &Path) -> Option<Self> {
        Self::described(path.metadata().ok()?)
    }

    pub fn of_open(file: &File) -> Option<Self> {
        Self::described(file.metadata().ok()?)
    }

    fn described(found: std::fs::Metadata) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        found.is_file().then(|| Self((found.dev(), found.ino())))
    }
}

#[cfg(not(unix))]
impl Identity {
    pub fn of(path: &Path) -> Option<Self> {
        path.canonicalize().ok().filter(|path| path.is_file()).map(Self)
    }

    pub fn of_open(_: &File) -> Option<Self> {
        None
    }
}
