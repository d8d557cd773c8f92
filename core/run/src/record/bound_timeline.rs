//! The bound from time to time.

use std::sync::Arc;

use bittp_core::quality::{Bounds, hypervolume};
use bittp_exact::Limit;

use super::ceiling::coarsened;
use super::front_timeline::is_due;

/// The moments at which the bound fell.
#[derive(Clone, Debug, Default)]
pub(crate) struct BoundTimeline(Vec<(f64, Arc<Limit>)>);

impl BoundTimeline {
    /// `seconds` count from the start of the run.
    pub(super) fn add(&mut self, seconds: f64, limit: &Limit) {
        // Of falls in quick succession the last stays, since it may stand for long.
        if let [.., (before, _), _] = self.0[..]
            && !is_due(Some(before), seconds)
        {
            self.0.pop();
        }
        let limit = match limit {
            Limit::Front(ceiling) => Limit::Front(coarsened(ceiling, &[])),
            _ => limit.clone(),
        };
        self.0.push((seconds, Arc::new(limit)));
    }

    /// The bound that was known by then.
    pub fn at(&self, seconds: f64) -> Option<Arc<Limit>> {
        self.0.iter().rfind(|(since, _)| *since <= seconds).map(|(_, limit)| limit.clone())
    }

    pub fn falls_after(&self, seconds: f64) -> impl Iterator<Item = f64> {
        self.0.iter().map(|&(since, _)| since).filter(move |&since| since > seconds)
    }
}

/// The most that a score can be, or a hypervolume within `bounds`.
pub(super) fn upper_bound(limit: &Limit, bounds: Option<Bounds>) -> Option<f64> {
    match limit {
        Limit::Score { most, .. } => Some(*most),
        Limit::Front(ceiling) => bounds.map(|bounds| hypervolume(ceiling, bounds)),
        Limit::Refuted => None,
    }
}

#[test]
fn few_falls_are_kept_and_the_last_of_a_burst_is_among_them() {
    let mut descent = BoundTimeline::default();
    let moments = (1..=100_000).map(|step| f64::from(step) / 1000.0).chain([500.0]);
    moments.for_each(|seconds| descent.add(seconds, &Limit::Score { ratio: 1.0, most: -seconds }));
    assert!((50..200).contains(&descent.falls_after(0.0).count()));
    let known = |seconds| upper_bound(&*descent.at(seconds)?, None);
    assert_eq!([0.0, 499.0, 500.0].map(known), [None, Some(-100.0), Some(-500.0)]);
    for seconds in [0.5, 7.0, 60.0] {
        assert!((-seconds..-0.8 * seconds).contains(&known(seconds).unwrap()));
    }
}
