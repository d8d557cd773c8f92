use bittp_core::prelude::*;
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A control: tosses a coin for each bit. What it reaches is the work of the repair.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct CoinTosses {
    /// The samples for each QUBO.
    #[schemars(range(min = 1, max = 10_000))]
    reads: usize,
    /// The most variables that it takes, so that it can get the same windows as another solver.
    #[schemars(range(min = 4, max = 1_000_000_000))]
    max_variables: Option<usize>,
}

impl Default for CoinTosses {
    fn default() -> Self {
        Self { reads: 8, max_variables: None }
    }
}

register!(QuboSolver, CoinTosses);

#[typetag::serde(name = "random")]
impl QuboSolver for CoinTosses {
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        let mut samples = Vec::new();
        while samples.len() < self.reads && (samples.is_empty() || !context.should_stop()) {
            samples.push((0..qubo.variable_count()).map(|_| context.rng().random()).collect());
        }
        Ok(samples)
    }

    fn max_variables(&mut self, _: &mut Context) -> Result<usize, PluginError> {
        Ok(self.max_variables.unwrap_or(usize::MAX))
    }
}
