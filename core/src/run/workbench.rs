//! The state that the calls of a run share.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use rand::SeedableRng;

use super::Monitor;
use super::clock::Clock;
use super::record::proof::Evidence;
use crate::plugin::{Account, Charges, Context, Finding, HostCharges, OwningRun, Tables};
use crate::problem::{Evaluated, Instance, Objectives, Tour};
use crate::quadratic::Qubo;
use crate::quality::Front;
use crate::search::Random;

/// What all calls of one run share. Tests make one to call a component without the orchestrator.
#[derive(Debug)]
pub struct Workbench<'a> {
    instance: &'a Instance,
    pub(super) tables: Arc<Tables>,
    notes: Mutex<BTreeSet<String>>,
    /// Once a component has failed, the others are asked to return, but what they have in flight is not cancelled.
    pub(super) has_failed: AtomicBool,
    pub(super) stop_reason: OnceLock<String>,
    pub(crate) charges: Arc<Charges>,
    /// For an errand in a plugin's subprocess: it counts the charges in place of `charges`.
    pub(super) host_charges: Option<&'a dyn HostCharges>,
    pub(crate) cancel: Arc<AtomicBool>,
    /// None for the wall clock, outside a run.
    pub(super) clock: Option<Clock>,
    pub(crate) end: Option<Instant>,
    /// Under a budget in rounds components see no clock, and the end only stops them.
    pub(super) shows_clock: bool,
    pub(super) max_points: usize,
    pub(super) keeps_offers: bool,
    /// The archive's points when the round began.
    pub(super) known: Front<Objectives>,
    pub(super) evidence: Evidence,
    pub(super) is_for_a_proof: bool,
    has_forgone_proof: AtomicBool,
    /// The components' keys in the config, in the order of the run record.
    pub(super) keys: Vec<String>,
    /// Set while a round is one call. That may take the whole run, so its offers cannot wait for its end.
    pub(super) witness: Option<Monitor>,
    pub(super) qubo_listener: Option<SyncSender<Qubo>>,
    /// For an errand: the offers that have yet to be passed on to whoever owns the run.
    pub(super) outbox: Option<Mutex<Front<Evaluated>>>,
}

impl<'a> Workbench<'a> {
    /// A run with no time limit, room for 1,000 points, and a cap of 600 s on charges.
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            tables: Arc::default(),
            notes: Mutex::default(),
            has_failed: AtomicBool::new(false),
            stop_reason: OnceLock::new(),
            charges: Arc::default(),
            host_charges: None,
            cancel: Arc::default(),
            clock: None,
            end: None,
            shows_clock: true,
            max_points: 1000,
            keeps_offers: true,
            known: Front::default(),
            evidence: Evidence::default(),
            is_for_a_proof: false,
            has_forgone_proof: AtomicBool::new(false),
            keys: Vec::new(),
            witness: None,
            qubo_listener: None,
            outbox: None,
        }
    }

    /// A context whose generator starts from `seed`.
    pub fn context(&self, seed: u64) -> Context<'_> {
        Context::new(self.instance, &self.tables, self, Random::seed_from_u64(seed))
    }

    pub(crate) fn keep_tour(&mut self, tour: Tour) {
        self.evidence.tour = Some(tour);
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// Why the run is to stop, if that is the cap on charges.
    pub(crate) fn stop_at_cap(&self) -> Option<String> {
        self.stop_reason.get().filter(|reason| **reason == self.charges.stop_reason()).cloned()
    }

    pub(super) fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }
}

impl OwningRun for Workbench<'_> {
    fn max_points(&self) -> usize {
        self.max_points
    }

    fn now(&self) -> Instant {
        self.clock.as_ref().map_or_else(Instant::now, Clock::now)
    }

    fn deadline(&self) -> Option<Instant> {
        self.end.filter(|_| self.shows_clock)
    }

    fn is_ending(&self) -> bool {
        self.is_cancelled() || self.end.is_some_and(|end| self.now() >= end)
    }

    fn recalls(&self) -> bool {
        // With a clock, each call's share ends in time by itself.
        self.has_failed.load(Ordering::Relaxed)
            || if self.shows_clock { self.is_cancelled() } else { self.is_ending() }
    }

    fn wants(&self, point: Objectives) -> bool {
        self.keeps_offers && self.known.admits(point)
    }

    fn note(&self, text: String) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).insert(text);
    }

    fn stop(&self, reason: String) {
        _ = self.stop_reason.set(reason);
    }

    fn account(&self) -> Account<'_> {
        self.host_charges.map_or(Account::Here(&self.charges), Account::Host)
    }

    fn given_tour(&self) -> Option<Tour> {
        self.evidence.tour.clone()
    }

    fn row_of(&self, key: &str) -> Option<u32> {
        self.keys.iter().position(|other| other == key).map(|row| row as u32)
    }

    fn witness(&self, offer: &Evaluated) {
        self.witness.as_ref().inspect(|monitor| monitor.add_offer(offer));
        if let Some(outbox) = &self.outbox {
            outbox.lock().unwrap_or_else(PoisonError::into_inner).insert(offer.clone());
        }
    }

    fn witness_qubo(&self, qubo: &Qubo) {
        self.qubo_listener.as_ref().inspect(|listener| _ = listener.send(qubo.clone()));
    }

    fn establish(&self, finding: Finding) {
        self.evidence.admit(finding);
    }

    fn forgo_proof(&self, reason: String) {
        if self.is_for_a_proof && !self.has_forgone_proof.swap(true, Ordering::Relaxed) {
            log::warn!("{reason}");
            self.note(reason);
        }
    }

    fn has_forgone_proof(&self) -> bool {
        self.has_forgone_proof.load(Ordering::Relaxed)
    }
}
