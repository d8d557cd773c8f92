//! A run's `result.json`.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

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

#[derive(Default, Serialize, Deserialize)]
pub struct Outcome {
    pub format_version: u32,
    /// None if the run succeeded.
    pub failure: Option<String>,
    /// Whether its failure is that it was late.
    pub is_late: bool,
    pub seconds: f64,
    /// What its process took outside that clock, to start Python and import, and for `bittp` itself to save.
    pub startup_seconds: Option<f64>,
    /// Whether it ended because its work was done, and not at its limit.
    pub has_finished: bool,
    /// The CPU time of the process and all that it started.
    pub cpu_seconds: Option<f64>,
    /// The CPU time that it would have had as well if a core had always been free. None if that is not known.
    pub lost_seconds: Option<f64>,
    /// Time and profit of each solution, by our own evaluation.
    pub points: Vec<(f64, u64)>,
    pub components: Vec<ComponentShare>,
    /// What qualifies the result.
    pub notes: Vec<String>,
    /// That of the task, so that one run's folder cannot pass for another's.
    pub identity: Option<String>,
    /// The digests of the files beside it that a study reads.
    pub files: BTreeMap<String, String>,
    pub machine: Option<String>,
    /// The version of the `bittp` that performed it.
    pub version: Option<String>,
    pub loaded: Loaded,
    /// The name and digest of each of the task's inputs that is a file of the user's, and that the run left as it was.
    pub inputs: Vec<(String, String)>,
    /// The same for installed programs.
    pub programs: Vec<(String, String)>,
    /// By remote solvers.
    pub charged_secs: f64,
    /// Where its code lay, if the result itself says so. Otherwise the log does.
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
        let (value, seal) = read_sealed(&path).unwrap_or_default();
        let outcome = match value["format_version"].as_u64() {
            Some(later) if later > FORMAT_VERSION.into() && seal != Seal::Broken => {
                return Err(format!("{} has format version {later}\n  fix: upgrade bittp", path.display()));
            }
            Some(1) => Self::from_version_1(value, seal),
            _ => Self::deserialize(value).ok().map(|outcome| Self { seal: seal.required(), ..outcome }),
        };
        Ok(Some(outcome.unwrap_or_else(|| Self {
            failure: Some(format!("{OUTCOME_FILE} is not readable")),
            is_damaged: true,
            ..Self::default()
        })))
    }

    /// It may lack all but its first few fields. Its `loaded` has the paths of the code, and it has a seal only if it has an identity.
    fn from_version_1(stored: Value, seal: Seal) -> Option<Self> {
        let (Value::Object(mut stored), Value::Object(mut fields)) = (stored, json!(Self::default())) else {
            return None;
        };
        let locations = stored.remove("loaded").and_then(|loaded| CodeLocations::deserialize(loaded).ok());
        fields.retain(|key, _| !["seconds", "points", "components", "notes"].contains(&key.as_str()));
        fields.extend(stored);
        let outcome = Self::deserialize(fields).ok()?;
        Some(Self {
            seal: if outcome.identity.is_some() { seal.required() } else { seal },
            loaded: locations.as_ref().map(CodeLocations::by_name).unwrap_or_default(),
            whereabouts: locations,
            ..outcome
        })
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
