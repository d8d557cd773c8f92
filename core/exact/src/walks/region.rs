//! A region that holds the true front. A bound at one ratio is a line that no missing point passes, and the region lies under all lines.
//!
//! A line first falls to the best value at its ratio. It then falls further, and lists the points that it passes, also those that no
//! weighted sum reaches. Only a point that it has passed is proven: a weighted sum rounds away the last digits of a time.

use bittp_core::problem::{Evaluated, Objectives};
use bittp_core::quality::Front;

use super::effort::Effort;
use super::task::Task;
use super::tree::Tree;
use crate::front::{staircase, time_under};
use crate::lines::Weights;
use crate::pass::Halt;
use crate::prover::Prover;

/// The ceiling has so many even steps, besides those at the points that it touches.
const CEILING_STEPS: u64 = 2048;

pub(super) struct Line {
    pub weights: Weights,
    pub tree: Tree,
    /// Whether the best value is proven. The tree then looks below it.
    pub is_past_optimum: bool,
    pub steps: usize,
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
    pub effort: Effort,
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
        Task::to_beat(self.best(weights).objectives(), weights, self.prover, self.effort)
    }

    /// By line: no solution has more value, unless a point that is found matches or dominates it.
    fn levels(&self) -> Vec<(Weights, f64)> {
        let level = |line: &Line| match line.is_past_optimum {
            true => line.tree.unmet(),
            false => line.tree.unmet().max(self.task(line.weights).roof()),
        };
        self.lines.iter().map(|line| (line.weights, level(line))).collect()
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
            for profit in [least_profit, point.profit] {
                let times = levels.chunks(1).map(|level| time_under(level, f64::NEG_INFINITY, profit));
                let highest = times.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
                let least_time = highest.map_or(0.0, |highest| highest.1).max(self.prover.ideal.time);
                let (width, line) =
                    ((point.profit + 1 - least_profit) as f64, highest.map(|highest| highest.0));
                if least_time < point.time {
                    corners.push(Corner { point: Objectives { profit, ..point }, width, least_time, line });
                }
            }
            least_profit = point.profit + 1;
        }
        corners
    }

    /// Takes a step on one line or two, and lets each that has reached its best value go on below it.
    pub fn advance(&mut self, chosen: &[(usize, Task)]) -> Result<(), Halt> {
        let (all, held) = (self.prover.most_bytes, self.lines.iter().map(|line| line.tree.bytes()).sum());
        let most_bytes = all.checked_sub(held).filter(|&left| left > all / 2).ok_or(Halt::Memory)?;
        let work = |line: &mut Line, task: Task, most_bytes: usize| {
            let mut found = Front::default();
            line.steps += 1;
            (line.tree.advance(&Task { most_bytes, ..task }, &mut found), found)
        };
        let results = match *chosen {
            [(first, one), (second, other)] => {
                let [first, second] = self.lines.get_disjoint_mut([first, second]).expect("they differ");
                Vec::from(
                    Task { most_bytes, ..one }
                        .both(|bytes| work(first, one, bytes), |bytes| work(second, other, bytes)),
                )
            }
            _ => chosen.iter().map(|&(only, task)| work(&mut self.lines[only], task, most_bytes)).collect(),
        };
        let mut outcome = Ok(());
        for (own, found) in results {
            found.into_iter().for_each(|one| _ = self.found.insert(one));
            outcome = outcome.and(own);
        }
        for index in 0..self.lines.len() {
            let (task, line) = (self.task(self.lines[index].weights), &mut self.lines[index]);
            if line.tree.is_refuted_by(task.wanted) {
                return Err(Halt::Refuted);
            } else if !line.is_past_optimum && line.tree.unmet() <= task.wanted {
                line.is_past_optimum = true;
                line.tree =
                    Tree::new(self.prover.instance.city_count(), task.roof(), line.tree.guess.clone());
            }
        }
        outcome
    }
}
