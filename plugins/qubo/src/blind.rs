use bittp_core::prelude::*;
use rand::RngExt;
use rand::seq::index;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A control that never reads the QUBO: half of its samples set a single bit, and the others are random states of varied density. What it
/// reaches is the work of the exact evaluation that chooses among samples.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Blind {
    /// The samples for each QUBO.
    #[schemars(range(min = 1, max = 10_000))]
    reads: usize,
    /// The most variables that it takes, so that it can get the same windows as another solver.
    #[schemars(range(min = 4, max = 1_000_000_000))]
    max_variables: Option<usize>,
}

impl Default for Blind {
    fn default() -> Self {
        Self { reads: 8, max_variables: None }
    }
}

register!(QuboSolver, Blind);

#[typetag::serde(name = "blind")]
impl QuboSolver for Blind {
    fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
        let (count, rng) = (qubo.variable_count(), context.rng());
        // A single read is of either sort, by the toss of a coin.
        let singles = ((self.reads + usize::from(rng.random::<bool>())) / 2).min(count);
        let single = |set: usize| (0..count).map(|variable| variable == set).collect();
        let mut samples: Vec<Vec<bool>> =
            index::sample(rng, count, singles).into_iter().map(single).collect();
        while samples.len() < self.reads && (samples.is_empty() || !context.should_stop()) {
            let rng = context.rng();
            // From one bit in the whole QUBO to half of them, as often in each doubling.
            let density = 0.5 * (count.max(2) as f64 / 2.0).powf(-rng.random::<f64>());
            samples.push((0..count).map(|_| rng.random_bool(density)).collect());
        }
        Ok(samples)
    }

    fn max_variables(&mut self, _: &mut Context) -> Result<usize, PluginError> {
        Ok(self.max_variables.unwrap_or(usize::MAX))
    }
}
