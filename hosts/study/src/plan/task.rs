//! One run of a contender that is run.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::watched::Watched;
use crate::files::device_behind;

/// All that it takes to perform one run, on any machine that sees the same files.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Task {
    /// For messages.
    pub title: String,
    /// Its folder under `runs`, up to the build. It changes with whatever could change the result.
    pub key: PathBuf,
    /// The program's digest; none for an outside command.
    pub build: Option<String>,
    pub command: Vec<String>,
    pub folder: PathBuf,
    pub instance: PathBuf,
    pub time_limit_secs: Option<f64>,
    #[serde(default)]
    pub cpu_limit_secs: Option<f64>,
    pub threads: u32,
    pub watched: Vec<Watched>,
    /// Whether it is not to be done yet, since its config depends on another run.
    #[serde(skip)]
    pub is_deferred: bool,
}

impl Task {
    /// The wall time that its limit comes to on a quiet machine.
    pub fn expected_secs(&self) -> Option<f64> {
        self.time_limit_secs.or(self.cpu_limit_secs.map(|seconds| seconds / f64::from(self.threads)))
    }

    /// In the study's folder at `root`.
    pub fn folder_in(&self, root: &Path) -> PathBuf {
        self.stem_in(root).with_extension(self.build.as_deref().unwrap_or(""))
    }

    /// A stored study may have a folder with the name of one of Windows' devices, and its runs stay there.
    fn stem_in(&self, root: &Path) -> PathBuf {
        self.key.iter().fold(root.join("runs"), |folder, part| {
            let stored = part.to_str().and_then(device_behind).map(|name| folder.join(name));
            stored.filter(|stored| stored.is_dir()).unwrap_or_else(|| folder.join(part))
        })
    }

    /// Those that exist.
    pub fn folders_of_any_build(&self, root: &Path) -> Vec<PathBuf> {
        let stem = self.stem_in(root);
        let siblings =
            stem.parent().and_then(|parent| parent.read_dir().ok()).into_iter().flatten().flatten();
        siblings.map(|entry| entry.path()).filter(|path| path.with_extension("") == stem).collect()
    }

    /// The seed, and the digest of all else that decides the result.
    pub fn identity(&self) -> String {
        self.key.file_name().unwrap_or_default().display().to_string()
    }
}
