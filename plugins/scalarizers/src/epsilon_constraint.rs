use bittp_core::prelude::*;
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::single_round::prepare;

/// The paper's Algorithm 1: cuts the range of profits into bands, and asks for the least time in each.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct EpsilonConstraint {
    /// The number of bands.
    #[schemars(range(min = 1, max = 10_000))]
    segments: u32,
    /// Whether the bands are equally wide, or cut at sorted random levels. `"random-with-ends"` also draws the lowest and
    /// the highest level, as the paper's Fig. 5 does.
    levels: Levels,
    /// Whether the largest profit is the exact knapsack optimum, or the sampler's answer in a round of its own.
    profit_bound: ProfitBound,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Levels {
    Equal,
    Random,
    RandomWithEnds,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum ProfitBound {
    Exact,
    Sampler,
}

impl Default for EpsilonConstraint {
    fn default() -> Self {
        Self { segments: 10, levels: Levels::Equal, profit_bound: ProfitBound::Exact }
    }
}

register!(Scalarizer, EpsilonConstraint);

#[typetag::serde(name = "epsilon-constraint")]
impl Scalarizer for EpsilonConstraint {
    fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError> {
        let largest_profit = match (self.profit_bound, state.round) {
            (ProfitBound::Exact, 0) => context.knapsack_optimum().profit,
            (ProfitBound::Sampler, 0) => {
                let mut richest = prepare(Subproblem::weighted(0.0, 1.0), state, context);
                richest.auxiliary = true;
                return Ok(Round::new(vec![richest]).with_time_share(1.0 / f64::from(self.segments + 1)));
            }
            (ProfitBound::Sampler, 1) => {
                let richest =
                    state.results[0].first().ok_or("the sampler gave no packing to bound the profit")?;
                richest.objectives().profit
            }
            _ => return Ok(Round::finished()),
        };
        let bands = self.bands(largest_profit, context);
        Ok(Round::new(
            bands.into_iter().map(|band| prepare(Subproblem::banded(band), state, context)).collect(),
        ))
    }

    fn uses_bands(&self) -> bool {
        true
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        if matches!(self.profit_bound, ProfitBound::Sampler) && plan.rounds == Some(1) {
            let cause = "the sampler's bound takes the only round, and none is left for the bands";
            return Err(Refusal::new("profit_bound", cause, "allow 2 rounds"));
        }
        Ok(())
    }
}

impl EpsilonConstraint {
    fn bands(&self, largest_profit: u64, context: &mut Context) -> Vec<ProfitBand> {
        let (draws, inner_levels) =
            (std::iter::repeat_with(|| context.rng().random()), self.segments as usize - 1);
        // Levels are fractions, kept in whole numbers so that a profit exactly on one belongs to both its bands.
        let (denominator, mut numerators): (u32, Vec<u32>) = match self.levels {
            Levels::Equal => (self.segments, (0..=self.segments).collect()),
            Levels::Random => (u32::MAX, draws.take(inner_levels).chain([0, u32::MAX]).collect()),
            Levels::RandomWithEnds => (u32::MAX, draws.take(inner_levels + 2).collect()),
        };
        numerators.sort_unstable();
        let scaled = |numerator: u32| u128::from(largest_profit) * u128::from(numerator);
        let band = |ends: &[u32]| ProfitBand {
            min: scaled(ends[0]).div_ceil(denominator.into()) as u64,
            max: (scaled(ends[1]) / u128::from(denominator)) as u64,
        };
        numerators.windows(2).map(band).collect()
    }
}
