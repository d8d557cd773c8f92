//! What the run record keeps of the rounds: the first subproblems, and the front from time to time.

use super::course::is_due;
use super::{ProgressRecord, SubproblemRecord, SubproblemStatus};
use crate::problem::{Evaluated, Objectives, Subproblem};
use crate::quality::{Front, hypervolume};
use crate::run::RunOutput;
use crate::run::job::Outcome;

const SUBPROBLEMS_LISTED: usize = 200;

#[derive(Default)]
pub(in crate::run) struct History {
    subproblems: Vec<SubproblemRecord>,
    subproblems_omitted: u64,
    /// Seconds, rounds and points. The hypervolume has to wait for the final bounds.
    snapshots: Vec<(f64, u64, Front<Objectives>)>,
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
        is_due(self.snapshots.last().map(|&(last, ..)| last), seconds)
    }

    pub fn add_snapshot(&mut self, seconds: f64, rounds: u64, points: Front<Objectives>) {
        self.snapshots.push((seconds, rounds, points));
    }

    /// Its front is the last snapshot.
    pub fn write_into(mut self, RunOutput { front, mut record, .. }: RunOutput) -> RunOutput {
        self.add_snapshot(record.seconds, record.rounds, front.iter().map(Evaluated::objectives).collect());
        let progress = |(seconds, rounds, points): &(f64, u64, Front<Objectives>)| ProgressRecord {
            seconds: *seconds,
            rounds: *rounds,
            points: points.len(),
            hypervolume: record.front.bounds.map(|bounds| hypervolume(points, bounds)),
            score: record
                .score
                .and_then(|aim| points.iter().map(|point| point.score(aim.renting_ratio)).reduce(f64::max)),
        };
        record.progress = self.snapshots.iter().map(progress).collect();
        (record.subproblems, record.subproblems_omitted) = (self.subproblems, self.subproblems_omitted);
        let history = self.snapshots.into_iter().map(|(seconds, _, points)| (seconds, points)).collect();
        RunOutput { front, record, history }
    }
}
