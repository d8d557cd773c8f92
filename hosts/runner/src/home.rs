//! `~` in a path that no shell has expanded.

use std::path::{Path, PathBuf};

/// `path` with the user's home folder for a first part `~`.
pub fn expand_home(path: &Path) -> PathBuf {
    match path.strip_prefix("~").ok().zip(std::env::home_dir()) {
        Some((within, home)) => home.join(within),
        None => path.to_owned(),
    }
}
