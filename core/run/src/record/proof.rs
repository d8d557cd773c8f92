//! From what the exact search has established to what may be said of a run's result.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use bittp_core::problem::{Evaluated, Instance, Objectives, Tour};
use bittp_core::quality::{Bounds, Front, hypervolume};
use bittp_exact::{Bound, Certificate, Finding, Halt, Limit};

use super::bound_timeline::{BoundTimeline, upper_bound};
use super::ceiling::{coarsened, holds};
use super::{Ending, FrontRecord, ProofRecord, RunRecord};

/// A score counts as the optimum within this share of its profit plus its rent.
pub(super) const TOLERANCE: f64 = 1e-9;

/// What the findings that bear on the run's own problem come to. Clones share it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Evidence {
    pub tour: Option<Tour>,
    score_ratio: Option<f64>,
    /// When the run began. Without a run, no descent is kept.
    started: Option<Instant>,
    known: Arc<Mutex<Known>>,
}

#[derive(Debug, Default)]
struct Known {
    /// The first bound that is tight, or else all of them together.
    strongest: Option<Arc<Bound>>,
    /// All of them together, in any case. A tight one must not hide that an earlier bound was lower.
    lowest: Option<Arc<Limit>>,
    descent: BoundTimeline,
    /// Why searches have ended unfinished. In a band they leave no other trace.
    halts: BTreeSet<Halt>,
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

    fn strongest(&self) -> Option<Arc<Bound>> {
        self.known().strongest.clone()
    }

    pub fn descent(&self) -> BoundTimeline {
        self.known().descent.clone()
    }

    pub fn take(&self, finding: &Finding, instance: &Instance) {
        self.known().halts.extend(finding.halt());
        finding.bound_on(instance).inspect(|&bound| self.admit(bound.clone()));
    }

    pub fn admit(&self, bound: Bound) {
        let Known { strongest, lowest, descent, .. } = &mut *self.known();
        let is_of_the_run = match bound.limit {
            Limit::Score { ratio, .. } => bound.tour == self.tour && self.score_ratio == Some(ratio),
            Limit::Front(_) => bound.tour == self.tour && self.score_ratio.is_none(),
            Limit::Refuted => true,
        };
        if !is_of_the_run {
            return;
        }
        let both = lowest.as_ref().map_or_else(|| bound.limit.clone(), |earlier| earlier.and(&bound.limit));
        *lowest = Some(Arc::new(both.clone()));
        let bound = match (&both, strongest.as_deref()) {
            (Limit::Refuted, _) => Bound { limit: both, ..bound },
            (_, Some(Bound { is_tight: true, .. })) => return,
            _ if bound.is_tight => bound,
            (_, Some(earlier)) if are_level(&earlier.limit, &both) => return,
            // A certificate cannot show what another method has taken from the bound.
            (_, Some(earlier)) if !bound.trees.is_empty() => {
                Bound { limit: both, trees: earlier.trees.and(&bound.trees), ..bound }
            }
            _ => Bound { limit: both, ..bound },
        };
        if let Some(started) = self.started
            && strongest.as_ref().is_none_or(|earlier| !are_level(&earlier.limit, &bound.limit))
        {
            descent.add(started.elapsed().as_secs_f64(), &bound.limit);
        }
        *strongest = Some(Arc::new(bound));
    }

    /// `points` is only called if there is a bound.
    pub fn live_bound(
        &self,
        points: impl FnOnce() -> Front<Objectives>,
        bounds: Option<Bounds>,
    ) -> Option<LiveBound> {
        let (bound, points) = (self.strongest()?, points());
        let own = match self.score_ratio {
            Some(ratio) => points.iter().map(|point| point.score(ratio)).reduce(f64::max)?,
            None => hypervolume(&points, bounds.filter(|_| !points.is_empty())?),
        };
        let (most, given_tour) = (upper_bound(&bound.limit, bounds)?, self.tour.is_some());
        // A refiner that leaves the given tour can pass its bound, which then says nothing of the run. Otherwise `judge` fails the run.
        (own - most <= TOLERANCE * most.abs()).then(|| LiveBound {
            upper_bound: most.max(own),
            gap: (most - own).max(0.0),
            is_on_score: self.score_ratio.is_some(),
            given_tour,
        })
    }

