//! From what the exact search has established to what may be said of a run's result.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::ceiling::{coarsened, holds};
use super::descent::{Descent, upper_bound};
use super::{Ending, FrontRecord, ProofRecord, RunRecord};
use crate::plugin::{Finding, Limit};
use crate::problem::{Evaluated, Instance, Objectives, Tour};
use crate::quality::{Bounds, Front, hypervolume};
use crate::search::exact::{first_front_bound, first_score_bound};
use crate::toolkit::ExactSearch;

/// A score counts as the optimum within this share of its profit plus its rent.
const TOLERANCE: f64 = 1e-9;

/// What the findings that bear on the run's own problem come to. Clones share it.
#[derive(Clone, Debug, Default)]
pub(in crate::run) struct Evidence {
    pub tour: Option<Tour>,
    score_ratio: Option<f64>,
    /// When the run began. Without a run, no descent is kept.
    started: Option<Instant>,
    known: Arc<Mutex<Known>>,
}

#[derive(Debug, Default)]
struct Known {
    strongest: Option<Arc<Finding>>,
    descent: Descent,
}

/// The bound of a run that is going on.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LiveBound {
    /// On the score, or else on the hypervolume.
    pub upper_bound: f64,
    /// That less the value of all points so far, before the cap on points.
    pub gap: f64,
    pub is_on_score: bool,
    pub given_tour: bool,
}

impl Evidence {
    pub fn new(tour: Option<Tour>, score_ratio: Option<f64>, started: Instant) -> Self {
        Self { tour, score_ratio, started: Some(started), known: Arc::default() }
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn strongest(&self) -> Option<Arc<Finding>> {
        self.known().strongest.clone()
    }

    pub fn descent(&self) -> Descent {
        self.known().descent.clone()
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
        if (&finding.tour, ratio) != (&self.tour, self.score_ratio) {
            return;
        }
        let Known { strongest, descent } = &mut *self.known();
        let both = match strongest.as_deref() {
            Some(earlier) => earlier.clone().and(finding),
            None => finding,
        };
        if let Some(started) = self.started
            && strongest.as_ref().is_none_or(|earlier| !are_level(&earlier.limit, &both.limit))
        {
            descent.add(started.elapsed().as_secs_f64(), &both.limit);
        }
        *strongest = Some(Arc::new(both));
    }

    /// `points` is only called if there is a bound. Without `bounds`, a hypervolume is within the points' own.
    pub fn live_bound(
        &self,
        points: impl FnOnce() -> Front<Objectives>,
        bounds: Option<Bounds>,
    ) -> Option<LiveBound> {
        let (finding, points) = (self.strongest()?, points());
        let bounds = bounds.or(Bounds::of(&points));
        let own = match self.score_ratio {
            Some(ratio) => points.iter().map(|point| point.score(ratio)).reduce(f64::max)?,
            None => hypervolume(&points, bounds?),
        };
        let (most, given_tour) = (upper_bound(&finding.limit, bounds)?, self.tour.is_some());
        // A refiner that leaves the given tour can pass its bound, which then says nothing of the run.
        (own - most <= TOLERANCE * most.abs()).then(|| LiveBound {
            upper_bound: most.max(own),
            gap: (most - own).max(0.0),
            is_on_score: self.score_ratio.is_some(),
            given_tour,
        })
    }

    /// Writes into `record` what is proven of `reported`, the points that it describes.
    pub fn judge(&self, reported: &Front<Evaluated>, record: &mut RunRecord, cap: usize) {
        let finding = self.strongest();
        record.proof = finding.as_ref().and_then(|finding| verdict(finding, reported, &record.front, cap));
        if let Some(Finding { limit: Limit::Front(ceiling), .. }) = finding.as_deref()
            && record.proof.is_some_and(|proof| proof.whole == Some(false))
        {
            let proven = reported.iter().map(Evaluated::objectives).filter(|&point| holds(ceiling, point));
            record.ceiling = coarsened(ceiling, &Vec::from_iter(proven)).to_vec();
        }
        // The exact search gives up just before the limit, which leaves the scalarizer time to say that it has no more.
        if record.ending == Ending::Finished
            && record.notes.iter().any(|note| ExactSearch::ran_out_of_time(note))
        {
            record.ending = Ending::TimeLimit;
        }
    }
}

fn are_level(one: &Limit, other: &Limit) -> bool {
    match (one, other) {
        (Limit::Score { most, .. }, Limit::Score { most: other, .. }) => most == other,
        (Limit::Front(one), Limit::Front(other)) => one[..] == other[..],
        _ => false,
    }
}

/// `reported` is held against the finding, so a solution that was lost on the way leaves the run unproven.
fn verdict(
    finding: &Finding,
    reported: &Front<Evaluated>,
    record: &FrontRecord,
    cap: usize,
) -> Option<ProofRecord> {
    let &Finding { ref tour, ref limit, is_tight } = finding;
    if tour.as_ref().is_some_and(|tour| reported.iter().any(|found| found.solution().tour != *tour)) {
        return None;
    }
    let (points, given_tour) = (|| reported.iter().map(Evaluated::objectives), tour.is_some());
    Some(match limit {
        &Limit::Score { ratio, most } => {
            let reaches = |point: Objectives| {
                most - point.score(ratio) <= TOLERANCE * (point.profit as f64 + ratio * point.time)
            };
            let upper_bound = record.best_score.map_or(most, |own| most.max(own));
            ProofRecord {
                proven: is_tight && points().any(reaches),
                whole: None,
                true_points: None,
                proven_points: None,
                upper_bound: Some(upper_bound),
                gap: record.best_score.map(|own| upper_bound - own),
                given_tour,
            }
        }
        Limit::Front(ceiling) => {
            let proven_points = points().filter(|&point| holds(ceiling, point)).count();
            let proven =
                is_tight && reported.len() == ceiling.len().min(cap) && proven_points == reported.len();
            let upper_bound = upper_bound(limit, record.bounds);
            ProofRecord {
                proven,
                whole: Some(proven && reported.len() == ceiling.len()),
                true_points: is_tight.then_some(ceiling.len()),
                proven_points: Some(proven_points),
                upper_bound,
                gap: upper_bound.zip(record.hypervolume).map(|(upper_bound, own)| upper_bound - own),
                given_tour,
            }
        }
    })
}

impl RunRecord {
    /// Whether its ceiling proves that `point`, which is a solution's, lies on the true front.
    #[doc(hidden)]
    pub fn ceiling_proves(&self, point: Objectives) -> bool {
        holds(&self.ceiling, point)
    }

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
