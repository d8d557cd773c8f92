use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::single_round::{ideal_and_ranges, prepare};

/// Minimises α × time − (1 − α) × profit for evenly spaced α from 0 to 1.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct WeightedSum {
    /// The number of values of α.
    #[schemars(range(min = 2, max = 10_000))]
    weights: u32,
    /// Whether each objective is first divided by its range. The paper's comparison does not scale.
    scaled: bool,
}

impl Default for WeightedSum {
    fn default() -> Self {
        Self { weights: 10, scaled: true }
    }
}

register!(Scalarizer, WeightedSum);

#[typetag::serde(name = "weighted-sum")]
impl Scalarizer for WeightedSum {
    fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError> {
        if state.round > 0 {
            return Ok(Round::finished());
        }
        let [time_range, profit_range] = if self.scaled { ideal_and_ranges(context)?.1 } else { [1.0; 2] };
        let subproblem = |step: u32| {
            let alpha = f64::from(step) / f64::from(self.weights - 1);
            prepare(Subproblem::weighted(alpha / time_range, (1.0 - alpha) / profit_range), state, context)
        };
        Ok(Round::new((0..self.weights).map(subproblem).collect()))
    }
}
