//! Calling a component without the orchestrator.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use super::Context;
use super::host::{Account, Charges, HostCharges, OwnedContext, OwningRun, StopReason, Tables};
use crate::problem::{Evaluated, Instance, Objectives, Tour};
use crate::quality::Front;

/// What the calls of one run share. Tests make one to call a component without the orchestrator.
#[derive(Debug)]
pub struct Workbench<'a> {
    instance: &'a Instance,
    notes: Mutex<BTreeSet<String>>,
    stop_reason: OnceLock<StopReason>,
    /// When the time runs out.
    pub end: Option<Instant>,
    /// Set it to cancel the calls.
    pub cancel: Arc<AtomicBool>,
    /// Set it to ask the calls to return. What they have in flight is not cancelled.
    pub recall: AtomicBool,
    /// See [`Context::max_points`].
    pub max_points: usize,
    /// See [`Context::given_tour`].
    pub given_tour: Option<Tour>,
    /// If set, it collects the offers of all calls as they are made.
    pub offers: Option<Mutex<Front<Evaluated>>>,
    #[doc(hidden)]
    pub tables: Arc<Tables>,
    #[doc(hidden)]
    pub charges: Arc<Charges>,
    /// In a plugin's subprocess, it counts the charges in place of `charges`.
    #[doc(hidden)]
    pub host_charges: Option<&'a dyn HostCharges>,
}

impl<'a> Workbench<'a> {
    /// A run with no time limit, room for 1,000 points, and a cap of 600 s on charges.
    pub fn new(instance: &'a Instance) -> Self {
        let (notes, stop_reason, end, cancel, recall, given_tour, offers, tables, charges, host_charges) =
            Default::default();
        let max_points = 1000;
        Self {
            instance,
            notes,
            stop_reason,
            end,
            cancel,
            recall,
            max_points,
            given_tour,
            offers,
            tables,
            charges,
            host_charges,
        }
    }

    /// A context whose generator starts from `seed`.
    pub fn context(&self, seed: u64) -> Context<'_> {
        self.owned_context(self, seed).0
    }

    /// The same for the context's owner. `run` is this workbench, or a run that is built on it.
    #[doc(hidden)]
    pub fn owned_context<'r>(&'r self, run: &'r dyn OwningRun, seed: u64) -> OwnedContext<'r> {
        OwnedContext::new(self.instance, &self.tables, run, seed)
    }

    /// Whether [`Self::cancel`] is set.
    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// Why a call has made this round the last.
    pub fn stop_reason(&self) -> Option<String> {
        self.stop_reason.get().map(|reason| reason.message.clone())
    }

    /// That reason, if it is the cap on charges.
    pub fn stop_at_cap(&self) -> Option<String> {
        self.stop_reason.get().filter(|reason| reason.is_the_cap).and(self.stop_reason())
    }

    /// The notes that the calls have left.
    pub fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }
}

impl OwningRun for Workbench<'_> {
    fn max_points(&self) -> usize {
        self.max_points
    }

    fn deadline(&self) -> Option<Instant> {
        self.end
    }

    fn is_ending(&self) -> bool {
        self.is_cancelled() || self.end.is_some_and(|end| Instant::now() >= end)
    }

    fn recalls(&self) -> bool {
        self.recall.load(Ordering::Relaxed) || self.is_cancelled()
    }

    fn wants(&self, _: Objectives) -> bool {
        true
    }

    fn note(&self, text: String) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).insert(text);
    }

    fn stop(&self, reason: StopReason) {
        _ = self.stop_reason.set(reason);
    }

    fn account(&self) -> Account<'_> {
        self.host_charges.map_or(Account::Here(&self.charges), Account::Host)
    }

    fn given_tour(&self) -> Option<Tour> {
        self.given_tour.clone()
    }

    fn witness(&self, offer: &Evaluated) {
        if let Some(offers) = &self.offers {
            offers.lock().unwrap_or_else(PoisonError::into_inner).insert(offer.clone());
        }
    }
}
