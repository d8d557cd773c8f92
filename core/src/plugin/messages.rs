//! The plain data that passes between the orchestrator and the components.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use crate::problem::{Evaluated, Instance, Solution, Subproblem};
use crate::quality::Front;

/// Why a component failed. Any error converts with `?`, and any text with `.into()`. The run ends, names the
/// component, and saves the front so far.
pub type PluginError = Box<dyn std::error::Error + Send + Sync>;

/// What a component may know about a run before it starts.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Plan<'a> {
    /// The instance, unless a config is checked on its own.
    pub instance: Option<&'a Instance>,
    /// See [`Scalarizer::uses_bands`](super::Scalarizer::uses_bands).
    pub uses_bands: bool,
    /// The budget in rounds, if there is one.
    pub rounds: Option<u64>,
    /// Whether the orchestrator freezes the speeds of the subproblems.
    pub linearize: bool,
    /// See [`Sampler::keeps_tour`](super::Sampler::keeps_tour).
    pub keeps_tour: bool,
    /// Whether a refiner [fills the front](super::Refiner::fills_front).
    pub fills_front: bool,
    /// Whether this is a conformance check, whose runs are far shorter than real ones.
    #[doc(hidden)]
    pub is_a_check: bool,
    /// Set if the run's clocks wait for this preparation, so that slow starts are best made now: the most calls that will run at
    /// once, and a flag that ends the wait.
    #[doc(hidden)]
    pub head_start: Option<(usize, &'a AtomicBool)>,
    /// The folder of the config file, if there is one. Paths among the options are relative to it.
    pub config_folder: Option<&'a Path>,
}

impl Plan<'_> {
    /// The plan without what it borrows.
    #[doc(hidden)]
    pub fn unborrowed(&self) -> Plan<'static> {
        let &Self { uses_bands, rounds, linearize, keeps_tour, fills_front, is_a_check, .. } = self;
        let (instance, head_start, config_folder) = Default::default();
        Plan {
            instance,
            uses_bands,
            rounds,
            linearize,
            keeps_tour,
            fills_front,
            is_a_check,
            head_start,
            config_folder,
        }
    }
}

/// Why a component will not run as configured.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{key}: {cause}; {fix}")]
#[non_exhaustive]
pub struct Refusal {
    /// The option that is to blame.
    pub key: String,
    /// What is wrong with it.
    pub cause: String,
    /// What to do about that.
    pub fix: String,
}

impl Refusal {
    /// Blames the option `key`. Use `"type"` to blame the choice of the component itself.
    pub fn new(key: &str, cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { key: key.to_owned(), cause: cause.into(), fix: fix.into() }
    }

    /// Refuses the option `key` unless its value is in `range`. A fixed range is better declared on the option's field, as in
    /// `#[schemars(range(min = 1, max = 9))]`, where the catalogue can read it.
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
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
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
    /// For each subproblem of the last round: the refined result first, then the sampler's other solutions in no set order.
    pub results: &'a [Vec<Evaluated>],
    /// For each subproblem of the last round: those of its `results` that the sampler gave as [alternatives](Samples::alternatives).
    pub alternatives: &'a [Vec<Evaluated>],
    /// Whether the sampler has named an [obstacle](super::Sampler::proof_obstacle) to the proof, so that a search may as well have the
    /// time. A loaded scalarizer is not told.
    pub proof_is_out_of_reach: bool,
}

impl<'a> RunState<'a> {
    /// The state after so many rounds on one thread, with none of the budget spent.
    pub fn new(
        round: u64,
        front: &'a Front<Evaluated>,
        results: &'a [Vec<Evaluated>],
        alternatives: &'a [Vec<Evaluated>],
    ) -> Self {
        Self {
            round,
            progress: 0.0,
            parallelism: 1,
            front,
            results,
            alternatives,
            proof_is_out_of_reach: false,
        }
    }
}

