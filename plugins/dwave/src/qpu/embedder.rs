//! The run's processor, and the cliques found on it so far.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::chains::Chain;
use super::chip::Chip;
use super::clique;
use crate::leap::Solver;

pub type Cliques = Arc<Vec<Vec<Chain>>>;

#[derive(Debug, Default)]
pub struct Embedder {
    chip: OnceLock<Result<Chip, String>>,
    /// The embeddings found so far, by the size and the number wanted.
    found: Mutex<HashMap<(usize, usize), Cliques>>,
}

impl Embedder {
    pub fn chip(&self, solver: &Solver) -> Result<&Chip, String> {
        self.chip.get_or_init(|| Chip::of(solver)).as_ref().map_err(String::clone)
    }

    /// Up to `count` cliques of `size` variables, with no qubit in common. Where not even one fits, there is the largest that does.
    pub fn cliques(&self, solver: &Solver, size: usize, count: usize) -> Result<Cliques, String> {
        let (chip, mut found) =
            (self.chip(solver)?, self.found.lock().unwrap_or_else(PoisonError::into_inner));
        let find = || {
            let several = (count > 1)
                .then(|| clique::find_disjoint(chip, size, count))
                .filter(|cliques| cliques.len() > 1);
            Arc::new(several.unwrap_or_else(|| vec![clique::find(chip, size)]))
        };
        Ok(found.entry((size, count)).or_insert_with(find).clone())
    }
}
