//! The run's processor, and the cliques found on it so far.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bittp_quadratic::embedding::{self, Chain, Chip, Lattice};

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
        self.chip.get_or_init(|| chip_of(solver)).as_ref().map_err(String::clone)
    }

    /// Up to `count` cliques of `size` variables, with no qubit in common. Where not even one fits, there is the largest that does.
    pub fn cliques(&self, solver: &Solver, size: usize, count: usize) -> Result<Cliques, String> {
        let (chip, mut found) =
            (self.chip(solver)?, self.found.lock().unwrap_or_else(PoisonError::into_inner));
        let find = || {
            let several = (count > 1)
                .then(|| embedding::find_disjoint(chip, size, count))
                .filter(|cliques| cliques.len() > 1);
            Arc::new(several.unwrap_or_else(|| vec![embedding::find(chip, size)]))
        };
        Ok(found.entry((size, count)).or_insert_with(find).clone())
    }
}

fn chip_of(solver: &Solver) -> Result<Chip, String> {
    let topology = &solver.properties["topology"];
    let size = |index: usize| topology["shape"][index].as_u64().map(|size| size as usize);
    let lattice =
        topology["type"].as_str().and_then(|name| Lattice::named(name, size(0)?, size(1).unwrap_or(4)));
    let lattice = lattice.ok_or_else(|| {
        format!(
            "{} has a topology that is not supported; choose a Pegasus or Zephyr one with `solver_name`",
            solver.name()
        )
    })?;
    Ok(Chip::new(lattice, solver.property("qubits")?, solver.property("couplers")?))
}
