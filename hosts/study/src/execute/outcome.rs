//! A run's `result.json`.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::locations::{CodeLocations, Loaded};
use crate::files::{Seal, read_sealed};
use crate::plan::Task;

pub const FORMAT_VERSION: u32 = 2;
pub const OUTCOME_FILE: &str = "result.json";
pub const LOG_FILE: &str = "log.txt";
/// A run is starved if it has lost this share of its time, and more than a scheduler's hiccup, for want of a core.
const STARVED_SHARE: f64 = 0.25;
const LEAST_STARVED_SECS: f64 = 0.06;
/// A run is late if it takes more than its limit times this, and the grace.
const LATE_FACTOR: f64 = 1.1;
const GRACE_SECS: f64 = 0.3;

/// The fields with a default are those that earlier releases did not write.
#[derive(Default, Serialize, Deserialize)]
pub struct Outcome {
    pub format_version: u32,
    /// None if the run succeeded.
    pub failure: Option<String>,
    /// Whether its failure is that it was late.
    #[serde(default)]
    pub is_late: bool,
    pub seconds: f64,
    /// What its process took outside that clock, to start Python and import, and for `bittp` itself to save.
    #[serde(default)]
    pub startup_seconds: Option<f64>,
    /// Whether it ended because its work was done, and not at its limit.
    #[serde(default)]
    pub has_finished: bool,
    /// The CPU time of the process and all that it started.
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
    /// The version of the `bittp` that performed it.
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
    pub whereabouts: Option<CodeLocations>,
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
                .and_then(|fields| CodeLocations::deserialize(fields.remove("loaded")?).ok()),
            _ => None,
        };
        Ok(Some(match Self::deserialize(value) {
            Ok(mut outcome) => {
                outcome.loaded = whereabouts.as_ref().map_or(outcome.loaded, CodeLocations::by_name);
                Self { seal, whereabouts, ..outcome }
            }
            Err(_) => Self {
                failure: Some(format!("{OUTCOME_FILE} is not readable")),
                is_damaged: true,
                ..Self::default()
            },
        }))
    }

    /// Fails it if it has had more time than the others. Time in which it waited for a core is none that it has had.
    pub fn check_lateness(&mut self, task: &Task) {
        let (took, limit, unit) = match task.cpu_limit_secs {
            Some(limit) => (self.cpu_seconds.unwrap_or(0.0), limit, "CPU s"),
            None => (self.seconds, task.time_limit_secs.unwrap_or(f64::INFINITY), "s"),
        };
        let lost = self.lost_seconds.filter(|_| task.cpu_limit_secs.is_none()).unwrap_or(0.0);
        if self.failure.is_none() && took - lost > LATE_FACTOR * limit + GRACE_SECS {
            (self.failure, self.is_late) =
                (Some(format!("it was late: it took {took:.2} {unit} of {limit}")), true);
        }
    }

    /// Whether waiting for a core can have cost it quality. It cannot in a run that finished its work, ended long before its limit, or had
    /// all its CPU time.
    pub fn is_starved(&self, task: &Task) -> bool {
        let Some((used, lost)) = self.cpu_seconds.zip(self.lost_seconds) else { return false };
        let was_cut_short = match task.cpu_limit_secs {
            Some(limit) => limit - used > (STARVED_SHARE * limit).max(LEAST_STARVED_SECS),
            None => true,
        };
        self.failure.is_none()
            && !self.has_finished
            && was_cut_short
            && task.expected_secs().is_some_and(|expected| self.seconds > expected / 2.0)
            && lost > (STARVED_SHARE * self.seconds.max(used + lost)).max(LEAST_STARVED_SECS)
    }
}
