//! Branch and bound at one ratio. The branches hold all tours between them, so the highest of their bounds holds for all.

use bittp_core::problem::Evaluated;
use bittp_core::quality::Front;

use super::branch::Branch;
use super::task::Task;
use super::tuning::Guess;
use crate::pass::Halt;

pub(super) struct Tree {
    /// By rising bound.
    branches: Vec<Branch>,
    /// The root's, for another tree to start from.
    pub guess: Guess,
}

impl Tree {
    /// No solution has more value than `ceiling`.
    pub fn new(city_count: usize, ceiling: f64, guess: Guess) -> Self {
        Self { branches: vec![Branch::root(city_count, ceiling, guess.clone())], guess }
    }

    /// Each solution with more value has been met, or one that dominates it. It never rises.
    pub fn unmet(&self) -> f64 {
        self.branches[self.branches.len() - 1].unmet
    }

    /// Whether a solution with this `value` could not exist, by its certificates.
    pub fn is_refuted_by(&self, value: f64) -> bool {
        self.branches.iter().all(|branch| branch.ceiling < value)
    }

    /// About what it holds between two steps.
    pub fn bytes(&self) -> usize {
        self.branches.iter().map(|branch| branch.guess.bytes()).sum()
    }

    /// Works on the branch with the highest bound. `found` gets the solutions that it meets, even if it is halted.
    pub fn advance(&mut self, task: &Task, found: &mut Front<Evaluated>) -> Result<(), Halt> {
        let last = self.branches.len() - 1;
        let highest = &mut self.branches[last];
        let outcome = if !highest.is_settled {
            highest.advance(task, found)
        } else if let Some([mut early, mut late]) = highest.split() {
            let mut found_late = Front::default();
            let [first, second] = task.both(
                |most_bytes| early.advance(&Task { most_bytes, ..*task }, found),
                |most_bytes| late.advance(&Task { most_bytes, ..*task }, &mut found_late),
            );
            found_late.into_iter().for_each(|one| _ = found.insert(one));
            self.branches.splice(last.., [early, late]);
            first.and(second)
        } else {
            highest.pack_its_tour(task, found)
        };
        if let [root] = &self.branches[..] {
            self.guess = root.guess.clone();
        }
        self.branches.sort_by(|a, b| a.unmet.total_cmp(&b.unmet));
        outcome
    }
}
