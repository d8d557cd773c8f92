//! The cap on charged time.

use std::sync::{Mutex, PoisonError};

/// Solvers run a little past their time limit, and that is charged too.
const OVERRUN: f64 = 1.05;

/// The seconds that are charged, or set aside for jobs in flight.
pub struct Purse {
    pub cap_secs: f64,
    committed_secs: Mutex<f64>,
}

impl Purse {
    pub fn new(cap_secs: f64) -> Self {
        Self { cap_secs, committed_secs: Mutex::new(0.0) }
    }

    /// Sets aside what a job of `estimate_secs` may cost, unless that passes the cap and the job is not yet `owed`.
    pub fn reserve(&self, estimate_secs: f64, owed: bool) -> Option<f64> {
        let (mut committed, reserved) =
            (self.committed_secs.lock().unwrap_or_else(PoisonError::into_inner), OVERRUN * estimate_secs);
        (owed || *committed + reserved <= self.cap_secs).then(|| {
            *committed += reserved;
            reserved
        })
    }

    /// Replaces what was set aside by what was charged.
    pub fn settle(&self, reserved_secs: f64, charged_secs: f64) {
        *self.committed_secs.lock().unwrap_or_else(PoisonError::into_inner) += charged_secs - reserved_secs;
    }
}
