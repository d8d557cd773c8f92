//! A region that holds the true front. A bound at one ratio is a line that no missing point passes, and the region lies under all lines.
//!
//! A line first falls to the best value at its ratio. It then falls further, and lists the points that it passes, also those that no
//! weighted sum reaches. Only a point that it has passed is proven: a weighted sum rounds away the last digits of a time.

use bittp_core::problem::{Evaluated, Objectives, ProfitBand};
use bittp_core::quality::Front;

use super::effort::{Effort, side_by_side};
use super::task::Task;
use super::tree::Tree;
use crate::front::{staircase, time_under};
use crate::prover::Prover;
use crate::trusted::certificate;
use crate::trusted::problem::{Halt, Problem, Weights};

/// The ceiling has so many even steps, besides those at the points that it touches.
const CEILING_STEPS: u64 = 2048;

pub(super) struct Line {
    pub weights: Weights,
    pub tree: Tree,
    /// The level that the tree is to reach. Without one, that is the best value.
    pub goal: Option<f64>,
    /// The last tree that reached its goal, and its level.
    pub finished: Option<(certificate::Tree, f64)>,
    pub steps: usize,
}

impl Line {
    /// No solution has more value, unless a point that is found matches or dominates it.
    pub fn level(&self) -> f64 {
        self.finished.as_ref().map_or(f64::INFINITY, |finished| finished.1).min(self.tree.unmet())
    }
}

/// A place where a missing point may lie: at this profit or more, in less than this time.
pub(super) struct Corner {
    pub point: Objectives,
    /// The profit that it stands for.
    pub width: f64,
    /// The least time that the lines leave it, and the line that does so.
    pub least_time: f64,
    pub line: Option<usize>,
}

pub(super) struct Region<'a> {
    pub prover: &'a Prover<'a>,
    pub problem: &'a Problem,
    pub effort: Effort,
    /// Only missing points of these profits are wanted, and richer ones that dominate such a point.
    pub band: ProfitBand,
    /// The solutions known so far, of which there is at least one.
    pub found: Front<Evaluated>,
    pub lines: Vec<Line>,
}

impl<'a> Region<'a> {
    pub fn best(&self, weights: Weights) -> &Evaluated {
        let value = |one: &&Evaluated| weights.value(one.objectives());
        self.found.iter().max_by(|a, b| value(a).total_cmp(&value(b))).expect("it is not empty")
    }

    pub fn task(&self, weights: Weights) -> Task<'a> {
        let task =
            Task::to_beat(self.best(weights).objectives(), weights, self.prover, self.problem, self.effort);
        let task = Task { is_for_a_front: true, ..task };
        Task { wanted: task.roof(task.wanted), ..task }
    }

    fn levels(&self) -> Vec<(Weights, f64)> {
        self.lines.iter().map(|line| (line.weights, line.level())).collect()
    }

    pub fn certificate(&self) -> Vec<certificate::Tree> {
        let lowest = |line: &Line| match &line.finished {
            Some((tree, level)) if *level <= line.tree.unmet() => tree.clone(),
            _ => line.tree.certificate(),
        };
        self.lines.iter().filter(|line| line.level().is_finite()).map(lowest).collect()
    }

    /// Each solution is matched or dominated by one of these points.
    pub fn ceiling(&self) -> Front<Objectives> {
        let (levels, ideal) = (self.levels(), self.prover.ideal);
        let is_touched = |point: &Objectives| point.time <= time_under(&levels, ideal.time, point.profit);
        let points = || self.found.iter().map(Evaluated::objectives);
        // A step of one profit stands at each such point, and is left out, since no solution of that profit is faster.
        let touched: Vec<u64> = points().filter(is_touched).map(|point| point.profit).collect();
        let even = (0..=ideal.profit).step_by((ideal.profit / CEILING_STEPS + 1) as usize);
        let mut starts: Vec<u64> =
            even.chain(touched.iter().flat_map(|&profit| [profit, profit + 1])).collect();
        starts.retain(|&start| start <= ideal.profit);
        starts.sort_unstable();
        starts.dedup();
        let steps = staircase(starts, ideal.profit, ideal.time, levels.clone());
        points().chain(steps.filter(|step| touched.binary_search(&step.profit).is_err())).collect()
    }

    /// Both ends of each step of the front that is found, if the lines leave room for a faster point there.
    pub fn corners(&self) -> Vec<Corner> {
        let (levels, mut corners, mut least_profit) = (self.levels(), Vec::new(), 0);
        for point in self.found.iter().map(Evaluated::objectives) {
            let (low, high) = (least_profit.max(self.band.min), point.profit.min(self.band.max));
            for profit in [low, high].into_iter().filter(|_| low <= high) {
                let times = levels.chunks(1).map(|level| time_under(level, f64::NEG_INFINITY, profit));
                let highest = times.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
                let least_time = highest.map_or(0.0, |highest| highest.1).max(self.prover.ideal.time);
                let (width, line) = ((high + 1 - low) as f64, highest.map(|highest| highest.0));
                if least_time < point.time {
                    corners.push(Corner { point: Objectives { profit, ..point }, width, least_time, line });
                }
            }
            least_profit = point.profit + 1;
        }
        corners
    }

    /// Takes a step on each of the chosen lines.
    pub fn advance(&mut self, chosen: &[(usize, Task)]) -> Result<(), Halt> {
        let (all, held) = (self.prover.most_bytes, self.lines.iter().map(|line| line.tree.bytes()).sum());
        let most_bytes = all.checked_sub(held).filter(|&left| left > all / 2).ok_or(Halt::Memory)?;
        let task_of = |index: usize| chosen.iter().find(|one| one.0 == index).map(|one| one.1);
        let mut jobs = Vec::from_iter(
            self.lines.iter_mut().enumerate().filter_map(|(index, line)| Some((line, task_of(index)?))),
        );
        let outcome = side_by_side(
            &mut jobs,
            &Task { most_bytes, ..chosen[0].1 },
            &mut self.found,
            |(line, task), most_bytes, found| {
                line.steps += 1;
                line.tree.advance(&Task { most_bytes, ..*task }, found)
            },
        );
        let is_refuted =
            |line: &Line| line.tree.is_refuted_by(line.weights.value(self.best(line.weights).objectives()));
        if self.lines.iter().any(is_refuted) { Err(Halt::Refuted) } else { outcome }
    }
}
