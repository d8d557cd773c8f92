//! What is computed once for all calls on an instance.

use std::sync::OnceLock;

use crate::problem::Instance;
use crate::search::{KnapsackOptimum, SearchSpace};

/// The search's tables. They must only ever be used with one instance.
#[derive(Debug, Default)]
pub struct Tables {
    space: OnceLock<SearchSpace>,
    pub(crate) knapsack: OnceLock<KnapsackOptimum>,
}

impl Tables {
    pub fn has_space(&self) -> bool {
        self.space.get().is_some()
    }

    /// None unless a component has asked for it.
    pub fn knapsack_optimum(&self) -> Option<&KnapsackOptimum> {
        self.knapsack.get()
    }

    pub fn space(&self, instance: &Instance) -> &SearchSpace {
        self.space.get_or_init(|| SearchSpace::new(instance))
    }
}
