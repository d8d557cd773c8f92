//! One run of a contender that is run.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bittp_core::quality::Bounds;
use bittp_report::Secrets;
use serde::{Deserialize, Serialize};

use super::watched::{Input, Watched};
use crate::files::{device_behind, entries};

/// The key of a task that has no result, and cannot be performed.
pub(crate) const NO_RESULT: &str = "none";

/// All that it takes to perform one run, on any machine that sees the same files.
#[derive(Clone, Default, Serialize, Deserialize)]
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
    pub cpu_limit_secs: Option<f64>,
    pub threads: u32,
    /// The code that its key covers, the instance and the program.
    pub watched: Vec<Watched>,
    /// The other files that its command or config names. Its result has their digests, since only the run shows which it writes to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<Input>,
    /// The bounds that its config ends up with.
    #[serde(skip)]
    pub bounds: Option<Bounds>,
    #[serde(skip)]
    pub max_points: usize,
    /// About what its folder will take.
    #[serde(skip)]
    pub disk_bytes: u64,
    #[serde(skip)]
    pub charges: Charges,
    /// Whether its allowance is less than its own cap.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_rationed: bool,
    /// The most that it may be charged under the study's cap and its own. It is set just before the run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub allowance_secs: Option<f64>,
    #[serde(skip)]
    pub secrets: Arc<Secrets>,
    /// Whether it is not to be done yet, since its config depends on another run.
    #[serde(skip)]
    pub is_deferred: bool,
}

/// What a run's config says of its charges.
#[derive(Clone, Copy)]
pub(crate) struct Charges {
    pub may_charge: bool,
    pub cap_secs: f64,
    /// The least and the most.
    pub forecast_secs: Option<[f64; 2]>,
}

impl Default for Charges {
    /// An outside command is not charged.
    fn default() -> Self {
        Self { may_charge: false, cap_secs: f64::INFINITY, forecast_secs: None }
    }
}

impl Task {
    pub fn with_allowance(&self, secs: f64) -> Self {
        Self { allowance_secs: Some(secs), is_rationed: secs < self.charges.cap_secs, ..self.clone() }
    }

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

    /// The folders that this run has, whichever build made them.
    pub fn folders_of_any_build(&self, root: &Path) -> Vec<PathBuf> {
        let stem = self.stem_in(root);
        entries(stem.with_file_name("")).filter(|path| path.with_extension("") == stem).collect()
    }

    /// The seed, and the digest of all else that decides the result.
    pub fn identity(&self) -> String {
        self.key.file_name().unwrap_or_default().display().to_string()
    }
}
