//! The files that a run's result depends on.

use std::collections::HashMap;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use bittp_core::files::InputError;
use serde::{Deserialize, Serialize};

use crate::files::digest;

/// A file of another kind may be one that the run writes, which must not make every run look changed.
const CODE_EXTENSIONS: [&str; 13] =
    ["py", "sh", "jl", "r", "m", "js", "pl", "jar", "toml", "so", "dylib", "dll", "exe"];

#[derive(Clone, Serialize, Deserialize)]
pub struct Watched {
    pub path: PathBuf,
    pub digest: String,
    /// Its size and time, which save reading it again.
    stamp: Option<(u64, SystemTime)>,
}

fn stamp(path: &Path) -> Option<(u64, SystemTime)> {
    path.metadata().and_then(|metadata| Ok((metadata.len(), metadata.modified()?))).ok()
}

impl Watched {
    pub fn is_unchanged(&self) -> bool {
        stamp(&self.path) == self.stamp
            || std::fs::read(&self.path).is_ok_and(|bytes| digest(bytes) == self.digest)
    }
}

/// Reads each file once.
#[derive(Default)]
pub struct Watcher(HashMap<PathBuf, Watched>);

impl Watcher {
    pub fn watch(&mut self, path: &Path) -> Result<Watched, InputError> {
        if let Some(known) = self.0.get(path) {
            return Ok(known.clone());
        }
        let stamp = stamp(path);
        let unreadable = |error| {
            InputError::new(path.display(), format!("cannot be read: {error}"), "check its permissions")
        };
        let watched = Watched {
            path: path.to_owned(),
            digest: digest(std::fs::read(path).map_err(unreadable)?),
            stamp,
        };
        Ok(self.0.entry(path.to_owned()).or_insert(watched).clone())
    }
}

/// The programs, scripts and libraries that `words` name.
pub fn code_among<'a>(words: impl IntoIterator<Item = &'a str>, folder: &Path) -> Vec<PathBuf> {
    let is_code = |path: &PathBuf| {
        let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
        path.is_file()
            && extension.is_none_or(|extension| CODE_EXTENSIONS.contains(&extension.as_str()))
            && (path.extension().is_some() || is_executable(path))
    };
    let candidates = |word: &str| {
        let path = folder.join(word);
        [
            path.with_file_name(format!(
                "{DLL_PREFIX}{}{DLL_SUFFIX}",
                path.file_name().unwrap_or_default().display()
            )),
            path,
        ]
    };
    words.into_iter().flat_map(candidates).filter(is_code).collect()
}

fn is_executable(path: &Path) -> bool {
    #[cfg(unix)]
    return path
        .metadata()
        .is_ok_and(|metadata| std::os::unix::fs::PermissionsExt::mode(&metadata.permissions()) & 0o111 != 0);
    #[cfg(not(unix))]
    return path.is_file();
}
