//! The files that a run's result depends on.

use std::collections::{BTreeSet, HashMap};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_EXTENSION};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use bittp_bridge::host::{find_program, program_named};
use bittp_files::InputError;
use serde::{Deserialize, Serialize};

use crate::files::{digest, digest_of_file};

/// Such a file is surely none that the run writes, so it can be a part of the run's key, and the study keeps a copy of it.
const CODE_EXTENSIONS: [&str; 13] =
    ["py", "sh", "jl", "r", "m", "js", "pl", "jar", "toml", "so", "dylib", "dll", "exe"];

#[derive(Clone, Serialize, Deserialize)]
pub struct Watched {
    pub path: PathBuf,
    pub digest: String,
    /// Its size and time, which save reading it again.
    stamp: Stamp,
}

pub type Stamp = Option<(u64, SystemTime)>;

/// A file that a command or a config names.
#[derive(Clone, Serialize, Deserialize)]
pub struct Input {
    /// Without a path of the machine.
    pub name: String,
    pub kind: InputKind,
    pub file: Watched,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum InputKind {
    /// A program that is found on the `PATH`.
    Installed,
    Program,
    Data,
}

pub fn stamp(path: &Path) -> Stamp {
    path.metadata().and_then(|metadata| Ok((metadata.len(), metadata.modified()?))).ok()
}

impl Watched {
    pub fn is_unchanged(&self) -> bool {
        stamp(&self.path) == self.stamp
            || digest_of_file(&self.path).is_ok_and(|digest| digest == self.digest)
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
        let watched =
            Watched { path: path.to_owned(), digest: digest_of_file(path).map_err(unreadable)?, stamp };
        Ok(self.0.entry(path.to_owned()).or_insert(watched).clone())
    }

    /// The files that `words` name, whole or in a part such as that after `--data=`. With `is_a_command`, also the programs.
    pub fn inputs_among(&mut self, words: &[&str], folder: &Path, is_a_command: bool) -> Vec<Input> {
        let is_a_gap = |sign: char| sign.is_whitespace() || "=,;:@'\"<>|&()".contains(sign);
        let parts: BTreeSet<&str> = words
            .iter()
            .flat_map(|&word| word.split(is_a_gap).chain([word, word.split_once('=').unwrap_or_default().1]))
            .collect();
        let mut inputs = Vec::new();
        for name in parts.into_iter().filter(|name| !name.is_empty()) {
            let (own, is_a_name) = (folder.join(name), Path::new(name).components().count() == 1);
            let kind = if is_executable(&own) && words.first() == Some(&name) {
                InputKind::Program
            } else {
                InputKind::Data
            };
            let own = [own.clone(), own.with_extension(EXE_EXTENSION)]
                .into_iter()
                .take(if cfg!(windows) { 2 } else { 1 })
                .find(|path| path.is_file());
            let installed =
                (is_a_command && is_a_name).then(|| find_program(&program_named(name), folder)).flatten();
            for (path, kind) in
                own.zip(Some(kind)).into_iter().chain(installed.zip(Some(InputKind::Installed)))
            {
                // What cannot be read is no input.
                let Ok(mut file) = self.watch(&path) else { continue };
                if kind == InputKind::Installed {
                    // Two virtual environments share one Python, and differ in their packages.
                    file.digest = digest(format!("{} {}", file.digest, path.display()));
                }
                inputs.push(Input { name: name.to_owned(), kind, file });
            }
        }
        inputs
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
        let library = format!("{DLL_PREFIX}{}{DLL_SUFFIX}", path.file_name().unwrap_or_default().display());
        [path.with_file_name(library), path]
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
