//! A view into a run from another thread, so that a host can save the front whatever a component does.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use bittp_core::plugin::host::Charges;
use bittp_core::problem::{Evaluated, Instance, Objectives};
use bittp_core::quality::Front;

use super::clock::Clock;
use super::output::Selection;
use super::record::front_timeline::FrontTimeline;
use super::record::readings::Readings;
use super::{ComponentRecord, LiveBound, RunOutput, RunRecord};

/// What a run has found so far, and which components it is waiting for. Clones watch the same run.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Mutex<Live>>);

#[derive(Clone, Debug, Default)]
struct Live {
    begun: Option<(RunRecord, Clock)>,
    /// The limit on time or CPU time, on that clock.
    span: Option<Duration>,
    selection: Selection,
    /// The archive's solutions.
    held: Vec<Evaluated>,
    /// The solutions of the subproblems that have ended since the archive was last asked.
    found: Vec<Evaluated>,
    /// What the only call of a round has offered so far.
    offers: Front<Evaluated>,
    course: FrontTimeline,
    readings: Readings,
    /// In a run for the score: the best point so far, and the seconds and the rounds done when it was first found.
    best: Option<(Objectives, f64, u64)>,
    /// Each call under way: the row of the innermost component at work, and when the call began.
    calls: Vec<(Arc<AtomicU32>, Instant)>,
    failure: Option<String>,
    charges: Arc<Charges>,
}

impl Live {
    /// Notes the moment at which the run has `solutions`, and gives its seconds.
    fn mark(&mut self, solutions: &[Evaluated]) -> Option<f64> {
        let (record, clock) = self.begun.as_ref()?;
        let seconds = clock.started.elapsed().as_secs_f64();
        self.readings.take(seconds, || clock.cpu.elapsed().as_secs_f64());
        if let Some((ratio, index)) = self.selection.score_ratio.zip(self.selection.best_scoring(solutions))
            && let point = solutions[index].objectives()
            && self.best.is_none_or(|(best, ..)| point.score(ratio) > best.score(ratio))
        {
            self.best = Some((point, seconds, record.rounds));
        }
        Some(seconds)
    }
}

fn points_of(held: &[Evaluated], offers: &[Evaluated]) -> Front<Objectives> {
    held.iter().chain(offers).map(Evaluated::objectives).collect()
}

impl Monitor {
    /// The front so far under the cap on points, with a record whose ending is [`Running`](super::Ending::Running) and
    /// which has no history. `None` before the run begins.
    pub fn snapshot(&self, instance: &Instance) -> Option<RunOutput> {
        let Live { begun, selection, held, found, offers, charges, .. } = self.live().clone();
        let found: Vec<Evaluated> = held.into_iter().chain(found).chain(offers).collect();
        let (mut record, clock) = begun?;
        for component in record.components.iter_mut().filter(|component| component.within.is_none()) {
            component.cost = charges.cost_of(&component.key);
        }
        record.seconds = clock.started.elapsed().as_secs_f64();
        record.cpu_seconds = Some(clock.cpu.elapsed().as_secs_f64());
        Some(selection.output(&found, record, instance))
    }

    /// None until there is a bound, and a score or hypervolume to hold against it. It costs far less than a snapshot.
    #[doc(hidden)]
    pub fn bound(&self) -> Option<LiveBound> {
        let Live { selection, held, found, offers, .. } = &*self.live();
        let all = selection.starts.iter().chain(held).chain(found).chain(offers.iter());
        selection.evidence.live_bound(|| all.map(Evaluated::objectives).collect(), selection.measured_in)
    }

    /// The share of the limit on time or CPU time that is spent, which can pass 1. None if there is no limit, or before the run begins.
    #[doc(hidden)]
    pub fn share_spent(&self) -> Option<f64> {
        let live = self.live();
        Some(live.begun.as_ref()?.1.elapsed().div_duration_f64(live.span?))
    }

    /// What all components have been charged so far, the calls under way included.
    #[doc(hidden)]
    pub fn charged_secs(&self) -> f64 {
        self.live().charges.charged_secs()
    }

    /// The calls under way, the oldest first: the component as errors name it, and when the call began.
    pub fn calls(&self) -> Vec<(String, Instant)> {
        let live = self.live();
        let Some((record, _)) = &live.begun else { return Vec::new() };
        let title = |running: &AtomicU32| record.components[running.load(Ordering::Relaxed) as usize].title();
        live.calls.iter().map(|(running, began)| (title(running), *began)).collect()
    }

    /// What went wrong in the first subproblem that failed. The run then only waits for the other calls.
    #[doc(hidden)]
    pub fn failure(&self) -> Option<String> {
        self.live().failure.clone()
    }

    pub(super) fn add_failure(&self, message: &str) {
        self.live().failure.get_or_insert_with(|| message.to_owned());
    }

    pub(super) fn begin(
        &self,
        record: RunRecord,
        clock: Clock,
        span: Option<Duration>,
        selection: Selection,
        charges: Arc<Charges>,
    ) {
        *self.live() = Live { begun: Some((record, clock)), span, selection, charges, ..Live::default() };
    }

    pub(super) fn watch<T>(&self, running: Arc<AtomicU32>, work: impl FnOnce() -> T) -> T {
        self.live().calls.push((running.clone(), Instant::now()));
        let result = work();
        self.live().calls.retain(|(other, _)| !Arc::ptr_eq(other, &running));
        result
    }

    pub(super) fn add_offer(&self, offer: &Evaluated) {
        let mut live = self.live();
        let Some(seconds) = live.mark(std::slice::from_ref(offer)) else { return };
        let Live { held, offers, course, .. } = &mut *live;
        course.before_offer(seconds, || points_of(held, offers));
        offers.insert(offer.clone());
    }

    /// The front from time to time while those offers were made, with the seconds since the start.
    pub(super) fn take_course(&self) -> Vec<(f64, Front<Objectives>)> {
        let Live { held, offers, course, .. } = &mut *self.live();
        std::mem::take(course).finish(|| points_of(held, offers))
    }

    pub(super) fn add_found(&self, solutions: &[Evaluated]) {
        let mut live = self.live();
        live.mark(solutions);
        live.found.extend_from_slice(solutions);
    }

    pub(super) fn readings(&self) -> Readings {
        self.live().readings.clone()
    }

    /// In a run for the score: the best point, and the seconds and the rounds done when it was first found.
    pub(super) fn best(&self) -> Option<(Objectives, f64, u64)> {
        self.live().best
    }

    pub(super) fn set_front(&self, front: &[Evaluated], rounds: u64, accounts: &[ComponentRecord]) {
        let mut live = self.live();
        (live.held, live.found, live.offers) = (front.to_vec(), Vec::new(), Front::default());
        if let Some((record, _)) = &mut live.begun {
            (record.rounds, record.components) = (rounds, accounts.to_vec());
        }
        live.mark(front);
    }

    fn live(&self) -> MutexGuard<'_, Live> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
