use bittp_core::prelude::*;
use bittp_core::toolkit::short_tour;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::single_round::prepare;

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
        let (time_range, profit_range) = if self.scaled { ranges(context)? } else { (1.0, 1.0) };
        let subproblem = |step: u32| {
            let alpha = f64::from(step) / f64::from(self.weights - 1);
            prepare(Subproblem::weighted(alpha / time_range, (1.0 - alpha) / profit_range), state, context)
        };
        Ok(Round::new((0..self.weights).map(subproblem).collect()))
    }
}

/// The time and profit that the knapsack optimum adds to a short tour. A range of zero counts as 1.
fn ranges(context: &mut Context) -> Result<(f64, f64), PluginError> {
    let (instance, optimum) = (context.instance(), context.knapsack_optimum());
    let tour = context.with_share(0.1, |context| short_tour(context, 0));
    let time = |tour, packing| {
        instance.evaluate(Solution { tour, packing }).map(|solution| solution.objectives().time)
    };
    let loaded =
        time(tour.reversed(), optimum.packing.clone())?.min(time(tour.clone(), optimum.packing.clone())?);
    let delay = loaded - time(tour, Packing::empty(instance.items().len()))?;
    Ok((if delay > 1e-9 * loaded { delay } else { 1.0 }, optimum.profit.max(1) as f64))
}
