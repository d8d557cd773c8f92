//! A run's `result.json`.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::modules::Loaded;
use crate::files::{Seal, read_sealed};
use crate::plan::Task;

pub const FORMAT_VERSION: u32 = 1;
pub const OUTCOME_FILE: &str = "result.json";
/// A run is starved if it has lost this share of its time, and more than a scheduler's hiccup, for want of a core.
const STARVED_SHARE: f64 = 0.25;
const LEAST_STARVED_SECS: f64 = 0.05;

/// The fields with a default are those that earlier releases did not write.
#[derive(Default, Serialize, Deserialize)]
pub struct Outcome {
    pub format_version: u32,
    /// None if the run succeeded.
    pub failure: Option<String>,
    pub seconds: f64,
    /// Of the process and all that it started.
    #[serde(default)]
    pub cpu_seconds: Option<f64>,
    /// The CPU time that it would have had as well if a core had always been free. None if that is not known.
    #[serde(default)]
    pub lost_seconds: Option<f64>,
    /// Time and profit of each solution, by our own evaluation.
    pub points: Vec<(f64, u64)>,
    pub components: Vec<ComponentShare>,
    /// What qualifies the result.
    pub notes: Vec<String>,
    /// That of the task, so that one run's folder cannot pass for another's.
    #[serde(default)]
    pub identity: Option<String>,
    /// The digests of the files beside it that a study reads.
    #[serde(default)]
    pub files: BTreeMap<String, String>,
    #[serde(default)]
    pub machine: Option<String>,
    /// Of the `bittp` that performed it.
    #[serde(default)]
    pub version: Option<String>,
    #[serde(default)]
    pub loaded: Loaded,
    #[serde(skip)]
    pub seal: Seal,
    /// Whether its failure is that its files have changed since the run.
    #[serde(skip)]
    pub is_damaged: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ComponentShare {
    pub label: String,
    pub seconds: f64,
    pub front_points: u64,
    pub qpu_secs: f64,
}

impl Outcome {
    pub fn in_folder(folder: &Path) -> Result<Option<Self>, String> {
        let path = folder.join(OUTCOME_FILE);
        if !path.exists() {
            return Ok(None);
        }
        let with_fix =
            |error: String| format!("{error}\n  fix: remove its folder, and the run is done again");
        let (value, seal) = read_sealed(&path).map_err(with_fix)?;
        let outcome: Self = serde_json::from_value(value)
            .map_err(|error| with_fix(format!("cannot read {}: {error}", path.display())))?;
        match outcome.format_version {
            FORMAT_VERSION => Ok(Some(Self { seal, ..outcome })),
            later => Err(format!("{} has format version {later}\n  fix: upgrade bittp", path.display())),
        }
    }

    /// Whether waiting for a core can have cost it quality. It cannot in a run that ended long before its time limit, or that had
    /// all its CPU time.
    pub fn is_starved(&self, task: &Task) -> bool {
        let Some((used, lost)) = self.cpu_seconds.zip(self.lost_seconds) else { return false };
        let was_cut_short = match task.cpu_limit_secs {
            Some(limit) => limit - used > (STARVED_SHARE * limit).max(LEAST_STARVED_SECS),
            None => true,
        };
        self.failure.is_none()
            && was_cut_short
            && task.expected_secs().is_some_and(|expected| self.seconds > expected / 2.0)
            && lost > (STARVED_SHARE * self.seconds.max(used + lost)).max(LEAST_STARVED_SECS)
    }
}