    /// What shows that a bound is false, in words. `solutions` are all that the run has.
    fn refutation<'a>(&self, solutions: impl Iterator<Item = &'a Evaluated>) -> Option<String> {
        let (strongest, lowest) = (self.strongest()?, self.known().lowest.clone()?);
        let of_the_search: &[Objectives] = match &*strongest {
            Bound { limit: Limit::Refuted, .. } => return Some("a solution that it met".into()),
            Bound { limit: Limit::Front(true_front), is_tight: true, .. } => true_front,
            _ => &[],
        };
        let is_beyond = |point: &Objectives| match &*lowest {
            &Limit::Score { ratio, most } => point.score(ratio) - most > tolerance(*point, ratio),
            Limit::Front(ceiling) => {
                ceiling.admits(Objectives { time: point.time * (1.0 + TOLERANCE), ..*point })
            }
            Limit::Refuted => true,
        };
        let bounded =
            solutions.filter(|one| self.tour.as_ref().is_none_or(|tour| *tour == one.solution().tour));
        let beyond =
            bounded.map(Evaluated::objectives).chain(of_the_search.iter().copied()).find(is_beyond)?;
        Some(format!("the solution with time {} and profit {}", beyond.time, beyond.profit))
    }

    /// Takes every bound from `record`, and makes the run a failure.
    fn withdraw(&self, evidence: &str, record: &mut RunRecord) {
        let message = format!(
            "the proof is withdrawn, since a bound of the exact search is beaten by {evidence}. The solutions are valid. \
            This is a fault in bittp: please report it, with the instance and run.json"
        );
        let (whole, given_tour) = (self.score_ratio.is_none().then_some(false), self.tour.is_some());
        record.proof = Some(ProofRecord { proven: false, whole, given_tour, ..ProofRecord::default() });
        match record.ending {
            Ending::Running | Ending::Failed { .. } => record.notes.push(message),
            _ => record.ending = Ending::Failed { message },
        }
    }

    /// Writes into `record` what is proven of `reported`, the points that it describes. They were chosen from `solutions`. Gives the
    /// certificate of that, if it has one.
    pub fn judge<'a>(
        &self,
        reported: &Front<Evaluated>,
        solutions: impl Iterator<Item = &'a Evaluated>,
        record: &mut RunRecord,
        cap: usize,
    ) -> Option<Certificate> {
        record.has_unfinished_proof = !self.known().halts.is_empty();
        if let Some(evidence) = self.refutation(solutions) {
            self.withdraw(&evidence, record);
            return None;
        }
        let bound = self.strongest();
        record.proof = bound.as_ref().and_then(|bound| verdict(bound, reported, &record.front, cap));
        if let Some(Bound { limit: Limit::Front(ceiling), .. }) = bound.as_deref()
            && record.proof.is_some_and(|proof| proof.whole == Some(false))
        {
            let proven = reported.iter().map(Evaluated::objectives).filter(|&point| holds(ceiling, point));
            record.ceiling = coarsened(ceiling, &Vec::from_iter(proven)).to_vec();
        }
        // The exact search gives up just before the limit, which leaves the scalarizer time to say that it has no more.
        if record.ending == Ending::Finished && self.known().halts.contains(&Halt::Time) {
            record.ending = Ending::TimeLimit;
        }
        Certificate::of(bound.as_deref()?, &record.instance.sha256).filter(|_| record.proof.is_some())
    }
}

pub(super) fn tolerance(point: Objectives, ratio: f64) -> f64 {
    TOLERANCE * (point.profit as f64 + ratio * point.time)
}

fn are_level(one: &Limit, other: &Limit) -> bool {
    match (one, other) {
        (Limit::Score { most, .. }, Limit::Score { most: other, .. }) => most == other,
        (Limit::Front(one), Limit::Front(other)) => one[..] == other[..],
        _ => false,
    }
}

