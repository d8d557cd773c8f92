//! What a component is handed on every call.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use rand::SeedableRng;

use super::PluginError;
use super::host::{Counts, OwningRun, Spending, StopReason, Tables, Usage};
use crate::problem::{Evaluated, Instance, InvalidSolution, Objectives, Solution, Tour};
use crate::quality::Front;
use crate::search::{self, KnapsackOptimum, Random, SearchSpace, Stop};

/// The most of the time left that goes to proving the knapsack optimum.
const KNAPSACK_TIME_SHARE: f64 = 0.1;

/// A component's access to the instance, randomness, its share of the budget, and the front.
#[derive(Debug)]
pub struct Context<'a> {
    instance: &'a Instance,
    tables: &'a Tables,
    pub(crate) run: &'a dyn OwningRun,
    rng: Random,
    /// When this call's share of the time starts and ends.
    pub(crate) share: Option<(Instant, Instant)>,
    /// The row in the run record of the component at work.
    pub(crate) finder: Option<u32>,
    /// The same, for other threads. After a panic it still names the child that panicked.
    pub(crate) running: Arc<AtomicU32>,
    /// That component's key in the config.
    pub(crate) key: String,
    pub(crate) offers: Front<Evaluated>,
    pub(crate) bad_offer: Option<InvalidSolution>,
    pub(crate) counts: Counts,
    pub(super) spending: Spending,
}

impl<'a> Context<'a> {
    /// Its share is all the time that the run has left.
    pub(crate) fn new(
        instance: &'a Instance,
        tables: &'a Tables,
        run: &'a dyn OwningRun,
        rng: Random,
    ) -> Self {
        Self {
            instance,
            tables,
            run,
            rng,
            share: run.deadline().map(|end| (run.now(), end)),
            finder: None,
            running: Arc::default(),
            key: String::new(),
            offers: Front::default(),
            bad_offer: None,
            counts: Counts::default(),
            spending: Spending::default(),
        }
    }

