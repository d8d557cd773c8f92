//! A run's cap on charged time, and what counts against it.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::StopReason;
use crate::plugin::Cost;

/// How often a call that waits for the jobs of others looks whether the run has ended.
const POLL: Duration = Duration::from_millis(20);

/// What all calls of a run have been charged, and what is reserved for their jobs in flight.
#[derive(Debug)]
pub struct Charges {
    totals: Mutex<Totals>,
    released: Condvar,
}

#[derive(Debug, Default)]
struct Totals {
    cap_secs: f64,
    charged_secs: f64,
    reserved_secs: Vec<f64>,
    /// By the component's key in the config.
    costs: BTreeMap<String, Cost>,
    /// The charge of each component's dearest call so far, by the same key.
    prices: BTreeMap<String, f64>,
}

/// What a component says that a call will be charged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Price {
    /// 0 if it says nothing.
    Secs(f64),
    /// It may be charged, and cannot say how much.
    Unknown,
}

/// The owner of the cap, as code in a library or a subprocess reaches it.
pub trait HostCharges: Debug + Sync + RefUnwindSafe {
    /// Whether a job that may be charged `secs` fits under the cap.
    fn reserve(&self, secs: f64) -> bool;
    /// Reports a cost, and says whether the call may pay for more.
    fn spend(&self, cost: Cost) -> bool;
}

/// Seconds that other calls cannot have until this is dropped.
#[derive(Debug)]
pub(crate) struct Reservation {
    charges: Arc<Charges>,
    secs: f64,
}

impl Drop for Reservation {
    fn drop(&mut self) {
        let reserved = &mut self.charges.totals().reserved_secs;
        reserved.iter().position(|&secs| secs == self.secs).map(|at| reserved.swap_remove(at));
        self.charges.released.notify_all();
    }
}

impl Default for Charges {
    fn default() -> Self {
        Self::new(Self::DEFAULT_CAP_SECS)
    }
}

impl Charges {
    pub const DEFAULT_CAP_SECS: f64 = 600.0;

    pub fn new(cap_secs: f64) -> Self {
        Self { totals: Mutex::new(Totals { cap_secs, ..Totals::default() }), released: Condvar::new() }
    }

    pub fn charged_secs(&self) -> f64 {
        self.totals().charged_secs
    }

    pub(crate) fn stop_reason(&self) -> StopReason {
        let message =
            format!("stopped at the cap on charges, `max_charge_secs` ({} s)", self.totals().cap_secs);
        StopReason { message, is_the_cap: true }
    }

    /// The cost of the component at `key` of the config, with those within it.
    pub fn cost_of(&self, key: &str) -> Cost {
        let is_within = |inner: &str| inner.split('.').take(key.split('.').count()).eq(key.split('.'));
        let mut sum = Cost::default();
        self.totals().costs.iter().filter(|(inner, _)| is_within(inner)).for_each(|(_, &cost)| sum += cost);
        sum
    }

    pub(crate) fn lower_cap(&self, secs: f64) {
        let cap_secs = &mut self.totals().cap_secs;
        *cap_secs = cap_secs.min(secs);
    }

    /// What would be left if no job were in flight. It is below 0 once the cap is passed.
    pub(crate) fn left_secs(&self) -> f64 {
        let totals = self.totals();
        totals.cap_secs - totals.charged_secs
    }

    pub(crate) fn add(&self, key: &str, cost: Cost) {
        let mut totals = self.totals();
        totals.charged_secs += cost.charge_secs;
        *totals.costs.entry(key.to_owned()).or_default() += cost;
    }

    pub(crate) fn has_price(&self, key: &str) -> bool {
        self.totals().prices.contains_key(key)
    }

    pub(crate) fn add_price(&self, key: &str, secs: f64) {
        let prices = &mut self.totals().prices;
        let price = prices.entry(key.to_owned()).or_default();
        *price = price.max(secs);
    }

    /// Reserves the `stated` price, or that of the dearest call of the component at `key` if that is more. A price that is still
    /// unknown takes all that is left, so that one call goes first and shows it.
    ///
    /// Jobs in flight may cost less than is reserved for them, so it waits for those that are in the way, until it `gives_up`.
    pub(crate) fn reserve(
        self: &Arc<Self>,
        key: Option<&str>,
        stated: Price,
        gives_up: impl Fn() -> bool,
    ) -> Result<Option<Reservation>, Denial> {
        let mut totals = self.totals();
        loop {
            let left = totals.cap_secs - totals.charged_secs;
            let secs = match (stated, key.and_then(|key| totals.prices.get(key).copied())) {
                (Price::Unknown, None) => left.max(f64::MIN_POSITIVE),
                (Price::Unknown, Some(dearest)) => dearest,
                (Price::Secs(secs), dearest) => secs.max(dearest.unwrap_or(0.0)),
            };
            if secs <= 0.0 {
                return Ok(None);
            } else if secs > left {
                return Err(Denial::Cap);
            } else if secs + totals.reserved_secs.iter().sum::<f64>() <= left {
                totals.reserved_secs.push(secs);
                return Ok(Some(Reservation { charges: self.clone(), secs }));
            } else if gives_up() {
                return Err(Denial::OtherJobs);
            }
            totals = self.released.wait_timeout(totals, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    fn totals(&self) -> MutexGuard<'_, Totals> {
        self.totals.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Why nothing was reserved.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Denial {
    /// What is charged already leaves too little.
    Cap,
    /// The jobs in flight do.
    OtherJobs,
}

/// Where a call's charges are counted.
#[derive(Clone, Copy)]
pub enum Account<'a> {
    Here(&'a Arc<Charges>),
    Host(&'a dyn HostCharges),
}

/// One call's part in the charges.
#[derive(Debug, Default)]
pub(crate) struct Spending {
    pub reservation: Option<Reservation>,
    /// Whether the component has asked before its next job. It is then trusted to ask before each.
    pub has_asked: bool,
    /// What it has said that the call will be charged, or 0.
    pub stated_secs: f64,
    /// The sum and the largest of the charges that it has not asked for.
    pub unasked_secs: f64,
    pub dearest_job_secs: f64,
    /// Whether it is to return, since another such job would not fit.
    pub is_at_cap: bool,
}
