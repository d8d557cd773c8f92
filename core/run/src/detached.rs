//! Calls to a component outside a run of this process: from a plugin's subprocess, or by hand.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use bittp_core::plugin::host::Counts;
use bittp_core::plugin::{Context, Workbench};
use bittp_core::problem::{Evaluated, Instance};

/// The real run's end is not known here. Work that is worthless unless finished gets this many times the call's share, and at
/// least [`LEAST_LEEWAY`].
const LEEWAY_FACTOR: u32 = 10;
const LEAST_LEEWAY: Duration = Duration::from_secs(1);

pub struct DetachedCall<'a> {
    pub bench: Workbench<'a>,
    share: Option<(Instant, Instant)>,
}

impl<'a> DetachedCall<'a> {
    pub fn new(instance: &'a Instance, time_left: Option<Duration>) -> Self {
        let (now, mut bench) = (Instant::now(), Workbench::new(instance));
        bench.offers = Some(Mutex::default());
        bench.end = time_left.map(|left| now + (left * LEEWAY_FACTOR).max(LEAST_LEEWAY));
        Self { bench, share: time_left.map(|left| (now, now + left)) }
    }

    pub fn run<T>(&self, seed: u64, work: impl FnOnce(&mut Context) -> T) -> (T, Counts) {
        let mut context = self.bench.owned_context(&self.bench, seed);
        *context.share() = self.share;
        (work(&mut context), context.take_counts())
    }

    /// As [`Self::run`], with a share of time of its own if it has a `limit`.
    pub fn run_for<T>(
        &self,
        limit: Option<Duration>,
        seed: u64,
        work: impl FnOnce(&mut Context) -> T,
    ) -> (T, Counts) {
        let (mut context, now) = (self.bench.owned_context(&self.bench, seed), Instant::now());
        *context.share() = limit.map(|limit| (now, now + limit));
        (work(&mut context), context.take_counts())
    }

    /// What has been offered since this was last asked. Another thread may ask while the call goes on.
    pub fn take_offers(&self) -> Vec<Evaluated> {
        let take =
            |offers: &Mutex<_>| std::mem::take(&mut *offers.lock().unwrap_or_else(PoisonError::into_inner));
        self.bench.offers.iter().flat_map(take).collect()
    }
}