/// Subproblems to solve in parallel.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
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
#[serde(default)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Cost {
    /// The jobs answered.
    pub jobs: u64,
    /// Seconds that the solver ran.
    pub run_secs: f64,
    /// Seconds charged to the account.
    pub charge_secs: f64,
    /// Seconds on a quantum processor.
    pub qpu_secs: f64,
}

impl std::ops::AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.jobs += other.jobs;
        self.run_secs += other.run_secs;
        self.charge_secs += other.charge_secs;
        self.qpu_secs += other.qpu_secs;
    }
}

/// How often something happened, such as a broken chain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// How often it happened.
    pub count: u64,
    /// How often it could have.
    pub of: u64,
    /// The one over the other.
    pub share: f64,
}

impl Tally {
    /// Counts more of the same.
    pub fn add(&mut self, count: u64, of: u64) {
        (self.count, self.of) = (self.count + count, self.of + of);
        self.share = self.count as f64 / self.of.max(1) as f64;
    }
}

/// What a component would send to a remote solver, worked out offline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Estimate {
    /// The variables of the largest model.
    pub variables: u64,
    /// Its linear and quadratic terms.
    pub terms: u64,
    /// The number of jobs.
    pub jobs: u64,
    /// The bytes uploaded for all of them.
    pub upload_bytes: u64,
    /// The solver's seconds for all of them.
    pub solver_secs: f64,
    /// The most seconds that the run may be charged, unless the user sets another cap.
    pub charge_cap_secs: f64,
    /// How many seconds more they may take.
    #[doc(hidden)]
    #[serde(skip)]
    pub spread_secs: f64,
}

impl Estimate {
    /// One job.
    pub fn job(
        variables: u64,
        terms: u64,
        upload_bytes: u64,
        solver_secs: f64,
        charge_cap_secs: f64,
    ) -> Self {
        Self { variables, terms, jobs: 1, upload_bytes, solver_secs, charge_cap_secs, spread_secs: 0.0 }
    }

    /// The same work, if it may take as little as `secs`, as on a faster solver. That becomes [`Self::solver_secs`], and a forecast
    /// gives the range.
    pub fn at_least(self, secs: f64) -> Self {
        let solver_secs = secs.min(self.solver_secs);
        Self { solver_secs, spread_secs: self.spread_secs + (self.solver_secs - solver_secs), ..self }
    }

    /// The same work `count` times.
    pub fn times(self, count: u64) -> Self {
        let (jobs, upload_bytes) = (self.jobs.saturating_mul(count), self.upload_bytes.saturating_mul(count));
        let [solver_secs, spread_secs] = [self.solver_secs, self.spread_secs].map(|secs| secs * count as f64);
        Self { jobs, upload_bytes, solver_secs, spread_secs, ..self }
    }

    /// This work and `other`.
    pub fn and(self, other: Self) -> Self {
        Self {
            variables: self.variables.max(other.variables),
            terms: self.terms.max(other.terms),
            jobs: self.jobs.saturating_add(other.jobs),
            upload_bytes: self.upload_bytes.saturating_add(other.upload_bytes),
            solver_secs: self.solver_secs + other.solver_secs,
            spread_secs: self.spread_secs + other.spread_secs,
            charge_cap_secs: self.charge_cap_secs.max(other.charge_cap_secs),
        }
    }
}

/// A sampler's answer. Collect it from any iterator of solutions.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Samples {
    /// The solutions, in any order.
    pub solutions: Vec<Solution>,
    /// Solutions that are worth developing although they are worse, such as other tours of a population, or a perturbed tour, in
    /// any order. None of them becomes the result. A scalarizer may start later subproblems from them.
    pub alternatives: Vec<Solution>,
}

impl Samples {
    /// Sets [`Self::alternatives`].
    pub fn with_alternatives(mut self, alternatives: impl IntoIterator<Item = Solution>) -> Self {
        self.alternatives = alternatives.into_iter().collect();
        self
    }
}

impl FromIterator<Solution> for Samples {
    fn from_iter<I: IntoIterator<Item = Solution>>(solutions: I) -> Self {
        Self { solutions: solutions.into_iter().collect(), alternatives: Vec::new() }
    }
}