    /// The instance being solved.
    pub fn instance(&self) -> &'a Instance {
        self.instance
    }

    /// The neighbour lists and item tables that [`search`] works on, built once per run.
    pub fn space(&self) -> &'a SearchSpace {
        self.tables.space(self.instance)
    }

    /// The most profitable packing, computed once per run.
    pub fn knapsack_optimum(&self) -> &'a KnapsackOptimum {
        self.tables.knapsack.get_or_init(|| {
            let cutoff = self.run_time_left().map(|left| self.run.now() + left.mul_f64(KNAPSACK_TIME_SHARE));
            let stop = || self.run_is_ending() || cutoff.is_some_and(|end| self.run.now() >= end);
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
        self.run.max_points()
    }

    /// This call's own generator. Use no other, and a seed repeats the run.
    pub fn rng(&mut self) -> &mut Random {
        &mut self.rng
    }

    /// A new generator seeded from this call's, for loops that need the context at the same time.
    #[inline]
    pub fn fork_rng(&mut self) -> Random {
        Random::from_rng(&mut self.rng)
    }

    /// How much of this call's time is spent, from 0 to 1. Under a budget in rounds it stays 0 until the run is
    /// cut short. It reads the clock, so poll it about once a millisecond.
    pub fn share_spent(&self) -> f64 {
        match self.share {
            _ if self.spending.is_at_cap || self.run.recalls() => 1.0,
            Some((start, end)) => (self.run.now() - start).div_duration_f64(end - start).min(1.0),
            None => 0.0,
        }
    }

    /// What is left of this call's time, or `None` under a budget in rounds.
    pub fn time_left(&self) -> Option<Duration> {
        self.share.map(|(_, end)| end - self.run.now())
    }

    /// What is left of the whole run's time, or `None` under a budget in rounds.
    pub fn run_time_left(&self) -> Option<Duration> {
        self.run.deadline().map(|end| end - self.run.now())
    }

    /// Whether to return now with the best so far: this call's time is spent, the run is cancelled, or the cap on charges leaves
    /// no room for another job.
    pub fn should_stop(&self) -> bool {
        self.share_spent() >= 1.0
    }

    /// Whether the whole run is out of time or cancelled. Work that is worthless unless finished may go on past
    /// [`Self::should_stop`], but not past this.
    pub fn run_is_ending(&self) -> bool {
        self.run.is_ending()
    }

    /// A test like [`Self::run_is_ending`] that is true a `margin` sooner, or once the run has failed. It does not borrow the context.
    pub fn stop_signal(&self, margin: Duration) -> impl Fn() -> bool + Sync + use<'a> {
        let (run, end) = (self.run, self.run.deadline().map(|end| end - margin));
        move || run.is_ending() || run.recalls() || end.is_some_and(|end| run.now() > end)
    }

    /// Runs `work` on a `fraction` of the time that this call has left.
    pub fn with_share<T>(&mut self, fraction: f64, work: impl FnOnce(&mut Self) -> T) -> T {
        let (whole, result) = (self.narrow_share(fraction), work(self));
        self.share = whole;
        result
    }

    /// Gives the share as it was.
    pub(super) fn narrow_share(&mut self, fraction: f64) -> Option<(Instant, Instant)> {
        let fraction = if fraction > 0.0 { fraction.min(1.0) } else { 0.0 };
        let narrow = self.share.map(|(_, end)| {
            let now = self.run.now();
            (now, now + (end - now).mul_f64(fraction))
        });
        std::mem::replace(&mut self.share, narrow)
    }

    /// Runs `work`, a call of the [`Child`](super::Child) under `key`, so that the child's row in the run record gets the call, its
    /// time and what it offers.
    pub fn call_child<T>(
        &mut self,
        key: &str,
        work: impl FnOnce(&mut Self) -> Result<T, PluginError>,
    ) -> Result<T, PluginError> {
        let (inner_key, began, steps) = (self.key_within(key), Instant::now(), self.counts.steps);
        let (outer_finder, outer_key) = (self.finder, std::mem::replace(&mut self.key, inner_key));
        self.set_finder(self.run.row_of(&self.key).or(outer_finder));
        let result = work(self);
        self.set_finder(outer_finder);
        let inner_key = std::mem::replace(&mut self.key, outer_key);
        *self.counts.usages.entry(inner_key).or_default() += Usage {
            calls: 1,
            seconds: began.elapsed().as_secs_f64(),
            steps: self.counts.steps - steps,
            ..Usage::default()
        };
        // The mark stays, so that the run fails even if the parent goes on.
        match &self.bad_offer {
            Some(invalid) => Err(format!("it offered a false solution: {invalid}").into()),
            None => result,
        }
    }

    /// Records whether a call of the child under `key` improved on the solution that it was given.
    pub fn count_gain(&mut self, key: &str, gained: bool) {
        self.add_usage(key, Usage { gains: Some(gained.into()), ..Usage::default() });
    }

    /// For a child that was called beyond this context, as inside a shared library.
    #[doc(hidden)]
    pub fn add_usage(&mut self, key: &str, usage: Usage) {
        *self.counts.usages.entry(self.key_within(key)).or_default() += usage;
    }

    /// Credits such a child with what `work` offers.
    #[doc(hidden)]
    pub fn credit_child<T>(&mut self, key: &str, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.finder;
        self.set_finder(self.run.row_of(&self.key_within(key)).or(outer));
        let result = work(self);
        self.set_finder(outer);
        result
    }

    /// The steps that this call has counted so far.
    #[doc(hidden)]
    pub fn steps_counted(&self) -> u64 {
        self.counts.steps
    }

    /// The tour that the run is to keep, if its sampler [keeps one](super::Sampler::keeps_tour).
    pub fn given_tour(&self) -> Option<Tour> {
        self.run.given_tour()
    }

    /// Tells the run what is proven. It heeds only a `bittp_exact::Finding`, which nothing but the exact search can make.
    #[doc(hidden)]
    pub fn report_finding(&self, finding: &dyn Any) {
        self.run.receive_finding(finding);
    }

    fn key_within(&self, key: &str) -> String {
        if self.key.is_empty() { key.to_owned() } else { format!("{}.{key}", self.key) }
    }

    pub(crate) fn set_finder(&mut self, row: Option<u32>) {
        self.finder = row;
        self.running.store(row.unwrap_or(0), Ordering::Relaxed);
    }

    /// Whether a solution at `point` would add to the front. Ask before building one for [`Self::offer`].
    #[inline]
    pub fn wants(&self, point: Objectives) -> bool {
        self.run.wants(point) && self.offers.admits(point)
    }

    /// Puts forward a solution met on the way. It need not suit the subproblem, but an infeasible one fails the run.
    pub fn offer(&mut self, solution: Solution) {
        self.try_offer(solution);
    }

    /// Like [`Self::offer`], and says whether it adds to the front.
    pub fn try_offer(&mut self, solution: Solution) -> bool {
        match self.instance().evaluate(solution) {
            Ok(mut candidate) if self.wants(candidate.objectives()) => {
                candidate.finder = self.finder;
                self.run.witness(&candidate);
                return self.offers.insert(candidate);
            }
            Ok(_) => {}
            Err(invalid) => self.bad_offer = Some(invalid),
        }
        false
    }

    /// Adds to the number of moves tried, which the run record shows per component.
    pub fn count_steps(&mut self, steps: u64) {
        self.counts.steps += steps;
    }

    /// Records what a plugin's own work took, if that is a sound figure.
    #[doc(hidden)]
    pub fn count_work(&mut self, secs: f64) {
        if (0.0..f64::INFINITY).contains(&secs) {
            *self.counts.work_secs.get_or_insert(0.0) += secs;
        }
    }

    /// Records that `what` happened `count` times out of `of`.
    pub fn tally(&mut self, what: &str, count: u64, of: u64) {
        self.counts.tallies.entry(what.to_owned()).or_default().add(count, of);
    }

    /// Makes this round the last, for instance because a quota is used up. Other calls are left to finish.
    pub fn stop_run(&self, reason: impl Into<String>) {
        self.run.stop(StopReason { message: reason.into(), is_the_cap: false });
    }

    /// Tells the user something that qualifies the result. It appears once, in the summary and the run record.
    pub fn note(&self, text: impl Into<String>) {
        self.run.note(text.into());
    }
}

impl Stop for Context<'_> {
    fn spent(&self) -> f64 {
        self.share_spent()
    }

    fn is_final(&self) -> bool {
        self.run_is_ending()
    }
}
