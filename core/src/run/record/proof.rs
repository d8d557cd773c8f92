//! From what the exact search has established to what may be said of a run's result.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Ending, FrontRecord, ProofRecord, RunRecord};
use crate::plugin::{Finding, Limit};
use crate::problem::{Evaluated, Instance, Objectives, Tour};
use crate::quality::{Front, hypervolume};
use crate::search::exact::{first_front_bound, first_score_bound};
use crate::toolkit::ExactSearch;

/// A score counts as the optimum within this share of its profit plus its rent.
const TOLERANCE: f64 = 1e-9;

/// What the findings that bear on the run's own problem come to. Clones share it.
#[derive(Clone, Debug, Default)]
pub(in crate::run) struct Evidence {
    pub tour: Option<Tour>,
    score_ratio: Option<f64>,
    strongest: Arc<Mutex<Option<Finding>>>,
}

impl Evidence {
    pub fn new(tour: Option<Tour>, score_ratio: Option<f64>) -> Self {
        Self { tour, score_ratio, strongest: Arc::default() }
    }

    /// The bound that takes no search. A run may end, or be saved, before the exact search has given one.
    pub fn admit_the_obvious(&self, instance: &Instance) {
        let limit = match self.score_ratio {
            Some(ratio) => {
                Limit::Score { ratio, most: first_score_bound(instance, self.tour.as_ref(), ratio) }
            }
            None => Limit::Front(first_front_bound(instance, self.tour.as_ref())),
        };
        self.admit(Finding { tour: self.tour.clone(), limit, is_tight: false });
    }

    pub fn admit(&self, finding: Finding) {
        let ratio = if let Limit::Score { ratio, .. } = finding.limit { Some(ratio) } else { None };
        if (&finding.tour, ratio) == (&self.tour, self.score_ratio) {
            let mut strongest = self.strongest.lock().unwrap_or_else(PoisonError::into_inner);
            *strongest = strongest.take().into_iter().chain([finding]).reduce(Finding::and);
        }
    }

    /// Writes into `record` what is proven of `reported`, the points that it describes.
    pub fn judge(&self, reported: &Front<Evaluated>, record: &mut RunRecord, cap: usize) {
        record.proof = self.verdict(reported, &record.front, cap);
        // The exact search gives up just before the limit, which leaves the scalarizer time to say that it has no more.
        if record.ending == Ending::Finished
            && record.notes.iter().any(|note| ExactSearch::ran_out_of_time(note))
        {
            record.ending = Ending::TimeLimit;
        }
    }

    /// `reported` is held against the finding, so a solution that was lost on the way leaves the run unproven.
    fn verdict(&self, reported: &Front<Evaluated>, record: &FrontRecord, cap: usize) -> Option<ProofRecord> {
        let Finding { tour, limit, is_tight } =
            self.strongest.lock().unwrap_or_else(PoisonError::into_inner).clone()?;
        if tour.as_ref().is_some_and(|tour| reported.iter().any(|found| found.solution().tour != *tour)) {
            return None;
        }
        let (points, given_tour) = (|| reported.iter().map(Evaluated::objectives), tour.is_some());
        Some(match limit {
            Limit::Score { ratio, most } => {
                let reaches = |point: Objectives| {
                    most - point.score(ratio) <= TOLERANCE * (point.profit as f64 + ratio * point.time)
                };
                let upper_bound = record.best_score.map_or(most, |own| most.max(own));
                ProofRecord {
                    proven: is_tight && points().any(reaches),
                    whole: None,
                    true_points: None,
                    upper_bound: Some(upper_bound),
                    gap: record.best_score.map(|own| upper_bound - own),
                    given_tour,
                }
            }
            Limit::Front(ceiling) => {
                let is_true = |point: Objectives| {
                    ceiling
                        .binary_search_by_key(&point.profit, |known| known.profit)
                        .is_ok_and(|at| ceiling[at] == point)
                };
                let proven = is_tight && reported.len() == ceiling.len().min(cap) && points().all(is_true);
                let upper_bound = record.bounds.map(|bounds| hypervolume(&ceiling, bounds));
                ProofRecord {
                    proven,
                    whole: Some(proven && reported.len() == ceiling.len()),
                    true_points: is_tight.then_some(ceiling.len()),
                    upper_bound,
                    gap: upper_bound.zip(record.hypervolume).map(|(upper_bound, own)| upper_bound - own),
                    given_tour,
                }
            }
        })
    }
}

impl RunRecord {
    /// Whether a proof was wanted or begun, of the result or of a subproblem's, and the run has none.
    #[doc(hidden)]
    pub fn lacks_its_proof(&self) -> bool {
        let was_cut_short = || self.notes.iter().any(|note| ExactSearch::was_cut_short(note));
        self.proof.map_or_else(was_cut_short, |proof| !proof.proven)
    }

    /// Whether its front is proven to be the whole true one. None if the record does not show it.
    ///
    /// One from before [`ProofRecord::whole`] shows it unless the front just fills its cap: its count of the points before
    /// the cap is the archive's, which may have lost some.
    #[doc(hidden)]
    pub fn has_whole_front(&self) -> Option<bool> {
        let Some(proof) = self.proof.filter(|proof| proof.proven && self.score.is_none()) else {
            return Some(false);
        };
        let (front, cap) = (&self.front, self.config["front"]["max_points"].as_u64());
        match proof.whole {
            None if front.points < front.points_before_cap => Some(false),
            None => cap.is_some_and(|cap| (front.points as u64) < cap).then_some(true),
            stated => stated,
        }
    }
}
