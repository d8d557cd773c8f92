//! The plain data that passes between the orchestrator and the components.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::Subproblem;
use crate::problem::{Evaluated, Instance, Solution};
use crate::quality::Front;

/// Why a component failed. Any error converts with `?`, and any text with `.into()`. The run ends, names the
/// component, and saves the front so far.
pub type PluginError = Box<dyn std::error::Error + Send + Sync>;

/// What a component may know about a run before it starts.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Plan<'a> {
    /// The instance, unless a config is checked on its own.
    pub instance: Option<&'a Instance>,
    /// See [`Scalarizer::uses_bands`](super::Scalarizer::uses_bands).
    pub uses_bands: bool,
    /// The budget in rounds, if there is one.
    pub rounds: Option<u64>,
}

/// Why a component will not run as configured.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{key}: {cause}; {fix}")]
pub struct Refusal {
    pub(crate) key: String,
    pub(crate) cause: String,
    pub(crate) fix: String,
}

impl Refusal {
    /// Blames the option `key`. Use `"type"` to blame the choice of the component itself.
    pub fn new(key: &str, cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { key: key.to_owned(), cause: cause.into(), fix: fix.into() }
    }

    /// Refuses the option `key` unless its value is in `range`.
    pub fn unless_within<T>(key: &str, value: T, range: RangeInclusive<T>) -> Result<(), Self>
    where
        T: PartialOrd + std::fmt::Display,
    {
        if range.contains(&value) {
            return Ok(());
        }
        let fix = format!("use a value from {} to {}", range.start(), range.end());
        Err(Self::new(key, format!("{value} is out of range"), fix))
    }

    /// Says that the refusal comes from the nested component at `key`, such as `members.0`.
    pub fn within(mut self, key: &str) -> Self {
        self.key = format!("{key}.{}", self.key);
        self
    }
}

/// What a scalarizer sees of the run so far.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RunState<'a> {
    /// The number of rounds done.
    pub round: u64,
    /// The share of the run's budget that is spent, from 0 to 1.
    pub progress: f64,
    /// How many subproblems can run at once. Under a budget in rounds it is 1, so that the number of threads
    /// cannot change the result.
    pub parallelism: usize,
    /// The archive's solutions.
    pub front: &'a Front<Evaluated>,
    /// For each subproblem of the last round: the refined result first, then the sampler's other solutions.
    pub results: &'a [Vec<Evaluated>],
}

/// Subproblems to solve in parallel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Round {
    /// The subproblems. None ends the run.
    pub subproblems: Vec<Subproblem>,
    /// The most of the run's time limit that the round may take, from 0 to 1.
    pub time_share: f64,
}

impl Round {
    /// A round that may take all the time left.
    pub fn new(subproblems: Vec<Subproblem>) -> Self {
        Self { subproblems, time_share: 1.0 }
    }

    /// The empty round that ends the run.
    pub fn finished() -> Self {
        Self::new(Vec::new())
    }

    /// Sets [`Self::time_share`].
    pub fn with_time_share(mut self, share: f64) -> Self {
        self.time_share = share;
        self
    }
}

/// What a remote solver reports having spent. The orchestrator measures wall time itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cost {
    /// Seconds on a quantum processor.
    pub qpu_secs: f64,
    /// Seconds charged to the account.
    pub charge_secs: f64,
}

impl std::ops::AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.qpu_secs += other.qpu_secs;
        self.charge_secs += other.charge_secs;
    }
}

/// A sampler's answer. Collect it from any iterator of solutions.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Samples {
    /// The solutions, in any order.
    pub solutions: Vec<Solution>,
    /// What they cost.
    pub cost: Cost,
}

impl FromIterator<Solution> for Samples {
    fn from_iter<I: IntoIterator<Item = Solution>>(solutions: I) -> Self {
        Self { solutions: solutions.into_iter().collect(), cost: Cost::default() }
    }
}
