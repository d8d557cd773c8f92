use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::single_round::{ideal_and_ranges, prepare};

/// Minimises the larger of α × excess time and (1 − α) × missing profit, for evenly spaced α from 0 to 1.
///
/// Both are measured from the time of a short tour and the largest profit. Unlike a weighted sum, it reaches the hollows of a front.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Tchebycheff {
    /// The number of values of α.
    #[schemars(range(min = 2, max = 10_000))]
    weights: u32,
    /// Whether each objective is first divided by its range.
    scaled: bool,
}

impl Default for Tchebycheff {
    fn default() -> Self {
        Self { weights: 10, scaled: true }
    }
}

register!(Scalarizer, Tchebycheff);

#[typetag::serde(name = "tchebycheff")]
impl Scalarizer for Tchebycheff {
    fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError> {
        if state.round > 0 {
            return Ok(Round::finished());
        }
        let (ideal, ranges) = ideal_and_ranges(context)?;
        let [time_range, profit_range] = if self.scaled { ranges } else { [1.0; 2] };
        let subproblem = |step: u32| {
            let alpha = f64::from(step) / f64::from(self.weights - 1);
            let posed = Subproblem::tchebycheff(alpha / time_range, (1.0 - alpha) / profit_range, ideal);
            prepare(posed, state, context)
        };
        Ok(Round::new((0..self.weights).map(subproblem).collect()))
    }

    fn uses_caps_or_references(&self) -> bool {
        true
    }
}
