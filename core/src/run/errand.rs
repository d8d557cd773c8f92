//! One call to a component outside a run of this process: from a plugin's subprocess, or by hand.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::Workbench;
use crate::plugin::{Charges, Context, Cost, HostCharges, Tables};
use crate::problem::{Evaluated, Instance};

/// The real run's end is not known here. Work that is worthless unless finished gets this many times the call's share, and at
/// least [`LEAST_LEEWAY`].
const LEEWAY_FACTOR: u32 = 10;
const LEAST_LEEWAY: Duration = Duration::from_secs(1);

#[doc(hidden)]
pub struct Errand<'a> {
    bench: Workbench<'a>,
    share: Option<(Instant, Instant)>,
}

/// What the call left in its context, for whoever owns the run.
#[doc(hidden)]
pub struct Account {
    /// Those that [`Errand::take_offers`] has not given out.
    pub offers: Vec<Evaluated>,
    pub steps: u64,
    pub cost: Cost,
    pub notes: Vec<String>,
}

impl<'a> Errand<'a> {
    pub fn new(
        instance: &'a Instance,
        tables: Arc<Tables>,
        time_left: Option<Duration>,
        max_points: usize,
    ) -> Self {
        let (now, mut bench) = (Instant::now(), Workbench::new(instance));
        (bench.tables, bench.max_points, bench.outbox) = (tables, max_points, Some(Mutex::default()));
        bench.end = time_left.map(|left| now + (left * LEEWAY_FACTOR).max(LEAST_LEEWAY));
        Self { bench, share: time_left.map(|left| (now, now + left)) }
    }

    /// Counts the charges among `charges`, in place of a cap of its own.
    pub fn with_charges(mut self, charges: Arc<Charges>) -> Self {
        self.bench.charges = charges;
        self
    }

    /// Leaves the cap to `host`, which hears of each cost at once. An account then has none.
    pub fn with_host_charges(mut self, host: &'a dyn HostCharges) -> Self {
        self.bench.host_charges = Some(host);
        self
    }

    /// Why the calls so far have stopped at the cap on charges, if they have.
    pub fn stop_at_cap(&self) -> Option<String> {
        self.bench.stop_at_cap()
    }

    pub fn run<T>(&self, seed: u64, work: impl FnOnce(&mut Context) -> T) -> (T, Account) {
        let mut context = self.bench.context(seed);
        context.share = self.share;
        let result = work(&mut context);
        let Context { steps, cost, .. } = context;
        (result, Account { offers: self.take_offers(), steps, cost, notes: self.bench.notes() })
    }

    /// What has been offered since this was last asked. Another thread may ask while the call goes on.
    pub fn take_offers(&self) -> Vec<Evaluated> {
        let outboxes = self.bench.outbox.iter();
        outboxes
            .flat_map(|outbox| std::mem::take(&mut *outbox.lock().unwrap_or_else(PoisonError::into_inner)))
            .collect()
    }

    /// Asks the call to return, as when its share is spent.
    pub fn recall(&self) {
        self.bench.has_failed.store(true, Ordering::Relaxed);
    }

    pub fn cancel(&self) {
        self.bench.cancel.store(true, Ordering::Relaxed);
    }
}
