//! What a component is handed on every call.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rand::SeedableRng;

use super::abi::Relay;
use super::{Cost, Tally};
use crate::problem::{Evaluated, Instance, InvalidSolution, Objectives, Solution};
use crate::quality::Front;
use crate::search::{self, KnapsackOptimum, SearchSpace};

/// The random generator of every component. It is a named algorithm, so seeds survive upgrades.
pub type Random = rand::rngs::Xoshiro256PlusPlus;

/// The most of the time left that goes to proving the knapsack optimum.
const KNAPSACK_TIME_SHARE: f64 = 0.1;

/// What all calls of one run share. Tests make one to call a component without the orchestrator.
#[derive(Debug)]
pub struct Workbench<'a> {
    instance: &'a Instance,
    space: OnceLock<SearchSpace>,
    knapsack: OnceLock<KnapsackOptimum>,
    notes: Mutex<Vec<String>>,
    /// Once a component has failed, the others are asked to return, but what they have in flight is not cancelled.
    pub(crate) has_failed: AtomicBool,
    pub(crate) stop_reason: OnceLock<String>,
    pub(crate) cancel: Arc<AtomicBool>,
    pub(crate) deadline: Option<Instant>,
    /// Under a budget in rounds components see no clock, and a deadline only stops them.
    pub(crate) shows_clock: bool,
    pub(crate) max_points: usize,
    pub(crate) keeps_offers: bool,
    /// The archive's points when the round began.
    pub(crate) known: Front<Objectives>,
}

impl<'a> Workbench<'a> {
    /// A run with no time limit and room for 1,000 points.
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            space: OnceLock::new(),
            knapsack: OnceLock::new(),
            notes: Mutex::default(),
            has_failed: AtomicBool::new(false),
            stop_reason: OnceLock::new(),
            cancel: Arc::default(),
            deadline: None,
            shows_clock: true,
            max_points: 1000,
            keeps_offers: true,
            known: Front::default(),
        }
    }

    /// A context whose generator starts from `seed`.
    pub fn context(&self, seed: u64) -> Context<'_> {
        Context {
            bench: self,
            relay: None,
            rng: Random::seed_from_u64(seed),
            share: self.shown_deadline().map(|end| (Instant::now(), end)),
            finder: None,
            offers: Front::default(),
            bad_offer: None,
            steps: 0,
            cost: Cost::default(),
            tallies: BTreeMap::new(),
        }
    }

    pub(crate) fn shown_deadline(&self) -> Option<Instant> {
        self.deadline.filter(|_| self.shows_clock)
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    pub(crate) fn is_ending(&self) -> bool {
        self.is_cancelled() || self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    pub(crate) fn knapsack_if_known(&self) -> Option<&KnapsackOptimum> {
        self.knapsack.get()
    }

    pub(crate) fn notes(&self) -> Vec<String> {
        let mut notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner).clone();
        notes.sort();
        notes
    }
}

/// A component's access to the instance, randomness, its share of the budget, and the front.
#[derive(Debug)]
pub struct Context<'a> {
    bench: &'a Workbench<'a>,
    /// Inside a shared library the bench holds only tables, and the run is on the other side of this.
    pub(crate) relay: Option<&'a Relay>,
    rng: Random,
    /// When this call's share of the time starts and ends.
    pub(crate) share: Option<(Instant, Instant)>,
    pub(crate) finder: Option<u32>,
    pub(crate) offers: Front<Evaluated>,
    pub(crate) bad_offer: Option<InvalidSolution>,
    pub(crate) steps: u64,
    pub(crate) cost: Cost,
    pub(crate) tallies: BTreeMap<String, Tally>,
}

