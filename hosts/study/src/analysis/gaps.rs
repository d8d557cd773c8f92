//! How far runs are from a proven front or score, or from a bound on it.

use bittp_core::problem::Objectives;
use bittp_core::quality::Front;

use super::frame::Frame;
use super::run_result::RunResult;
use crate::optimum::{Bound, ProvenOptimum, ROUNDING, best_score};
use crate::plan::{Case, Work};

/// On the score, or else on the hypervolume in `frame`, which no ceiling has a part in.
pub(super) fn lowest_bound(bounds: &[Bound], frame: Option<Frame>) -> Option<(f64, &Bound)> {
    let value = |bound: &Bound| bound.score.or_else(|| Some(frame?.hypervolume(&bound.ceiling)));
    bounds.iter().filter_map(|bound| Some((value(bound)?, bound))).min_by(|a, b| a.0.total_cmp(&b.0))
}

pub(crate) struct Optimum {
    /// The true front's hypervolume, or the best score.
    pub value: f64,
    /// The true front, where that is what counts.
    front: Option<Front<Objectives>>,
}

impl Optimum {
    pub(super) fn new(truth: ProvenOptimum, case: &Case, frame: Option<Frame>) -> Option<Self> {
        Some(match case.renting_ratio {
            Some(ratio) => Self { value: best_score(&truth.points, ratio)?, front: None },
            None => Self { value: frame?.hypervolume(&truth.points), front: Some(truth.points) },
        })
    }

    /// The share of the true front's points that a run has, up to the rounding of published times.
    pub fn share_found(&self, run: &RunResult) -> Option<f64> {
        let is_found = |point: &&Objectives| {
            let front = run.unthinned.as_ref().unwrap_or(&run.front);
            let richer = front.get(front.partition_point(|own| own.profit < point.profit));
            richer.is_some_and(|own| Objectives { profit: point.profit, ..*own }.agree_with(**point))
        };
        self.front.as_ref().map(|front| front.iter().filter(is_found).count() as f64 / front.len() as f64)
    }

    /// The study's `tolerance` is only for scores that were rounded for print.
    pub fn is_reached(&self, run: &RunResult, tolerance: f64) -> bool {
        let slack =
            if matches!(run.run.work, Work::Task(_)) { ROUNDING * self.value.abs() } else { tolerance };
        self.share_found(run)
            .map_or(run.value.is_some_and(|value| value >= self.value - slack), |share| share == 1.0)
    }
}
