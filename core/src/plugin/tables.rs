//! What is computed once for all calls of a run.

use std::sync::OnceLock;

use crate::problem::Instance;
use crate::search::{KnapsackOptimum, SearchSpace};

#[derive(Debug)]
pub(crate) struct Tables<'a> {
    pub instance: &'a Instance,
    pub space: OnceLock<SearchSpace>,
    pub knapsack: OnceLock<KnapsackOptimum>,
}

impl<'a> Tables<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self { instance, space: OnceLock::new(), knapsack: OnceLock::new() }
    }
}
