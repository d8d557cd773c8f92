//! The result of a run, at its end or on the way.

use bittp_core::problem::{Evaluated, Instance, Objectives};
use bittp_core::quality::{Bounds, Front, best_subset, hypervolume, select_points_within};
use bittp_exact::Certificate;

use super::record::proof::Evidence;
use super::{FrontRecord, RunRecord, ScoreRecord};

/// The result of a run, however it ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOutput {
    /// The points to report.
    pub front: Front<Evaluated>,
    /// How they came about.
    pub record: RunRecord,
    /// The seconds and the points behind each entry of [`RunRecord::progress`].
    pub history: Vec<(f64, Front<Objectives>)>,
    /// What the bound of [`RunRecord::proof`] can be derived from, if it comes from the walks.
    pub certificate: Option<Certificate>,
}

impl RunOutput {
    /// One that was kept as its front, its record and its certificate. It has no history.
    #[doc(hidden)]
    pub fn restored(front: Front<Evaluated>, record: RunRecord, certificate: Option<Certificate>) -> Self {
        Self { front, record, history: Vec::new(), certificate }
    }
}

/// What a run reports of the solutions that it has.
#[derive(Clone, Debug, Default)]
pub(super) struct Selection {
    /// Kept apart from the archive, so that no archive can make a run end worse than it began.
    pub starts: Vec<Evaluated>,
    pub max_points: usize,
    /// The config's, which the choice of points heeds.
    pub bounds: Option<Bounds>,
    /// Those of every reported hypervolume. No choice depends on them.
    pub measured_in: Option<Bounds>,
    /// Set in a run for the single-objective score.
    pub score_ratio: Option<f64>,
    pub evidence: Evidence,
}

impl Selection {
    /// The best points of the starts and `found`, with `record` filled in for them. It has no history.
    pub fn output(&self, found: &[Evaluated], mut record: RunRecord, instance: &Instance) -> RunOutput {
        let all: Front<Evaluated> = self.starts.iter().chain(found).cloned().collect();
        let front = self.points(&all, instance);
        for finder in front.iter().filter_map(|entry| entry.finder()) {
            record.components[finder as usize].front_points += 1;
        }
        record.front = FrontRecord {
            points: front.len(),
            points_before_cap: all.len(),
            bounds: self.measured_in,
            bounds_are_extremes: false,
            hypervolume: self.measured_in.map(|bounds| hypervolume(&front, bounds)),
            fastest: front.first().map(Evaluated::objectives),
            richest: front.last().map(Evaluated::objectives),
            best_score: front.iter().filter_map(|entry| instance.score(entry.objectives())).reduce(f64::max),
        };
        if let Some((renting_ratio, best)) =
            self.score_ratio.zip(self.best_scoring(&front).map(|best| front[best].objectives()))
        {
            record.front.best_score = Some(best.score(renting_ratio));
            record.score = Some(ScoreRecord { renting_ratio, best });
        }
        let certificate =
            self.evidence.judge(&front, self.starts.iter().chain(found), &mut record, self.max_points);
        RunOutput { front, record, history: Vec::new(), certificate }
    }

    /// The points of `front` that are kept under the cap.
    pub fn points<T: AsRef<Objectives> + Clone>(&self, front: &Front<T>, instance: &Instance) -> Front<T> {
        let Some(best) = self.best_scoring(front) else {
            return select_points_within(front, self.max_points, instance, self.bounds);
        };
        let mut chosen = best_subset(front, self.max_points, Some(best));
        if !chosen.contains(&best) {
            chosen[0] = best;
        }
        chosen.into_iter().map(|index| front[index].clone()).collect()
    }

    /// Its index, in a run for the score.
    pub fn best_scoring(&self, points: &[impl AsRef<Objectives>]) -> Option<usize> {
        let ratio = self.score_ratio?;
        let score = |&index: &usize| points[index].as_ref().score(ratio);
        (0..points.len()).max_by(|a, b| score(a).total_cmp(&score(b)))
    }
}
