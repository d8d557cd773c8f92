//! What the calls of a run share, and how their contexts reach it.

use std::any::Any;
use std::sync::atomic::Ordering;
use std::time::Instant;

use bittp_core::plugin::Workbench;
use bittp_core::plugin::host::{Account, OwnedContext, OwningRun, StopReason};
use bittp_core::problem::{Evaluated, Instance, Objectives, Tour};
use bittp_core::quality::Front;
use bittp_exact::Finding;

use crate::Monitor;
use crate::clock::Clock;
use crate::record::proof::Evidence;

#[derive(Debug)]
pub(crate) struct Shared<'a> {
    pub instance: &'a Instance,
    pub bench: Workbench<'a>,
    pub clock: Clock,
    /// Under a budget in rounds components see no clock, and the end only stops them.
    pub shows_clock: bool,
    pub keeps_offers: bool,
    /// The archive's points when the round began.
    pub known: Front<Objectives>,
    pub evidence: Evidence,
    /// The components' keys in the config, in the order of the run record.
    pub keys: Vec<String>,
    /// Set while a round is one call. That may take the whole run, so its offers cannot wait for its end.
    pub witness: Option<Monitor>,
}

impl Shared<'_> {
    pub fn context(&self, seed: u64) -> OwnedContext<'_> {
        self.bench.owned_context(self, seed)
    }
}

impl OwningRun for Shared<'_> {
    fn max_points(&self) -> usize {
        self.bench.max_points
    }

    fn now(&self) -> Instant {
        self.clock.now()
    }

    fn deadline(&self) -> Option<Instant> {
        self.bench.end.filter(|_| self.shows_clock)
    }

    fn is_ending(&self) -> bool {
        self.bench.is_cancelled() || self.bench.end.is_some_and(|end| self.now() >= end)
    }

    fn recalls(&self) -> bool {
        // With a clock, each call's share ends in time by itself.
        self.bench.recall.load(Ordering::Relaxed)
            || if self.shows_clock { self.bench.is_cancelled() } else { self.is_ending() }
    }

    fn wants(&self, point: Objectives) -> bool {
        self.keeps_offers && self.known.admits(point)
    }

    fn note(&self, text: String) {
        self.bench.note(text);
    }

    fn stop(&self, reason: StopReason) {
        self.bench.stop(reason);
    }

    fn account(&self) -> Account<'_> {
        self.bench.account()
    }

    fn given_tour(&self) -> Option<Tour> {
        self.evidence.tour.clone()
    }

    fn row_of(&self, key: &str) -> Option<u32> {
        self.keys.iter().position(|other| other == key).map(|row| row as u32)
    }

    fn witness(&self, offer: &Evaluated) {
        self.witness.as_ref().inspect(|monitor| monitor.add_offer(offer));
    }

    fn receive_finding(&self, finding: &dyn Any) {
        finding.downcast_ref::<Finding>().inspect(|finding| self.evidence.take(finding, self.instance));
    }
}
