//! Branch and bound at one pair of weights, and its certificate.

use bittp_core::problem::Evaluated;
use bittp_core::quality::Front;

use super::branch::Branch;
use super::effort::side_by_side;
use super::task::Task;
use super::tuning::Guess;
use crate::trusted::arcs::Arcs;
use crate::trusted::certificate::{self, Stage};
use crate::trusted::problem::Halt;

/// A branch further below the highest can wait, since the time may end before it counts.
const LEAST_SHARE_OF_THE_GAP: f64 = 0.6;

pub(super) struct Tree {
    /// Every stage so far.
    record: certificate::Tree,
    level: f64,
    /// Those that may hold a wanted solution, by rising bound.
    open: Vec<Branch>,
    /// The highest ceiling of the others.
    closed_ceiling: f64,
    record_bytes: usize,
    /// The root's, for another tree to start from.
    pub guess: Guess,
}

impl Tree {
    pub fn new(task: &Task, guess: Guess) -> Self {
        Self {
            record: certificate::Tree { weights: task.terms.weights, branches: vec![Default::default()] },
            level: f64::INFINITY,
            open: vec![Branch::root(task.city_count(), guess.clone())],
            closed_ceiling: f64::NEG_INFINITY,
            record_bytes: 0,
            guess,
        }
    }

    /// Each solution with more value has been met, or one that dominates it. It never rises.
    pub fn unmet(&self) -> f64 {
        self.level
    }

    /// Whether a wanted solution with this `value` could not exist, by its passes.
    pub fn is_refuted_by(&self, value: f64) -> bool {
        self.closed_ceiling < value && self.open.iter().all(|branch| branch.ceiling < value)
    }

    /// About what it holds between two steps.
    pub fn bytes(&self) -> usize {
        let of_branch = |branch: &Branch| branch.guess.bytes() + Arcs::bytes(branch.guess.city_count());
        self.record_bytes + self.open.iter().map(of_branch).sum::<usize>()
    }

    /// Works on the branches with the highest bounds. `found` gets the solutions that it meets, even if it is halted.
    pub fn advance(&mut self, task: &Task, found: &mut Front<Evaluated>) -> Result<(), Halt> {
        let mut chosen = Vec::new();
        self.close(task.wanted);
        let least = task.wanted + LEAST_SHARE_OF_THE_GAP * (self.level - task.wanted);
        while chosen.len() < task.effort.branches
            && let Some(branch) = self.open.pop_if(|branch| chosen.len() < 2 || branch.unmet >= least)
        {
            match branch.is_settled.then(|| branch.split(self.record.branches.len(), task.city_count())) {
                None => chosen.push(branch),
                Some(Some((question, halves))) => {
                    self.record.branches[branch.place].split = Some((question, halves[0].place));
                    self.record.branches.extend([Default::default(), Default::default()]);
                    chosen.extend(halves);
                }
                // Only a lack of memory keeps labelling from ending a branch of one tour.
                Some(None) => {
                    self.open.extend(chosen.into_iter().chain([branch]));
                    return Err(Halt::Memory);
                }
            }
        }
        let outcome = side_by_side(&mut chosen, task, found, |branch, most_bytes, found| {
            branch.advance(Task { most_bytes, ..*task }, found)
        });
        for branch in &mut chosen {
            self.record_bytes += branch.new_stages.len() * branch.guess.relaxation_bytes();
            self.record.branches[branch.place].stages.append(&mut branch.new_stages);
            if branch.place == 0 {
                self.guess = branch.guess.clone();
            }
        }
        self.open.append(&mut chosen);
        self.open.sort_by(|a, b| a.unmet.total_cmp(&b.unmet));
        self.level = self.record.level();
        outcome
    }

    fn close(&mut self, wanted: f64) {
        let closed = self.open.extract_if(.., |branch| branch.unmet <= wanted);
        self.closed_ceiling = closed.map(|branch| branch.ceiling).fold(self.closed_ceiling, f64::max);
    }

    /// Just the stages that its bound needs.
    pub fn certificate(&self) -> certificate::Tree {
        let (mut sources, mut branches) = (vec![0], Vec::new());
        while let Some(&source) = sources.get(branches.len()) {
            let certificate::Branch { stages, split } = &self.record.branches[source];
            let last = stages.iter().position(|stage| stage.level() <= self.level);
            let sieves = stages[..last.unwrap_or(stages.len())].iter().filter(|stage| stage.sieve.is_some());
            let sieves = sieves.map(|stage| Stage { labelling: None, ..stage.clone() });
            let bound = last.map(|last| &stages[last]).map(|stage| Stage {
                labelling: stage.labelling.filter(|_| stage.ceiling > self.level),
                sieve: None,
                ..stage.clone()
            });
            let split = split.filter(|_| last.is_none()).map(|(question, yes)| {
                sources.extend([yes, yes + 1]);
                (question, sources.len() - 2)
            });
            branches.push(certificate::Branch { stages: sieves.chain(bound).collect(), split });
        }
        certificate::Tree { branches, ..self.record }
    }
}
