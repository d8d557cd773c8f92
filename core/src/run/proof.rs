//! From what the exact search has established to what may be said of a run's result.

use std::sync::{Arc, Mutex, PoisonError};

use super::{FrontRecord, ProofRecord};
use crate::plugin::{Finding, Limit};
use crate::problem::{Evaluated, Instance, Objectives, Tour};
use crate::quality::{Front, hypervolume};

/// A score counts as the optimum within this share of its profit plus its rent.
const TOLERANCE: f64 = 1e-9;

/// Keeps the strongest finding that bears on the run's own problem. Clones share it.
#[derive(Clone, Debug, Default)]
pub(super) struct Evidence {
    pub tour: Option<Tour>,
    score_ratio: Option<f64>,
    strongest: Arc<Mutex<Option<Finding>>>,
}

impl Evidence {
    pub fn new(tour: Option<Tour>, score_ratio: Option<f64>) -> Self {
        Self { tour, score_ratio, strongest: Arc::default() }
    }

    /// The bound that needs no time: all profit, in no time.
    pub fn admit_the_obvious(&self, instance: &Instance) {
        let ideal = Objectives { time: 0.0, profit: instance.items().iter().map(|item| item.profit).sum() };
        let limit = match self.score_ratio {
            Some(ratio) => Limit::Score { ratio, most: ideal.score(ratio) },
            None => Limit::Front([ideal].into_iter().collect()),
        };
        self.admit(Finding { tour: self.tour.clone(), limit, is_tight: false });
    }

    pub fn admit(&self, finding: Finding) {
        let ratio = if let Limit::Score { ratio, .. } = finding.limit { Some(ratio) } else { None };
        let mut strongest = self.strongest.lock().unwrap_or_else(PoisonError::into_inner);
        if (&finding.tour, ratio) == (&self.tour, self.score_ratio)
            && strongest.as_ref().is_none_or(|known| strength(&finding) > strength(known))
        {
            *strongest = Some(finding);
        }
    }

    /// `reported` is held against the finding, so a solution that was lost on the way leaves the run unproven.
    pub fn verdict(
        &self,
        reported: &Front<Evaluated>,
        record: &FrontRecord,
        cap: usize,
    ) -> Option<ProofRecord> {
        let Finding { tour, limit, is_tight } =
            self.strongest.lock().unwrap_or_else(PoisonError::into_inner).clone()?;
        if tour.as_ref().is_some_and(|tour| reported.iter().any(|found| found.solution().tour != *tour)) {
            return None;
        }
        let points = || reported.iter().map(Evaluated::objectives);
        let (is_reached, upper_bound, own) = match limit {
            Limit::Score { ratio, most } => {
                let reaches = |point: Objectives| {
                    most - point.score(ratio) <= TOLERANCE * (point.profit as f64 + ratio * point.time)
                };
                (
                    points().any(reaches),
                    Some(record.best_score.map_or(most, |own| most.max(own))),
                    record.best_score,
                )
            }
            Limit::Front(ceiling) => {
                let is_true = |point: Objectives| {
                    ceiling
                        .binary_search_by_key(&point.profit, |known| known.profit)
                        .is_ok_and(|at| ceiling[at] == point)
                };
                let is_all = reported.len() == ceiling.len().min(cap);
                (
                    is_all && points().all(is_true),
                    record.bounds.map(|bounds| hypervolume(&ceiling, bounds)),
                    record.hypervolume,
                )
            }
        };
        let gap = upper_bound.zip(own).map(|(upper_bound, own)| upper_bound - own);
        Some(ProofRecord { proven: is_tight && is_reached, upper_bound, gap, given_tour: tour.is_some() })
    }
}

fn strength(finding: &Finding) -> (bool, f64) {
    let lowness = match &finding.limit {
        Limit::Score { most, .. } => -most,
        // Its mean time over all profits.
        Limit::Front(ceiling) => {
            let below = [0].into_iter().chain(ceiling.iter().map(|point| point.profit + 1));
            let area: f64 = ceiling
                .iter()
                .zip(below)
                .map(|(point, least)| point.time * (point.profit + 1 - least) as f64)
                .sum();
            area / ceiling.last().map_or(1, |last| last.profit + 1) as f64
        }
    };
    (finding.is_tight, lowness)
}
