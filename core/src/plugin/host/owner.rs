//! A context as its owner sees it, and the owner as the context sees it.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::ops::{Deref, DerefMut};
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::time::Instant;

use rand::SeedableRng;

use super::{Account, Tables};
use crate::plugin::{Context, Cost, Tally};
use crate::problem::{Evaluated, Instance, InvalidSolution, Objectives, Solution, Tour};
use crate::quality::Front;
use crate::search::Random;

/// The run that a call belongs to: the orchestrator's, a workbench, or inside a shared library the host across the C ABI.
pub trait OwningRun: Debug + Sync + RefUnwindSafe {
    fn max_points(&self) -> usize;
    /// None under a budget in rounds, where components see no clock.
    fn deadline(&self) -> Option<Instant>;
    /// Whether it is out of time or cancelled.
    fn is_ending(&self) -> bool;
    /// Whether a call should return now, whatever is left of its share.
    fn recalls(&self) -> bool;
    /// Whether a solution at `point` would add to what it has.
    fn wants(&self, point: Objectives) -> bool;
    fn note(&self, text: String);
    fn stop(&self, reason: StopReason);
    fn account(&self) -> Account<'_>;
    /// The tour that the run is to keep.
    fn given_tour(&self) -> Option<Tour>;
    /// Hears of an offer that adds to the front, while the call goes on.
    fn witness(&self, offer: &Evaluated);

    /// The time on the clock that the budget is counted on.
    fn now(&self) -> Instant {
        Instant::now()
    }

    /// The row in the run record of the component at this key of the config.
    fn row_of(&self, _key: &str) -> Option<u32> {
        None
    }

    /// See [`Context::report_finding`].
    fn receive_finding(&self, _finding: &dyn Any) {}
}

/// Why a run is to make this round its last.
#[derive(Clone, Debug)]
pub struct StopReason {
    pub message: String,
    /// Whether the cap on charges is the cause.
    pub is_the_cap: bool,
}

/// What the calls of a child came to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub calls: u64,
    pub seconds: f64,
    pub steps: u64,
    pub gains: Option<u64>,
    /// For a QUBO solver: what it was given, and what it returned.
    pub qubos: u64,
    pub samples: u64,
    /// For a QUBO solver: the most variables that it has said it takes.
    pub max_variables: Option<usize>,
}

impl std::ops::AddAssign for Usage {
    fn add_assign(&mut self, other: Self) {
        self.calls += other.calls;
        self.seconds += other.seconds;
        self.steps += other.steps;
        self.qubos += other.qubos;
        self.samples += other.samples;
        self.max_variables = self.max_variables.max(other.max_variables);
        self.gains = [self.gains, other.gains].into_iter().flatten().reduce(|a, b| a + b);
    }
}

/// What a context has counted for the run record.
#[derive(Debug, Default)]
pub struct Counts {
    pub steps: u64,
    pub cost: Cost,
    /// What a plugin says that its own work took, without passing its input to it.
    pub work_secs: Option<f64>,
    pub tallies: BTreeMap<String, Tally>,
    /// By the child's key in the config.
    pub usages: BTreeMap<String, Usage>,
}

/// A component is handed only the [`Context`] within, and so cannot touch its share of the time or its accounts.
pub struct OwnedContext<'a>(pub(crate) Context<'a>);

impl<'a> OwnedContext<'a> {
    /// Its share is all the time that the run has left.
    pub fn new(instance: &'a Instance, tables: &'a Tables, run: &'a dyn OwningRun, seed: u64) -> Self {
        Self(Context::new(instance, tables, run, Random::seed_from_u64(seed)))
    }

    pub fn run(&self) -> &'a dyn OwningRun {
        self.0.run
    }

    /// When the call's share of the time starts and ends.
    pub fn share(&mut self) -> &mut Option<(Instant, Instant)> {
        &mut self.0.share
    }

    /// As [`Context::with_share`].
    pub fn with_share<T>(&mut self, fraction: f64, work: impl FnOnce(&mut Self) -> T) -> T {
        let (whole, result) = (self.0.narrow_share(fraction), work(self));
        self.0.share = whole;
        result
    }

    pub fn offers(&mut self) -> &mut Front<Evaluated> {
        &mut self.0.offers
    }

    /// Names the component that is called next. The result is the row of the innermost one at work, for other threads to read.
    pub fn enter(&mut self, row: u32, key: &str) -> Arc<AtomicU32> {
        self.0.set_finder(Some(row));
        key.clone_into(&mut self.0.key);
        self.0.running.clone()
    }

    /// Evaluates a solution that the component in `row` has found.
    pub fn evaluate(&self, row: u32, solution: Solution) -> Result<Evaluated, InvalidSolution> {
        let mut evaluated = self.instance().evaluate(solution)?;
        evaluated.finder = Some(row);
        Ok(evaluated)
    }

    pub fn take_counts(&mut self) -> Counts {
        std::mem::take(&mut self.0.counts)
    }
}

impl<'a> Deref for OwnedContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}

impl DerefMut for OwnedContext<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