impl<'a> Context<'a> {
    /// The instance being solved.
    pub fn instance(&self) -> &'a Instance {
        self.bench.instance
    }

    /// The neighbour lists and item tables that [`search`] works on, built once per run.
    pub fn space(&self) -> &'a SearchSpace {
        self.bench.space.get_or_init(|| SearchSpace::new(self.instance()))
    }

    /// The most profitable packing, computed once per run.
    pub fn knapsack_optimum(&self) -> &'a KnapsackOptimum {
        self.bench.knapsack.get_or_init(|| {
            let cutoff = self.run_time_left().map(|left| Instant::now() + left.mul_f64(KNAPSACK_TIME_SHARE));
            let stop = || self.run_is_ending() || cutoff.is_some_and(|end| Instant::now() >= end);
            let optimum = search::knapsack_optimum(self.instance(), &stop);
            if !optimum.is_proven() {
                self.note(format!(
                    "the knapsack optimum was not proven within the budget: it lies between {} and {}",
                    optimum.profit, optimum.upper_bound
                ));
            }
            optimum
        })
    }

    /// The most points that the run will report.
    pub fn max_points(&self) -> usize {
        self.relay.map_or(self.bench.max_points, |relay| relay.max_points)
    }

    /// This call's own generator. Use no other, and a seed repeats the run.
    pub fn rng(&mut self) -> &mut Random {
        &mut self.rng
    }

    /// A new generator seeded from this call's, for loops that need the context at the same time.
    pub fn fork_rng(&mut self) -> Random {
        Random::from_rng(&mut self.rng)
    }

    /// How much of this call's time is spent, from 0 to 1. Under a budget in rounds it stays 0 until the run is
    /// cut short. It reads the clock, so poll it about once a millisecond.
    pub fn share_spent(&self) -> f64 {
        match self.share {
            _ if self.bench.is_cancelled() || self.bench.has_failed.load(Ordering::Relaxed) => 1.0,
            _ if self.relay.is_some_and(Relay::should_stop) => 1.0,
            Some((start, end)) => start.elapsed().div_duration_f64(end - start).min(1.0),
            None => f64::from(self.bench.is_ending()),
        }
    }

    /// What is left of this call's time, or `None` under a budget in rounds.
    pub fn time_left(&self) -> Option<Duration> {
        self.share.map(|(_, end)| end - Instant::now())
    }

    /// What is left of the whole run's time, or `None` under a budget in rounds.
    pub fn run_time_left(&self) -> Option<Duration> {
        self.relay.map_or(self.bench.shown_deadline(), |relay| relay.deadline).map(|end| end - Instant::now())
    }

    /// Whether to return now with the best so far: this call's time is spent, or the run is cancelled.
    pub fn should_stop(&self) -> bool {
        self.share_spent() >= 1.0
    }

    /// Whether the whole run is out of time or cancelled. Work that is worthless unless finished may go on past
    /// [`Self::should_stop`], but not past this.
    pub fn run_is_ending(&self) -> bool {
        self.relay.map_or_else(|| self.bench.is_ending(), Relay::run_is_ending)
    }

    /// Runs `work` on a `fraction` of the time that this call has left.
    pub fn with_share<T>(&mut self, fraction: f64, work: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.share;
        let fraction = if fraction > 0.0 { fraction.min(1.0) } else { 0.0 };
        self.share = whole.map(|(_, end)| {
            let now = Instant::now();
            (now, now + (end - now).mul_f64(fraction))
        });
        let result = work(self);
        self.share = whole;
        result
    }

    /// Whether a solution at `point` would add to the front. Ask before building one for [`Self::offer`].
    #[inline]
    pub fn wants(&self, point: Objectives) -> bool {
        match self.relay {
            Some(relay) => relay.wants(point),
            None => self.bench.keeps_offers && self.bench.known.admits(point) && self.offers.admits(point),
        }
    }

    /// Puts forward a solution met on the way. It need not suit the subproblem, but an infeasible one fails the run.
    pub fn offer(&mut self, solution: Solution) {
        if let Some(relay) = self.relay {
            return relay.offer(&solution, self.instance());
        }
        match self.instance().evaluate(solution) {
            Ok(mut candidate) if self.wants(candidate.objectives()) => {
                candidate.finder = self.finder;
                self.offers.insert(candidate);
            }
            Ok(_) => {}
            Err(invalid) => self.bad_offer = Some(invalid),
        }
    }

    /// Adds to the number of moves tried, which the run record shows per component.
    pub fn count_steps(&mut self, steps: u64) {
        self.steps += steps;
    }

    /// Adds to what remote solvers have spent. It reaches the run record even if the call then fails.
    pub fn spend(&mut self, cost: Cost) {
        self.cost += cost;
    }

    /// Records that `what` happened `count` times out of `of`.
    pub fn tally(&mut self, what: &str, count: u64, of: u64) {
        self.tallies.entry(what.to_owned()).or_default().add(count, of);
    }

    /// Makes this round the last, for instance because a quota is used up. Other calls are left to finish.
    pub fn stop_run(&self, reason: impl Into<String>) {
        match self.relay {
            Some(relay) => relay.stop_run(&reason.into()),
            None => _ = self.bench.stop_reason.set(reason.into()),
        }
    }

    /// Tells the user something that qualifies the result. It appears once, in the summary and the run record.
    pub fn note(&self, text: impl Into<String>) {
        if let Some(relay) = self.relay {
            return relay.note(&text.into());
        }
        let (text, mut notes) =
            (text.into(), self.bench.notes.lock().unwrap_or_else(PoisonError::into_inner));
        if !notes.contains(&text) {
            notes.push(text);
        }
    }
}
