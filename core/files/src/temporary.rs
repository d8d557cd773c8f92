//! The temporary files and folders that exist, for a program that must quit without dropping their owners.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

static EXISTING: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn existing() -> MutexGuard<'static, Vec<PathBuf>> {
    EXISTING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While this lives, [`remove_temporaries`] removes its path. Drop it after whatever removes that path otherwise.
#[derive(Debug)]
pub struct Temporary(PathBuf);

impl Temporary {
    /// Calls `make`, and lists the `path` of what it made.
    pub fn list<T>(make: impl FnOnce() -> io::Result<T>, path: fn(&T) -> &Path) -> io::Result<(T, Self)> {
        let mut existing = existing();
        let made = make()?;
        let path = path(&made).to_owned();
        existing.push(path.clone());
        Ok((made, Self(path)))
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        existing().retain(|path| *path != self.0);
    }
}

/// No other is made for as long as the result is held.
pub fn remove_temporaries() -> impl Sized {
    let existing = existing();
    for path in existing.iter() {
        let _ = std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path));
    }
    existing
}
