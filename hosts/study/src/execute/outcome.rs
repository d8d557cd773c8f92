//! A run's `result.json`.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::whereabouts::{Loaded, Whereabouts};
use crate::files::{Seal, read_sealed};
use crate::plan::Task;

pub const FORMAT_VERSION: u32 = 2;
pub const OUTCOME_FILE: &str = "result.json";
pub const LOG_FILE: &str = "log.txt";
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
    /// The name and digest of each of the task's inputs that is a file of the user's, and that the run left as it was.
    #[serde(default)]
    pub inputs: Vec<(String, String)>,
    /// The same for installed programs.
    #[serde(default)]
    pub programs: Vec<(String, String)>,
    /// By remote solvers.
    #[serde(default)]
    pub charged_secs: f64,
    /// In version 1, the result itself held them.
    #[serde(skip)]
    pub whereabouts: Option<Whereabouts>,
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
    /// One that cannot be read is damaged. An error is one of a later release.
    pub fn in_folder(folder: &Path) -> Result<Option<Self>, String> {
        let path = folder.join(OUTCOME_FILE);
        if !path.exists() {
            return Ok(None);
        }
        let (mut value, seal) = read_sealed(&path).unwrap_or_default();
        let whereabouts = match value["format_version"].as_u64() {
            Some(later) if later > FORMAT_VERSION.into() && seal != Seal::Broken => {
                return Err(format!("{} has format version {later}\n  fix: upgrade bittp", path.display()));
            }
            Some(1) => value
                .as_object_mut()
                .and_then(|fields| Whereabouts::deserialize(fields.remove("loaded")?).ok()),
            _ => None,
        };
        Ok(Some(match Self::deserialize(value) {
            Ok(mut outcome) => {
                outcome.loaded = whereabouts.as_ref().map_or(outcome.loaded, Whereabouts::by_name);
                Self { seal, whereabouts, ..outcome }
            }
            Err(_) => Self {
                failure: Some(format!("{OUTCOME_FILE} is not readable")),
                is_damaged: true,
                ..Self::default()
            },
        }))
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
