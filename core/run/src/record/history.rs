//! What the run record keeps of the rounds: the first subproblems, and the front and its bound from time to time.

use std::sync::Arc;

use bittp_core::problem::{Evaluated, Objectives, Subproblem};
use bittp_core::quality::{Front, hypervolume};
use bittp_exact::Limit;

use super::bound_timeline::{BoundTimeline, upper_bound};
use super::front_timeline::is_due;
use super::readings::Readings;
use super::{ProgressRecord, SubproblemRecord, SubproblemStatus};
use crate::RunOutput;
use crate::job::Outcome;

const SUBPROBLEMS_LISTED: usize = 200;

#[derive(Default)]
pub(crate) struct History {
    subproblems: Vec<SubproblemRecord>,
    subproblems_omitted: u64,
    snapshots: Vec<Snapshot>,
}

struct Snapshot {
    seconds: f64,
    rounds: u64,
    points: Front<Objectives>,
    limit: Option<Arc<Limit>>,
}

impl History {
    pub fn add_round(&mut self, round: u64, subproblems: &[Subproblem], outcomes: &[Option<Outcome>]) {
        if self.subproblems.len() >= SUBPROBLEMS_LISTED {
            self.subproblems_omitted += subproblems.len() as u64;
            return;
        }
        for (index, (subproblem, outcome)) in subproblems.iter().zip(outcomes).enumerate() {
            let result =
                outcome.as_ref().and_then(|outcome| outcome.best.as_ref()).map(Evaluated::objectives);
            self.subproblems.push(SubproblemRecord {
                round,
                index,
                time_weight: subproblem.time_weight,
                profit_weight: subproblem.profit_weight,
                band: subproblem.band,
                time_cap: subproblem.time_cap,
                reference: subproblem.reference,
                status: match (outcome, result) {
                    (None, _) => SubproblemStatus::NotStarted,
                    (_, None) => SubproblemStatus::NoSolution,
                    _ => SubproblemStatus::Solved,
                },
                result,
                iterations: outcome.as_ref().map(|outcome| outcome.iterations.clone()).unwrap_or_default(),
            });
        }
    }

    pub fn wants_snapshot(&self, seconds: f64) -> bool {
        is_due(self.snapshots.last().map(|last| last.seconds), seconds)
    }

    pub fn add_snapshot(
        &mut self,
        seconds: f64,
        rounds: u64,
        points: Front<Objectives>,
        descent: &BoundTimeline,
    ) {
        self.snapshots.push(Snapshot { seconds, rounds, points, limit: descent.at(seconds) });
    }

    /// The snapshots of a round that `began` with the points `before`: those of its `course`, and one for each fall of the bound.
    pub fn add_course(
        &mut self,
        (began, rounds): (f64, u64),
        before: impl FnOnce() -> Front<Objectives>,
        mut course: Vec<(f64, Front<Objectives>)>,
        descent: &BoundTimeline,
    ) {
        if descent.falls_after(began).next().is_some() {
            let before = before();
            let with_points = |fall: f64| {
                let latest = course.iter().rfind(|(seconds, _)| *seconds <= fall);
                (fall, latest.map_or(&before, |(_, points)| points).clone())
            };
            let falls: Vec<_> = descent.falls_after(began).map(with_points).collect();
            course.extend(falls);
            course.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        for (seconds, points) in course {
            self.add_snapshot(seconds, rounds, points, descent);
        }
    }

    /// A snapshot of the moment at which `best` was found, unless one has it by then. `capped` applies the cap on points.
    pub fn add_best(
        &mut self,
        (best, seconds, rounds): (Objectives, f64, u64),
        capped: impl FnOnce(&Front<Objectives>) -> Front<Objectives>,
        descent: &BoundTimeline,
    ) {
        let place = self.snapshots.partition_point(|one| one.seconds <= seconds);
        let mut points = self.snapshots[..place].last().map(|last| last.points.clone()).unwrap_or_default();
        if !points.contains(&best) {
            points.insert(best);
            let (points, limit) = (capped(&points), descent.at(seconds));
            self.snapshots.insert(place, Snapshot { seconds, rounds, points, limit });
        }
    }

    /// Its front is the last snapshot.
    pub fn write_into(
        mut self,
        RunOutput { front, mut record, certificate, .. }: RunOutput,
        readings: &Readings,
    ) -> RunOutput {
        let points = front.iter().map(Evaluated::objectives).collect();
        self.snapshots.push(Snapshot { seconds: record.seconds, rounds: record.rounds, points, limit: None });
        let (bounds, final_bound) = (record.front.bounds, record.proof.and_then(|proof| proof.upper_bound));
        let cpu_seconds_at =
            |seconds| Some(readings.cpu_seconds_at(seconds, (record.seconds, record.cpu_seconds?)));
        let best_score =
            |points: &[Objectives], ratio| points.iter().map(|point| point.score(ratio)).reduce(f64::max);
        let progress = |Snapshot { seconds, rounds, points, limit }: &Snapshot| ProgressRecord {
            seconds: *seconds,
            cpu_seconds: cpu_seconds_at(*seconds),
            rounds: *rounds,
            points: points.len(),
            hypervolume: bounds.map(|bounds| hypervolume(points, bounds)),
            score: record.score.and_then(|aim| best_score(points, aim.renting_ratio)),
            upper_bound: final_bound.and(limit.as_ref()).and_then(|limit| upper_bound(limit, bounds)),
        };
        record.progress = self.snapshots.iter().map(progress).collect();
        end_with(&mut record.progress, final_bound);
        (record.subproblems, record.subproblems_omitted) = (self.subproblems, self.subproblems_omitted);
        let history = self.snapshots.into_iter().map(|one| (one.seconds, one.points)).collect();
        RunOutput { front, record, history, certificate }
    }
}

/// Gives the last entry the run's own bound. Rounding or a coarser ceiling can leave a bound just below a later one; it is then raised,
/// which is safe.
fn end_with(progress: &mut [ProgressRecord], bound: Option<f64>) {
    let (Some((last, earlier)), Some(mut later)) = (progress.split_last_mut(), bound) else { return };
    last.upper_bound = bound;
    for bound in earlier.iter_mut().rev().filter_map(|entry| entry.upper_bound.as_mut()) {
        later = later.max(*bound);
        *bound = later;
    }
}

#[test]
fn each_fall_within_a_call_has_the_front_of_its_moment() {
    let front = |profit| Front::from_iter([Objectives { time: 1.0, profit }]);
    let (mut history, mut descent) = (History::default(), BoundTimeline::default());
    for (seconds, most) in [(0.1, 90.0), (2.0, 50.0), (4.0, 40.0), (8.0, 30.0)] {
        descent.add(seconds, &Limit::Score { ratio: 1.0, most });
    }
    history.add_course((1.0, 3), || front(10), vec![(5.0, front(20))], &descent);
    let seen = history.snapshots.iter().map(|one| {
        (one.seconds, one.points[0].profit, upper_bound(one.limit.as_ref().unwrap(), None).unwrap())
    });
    assert_eq!(Vec::from_iter(seen), [(2.0, 10, 50.0), (4.0, 10, 40.0), (5.0, 20, 40.0), (8.0, 20, 30.0)]);
}
