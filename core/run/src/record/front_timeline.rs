//! The front from time to time.

use bittp_core::problem::Objectives;
use bittp_core::quality::Front;

/// Each snapshot is taken this many times later than the one before, at the earliest.
const SNAPSHOT_SPACING: f64 = 1.15;

/// Whether it is time for the next snapshot.
pub(crate) fn is_due(last_seconds: Option<f64>, seconds: f64) -> bool {
    last_seconds.is_none_or(|last| seconds >= last * SNAPSHOT_SPACING)
}

/// Snapshots of the front during one call, from the offers that it makes.
#[derive(Clone, Debug, Default)]
pub(crate) struct FrontTimeline {
    /// Each front, with the seconds since the start of the run.
    snapshots: Vec<(f64, Front<Objectives>)>,
    /// When the last snapshot was found to be due.
    last_taken: Option<f64>,
    last_offer: Option<f64>,
}

impl FrontTimeline {
    /// Offers come in bursts, and only the next one shows that a burst is over. So a snapshot is of the front `before` this offer,
    /// and is dated at the last one.
    pub fn before_offer(&mut self, seconds: f64, before: impl FnOnce() -> Front<Objectives>) {
        if let Some(last_offer) = self.last_offer.replace(seconds)
            && is_due(self.last_taken, seconds)
        {
            self.snapshots.push((last_offer, before()));
            self.last_taken = Some(seconds);
        }
    }

    /// The snapshots, with one of the front `after` the last offer.
    pub fn finish(mut self, after: impl FnOnce() -> Front<Objectives>) -> Vec<(f64, Front<Objectives>)> {
        self.snapshots.extend(self.last_offer.map(|seconds| (seconds, after())));
        self.snapshots
    }
}