/// `reported` is held against the bound, so a solution that was lost on the way leaves the run unproven.
fn verdict(
    bound: &Bound,
    reported: &Front<Evaluated>,
    record: &FrontRecord,
    cap: usize,
) -> Option<ProofRecord> {
    let &Bound { ref tour, ref limit, is_tight, ref trees } = bound;
    if tour.as_ref().is_some_and(|tour| reported.iter().any(|found| found.solution().tour != *tour)) {
        return None;
    }
    let (points, given_tour) = (|| reported.iter().map(Evaluated::objectives), tour.is_some());
    let has_certificate = !trees.is_empty();
    Some(match limit {
        Limit::Refuted => return None,
        &Limit::Score { ratio, most } => {
            let reaches = |point: Objectives| most - point.score(ratio) <= tolerance(point, ratio);
            // Only rounding is left that could put the bound below the run's own score.
            let upper_bound = record.best_score.map_or(most, |own| most.max(own));
            ProofRecord {
                proven: is_tight && points().any(reaches),
                upper_bound: Some(upper_bound),
                gap: record.best_score.map(|own| upper_bound - own),
                given_tour,
                has_certificate,
                ..ProofRecord::default()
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
                has_certificate,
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
        self.proof.map_or(self.has_unfinished_proof, |proof| !proof.proven)
    }

    /// Whether its front is proven to be the whole true one. None if the record does not show it.
    #[doc(hidden)]
    pub fn has_whole_front(&self) -> Option<bool> {
        self.proof
            .filter(|proof| proof.proven && self.score.is_none())
            .map_or(Some(false), |proof| proof.whole)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::Selection;
    use bittp_core::problem::{Item, Packing, Solution, Thief};

    /// The record of a run with these bounds, each with whether it is tight. Its solution has the tour 0 1 2, time 3 and profit 5.
    fn judged(bounds: &[(Limit, bool)], ratio: Option<f64>, given: Option<[u32; 3]>) -> RunRecord {
        let (item, thief) =
            (Item { profit: 5, weight: 0, city: 1 }, Thief { capacity: 1, min_speed: 1.0, max_speed: 1.0 });
        let instance = Instance::with_distances(3, |_, _| 1, vec![item], thief).unwrap();
        let mut packing = Packing::empty(1);
        packing.set(0, true);
        let found = instance.evaluate(Solution { tour: Tour::new(&[0, 1, 2]).unwrap(), packing }).unwrap();
        let evidence = Evidence::new(given.map(|cities| Tour::new(&cities).unwrap()), ratio, Instant::now());
        for (limit, is_tight) in bounds.iter().cloned() {
            evidence.admit(Bound { tour: evidence.tour.clone(), limit, is_tight, trees: Default::default() });
        }
        let begun = RunRecord::begun(&instance, serde_json::Value::Null, Vec::new());
        let selection = Selection { max_points: 9, score_ratio: ratio, evidence, ..Selection::default() };
        let output = selection.output(&[found], RunRecord { ending: Ending::Finished, ..begun }, &instance);
        assert_eq!(output.front.len(), 1);
        output.record
    }

    #[test]
    fn a_bound_that_a_solution_beats_is_withdrawn_and_fails_the_run() {
        let score = |most| Limit::Score { ratio: 1.0, most };
        let front = |time, profit| Limit::Front(Front::from_iter([Objectives { time, profit }]));
        for (ratio, true_limit, false_limits) in [
            (Some(1.0), score(2.0), vec![score(1.999), Limit::Refuted]),
            (None, front(3.0, 5), vec![front(3.001, 5), front(1.0, 4), Limit::Refuted]),
        ] {
            let truth = (true_limit, true);
            let sound = judged(std::slice::from_ref(&truth), ratio, None);
            assert!(sound.ending == Ending::Finished && sound.proof.unwrap().proven);
            for limit in false_limits {
                let [loose, tight] = [false, true].map(|is_tight| (limit.clone(), is_tight));
                for bounds in [vec![tight], vec![loose.clone(), truth.clone()], vec![truth.clone(), loose]] {
                    for given in [None, Some([0, 1, 2])] {
                        let record = judged(&bounds, ratio, given);
                        let proof = record.proof.unwrap();
                        assert!(matches!(record.ending, Ending::Failed { .. }), "{bounds:?}");
                        assert!(!proof.proven && proof.upper_bound.is_none() && record.ceiling.is_empty());
                    }
                }
            }
        }
    }

    #[test]
    fn rounding_and_other_tours_refute_nothing() {
        let score = |most| [(Limit::Score { ratio: 1.0, most }, true)];
        let rounded = judged(&score(2.0 - 1e-12), Some(1.0), None);
        assert!(rounded.ending == Ending::Finished && rounded.proof.unwrap().proven);
        let elsewhere = judged(&score(1.0), Some(1.0), Some([0, 2, 1]));
        assert!(elsewhere.ending == Ending::Finished && elsewhere.proof.is_none());
    }
}
