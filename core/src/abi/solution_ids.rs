//! Numbers for solutions, so that a front can cross a boundary as its points alone.

use std::collections::{HashMap, HashSet};

use super::layout::Point;
use crate::problem::Evaluated;

#[derive(Clone, Debug, Default)]
pub struct SolutionIds {
    solutions: HashMap<u64, Evaluated>,
    /// Clones of a solution share its address, which nothing else can take while the ids holds one.
    ids: HashMap<usize, u64>,
    last_id: u64,
}

fn address(solution: &Evaluated) -> usize {
    std::ptr::from_ref(solution.solution()).addr()
}

impl SolutionIds {
    /// Shelves `solution` under a new id, unless it has one.
    pub fn point(&mut self, solution: &Evaluated) -> Point {
        let id = self.id_of(solution).unwrap_or_else(|| {
            self.last_id += 1;
            self.insert(self.last_id, solution.clone());
            self.last_id
        });
        Point { id, objectives: solution.objectives().into() }
    }

    pub fn insert(&mut self, id: u64, solution: Evaluated) {
        self.ids.insert(address(&solution), id);
        self.solutions.insert(id, solution);
    }

    pub fn get(&self, id: u64) -> Option<&Evaluated> {
        self.solutions.get(&id)
    }

    pub fn id_of(&self, solution: &Evaluated) -> Option<u64> {
        self.ids.get(&address(solution)).copied()
    }

    pub fn keep_only<'a>(&mut self, solutions: impl IntoIterator<Item = &'a Evaluated>) {
        let kept: HashSet<usize> = solutions.into_iter().map(address).collect();
        self.ids.retain(|address, _| kept.contains(address));
        self.solutions.retain(|_, solution| kept.contains(&address(solution)));
    }
}
