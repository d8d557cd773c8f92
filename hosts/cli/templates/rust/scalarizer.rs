use bittp_core::prelude::*;
use rand::RngExt;

/// Poses weighted sums with random weights, each from the point of the front that suits it best.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Plugin {
    /// The subproblems in a round.
    per_round: usize,
}

impl Default for Plugin {
    fn default() -> Self {
        Self { per_round: 8 }
    }
}

register!(Scalarizer, Plugin);
export!();

#[typetag::serde(name = "my-scalarizer")]
impl Scalarizer for Plugin {
    fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError> {
        let usual_price = context.instance().renting_ratio().filter(|&ratio| ratio > 0.0).unwrap_or(1.0);
        let pose = |_| {
            let price_of_time = usual_price * context.rng().random_range(-4.0..4.0_f64).exp2();
            let subproblem = Subproblem::weighted(price_of_time, 1.0);
            let cost = |point: &Evaluated| subproblem.cost(point.objectives());
            let best = state.front.iter().min_by(|a, b| cost(a).total_cmp(&cost(b)));
            subproblem.with_starts(best.map(|point| point.solution().clone()))
        };
        Ok(Round::new((0..self.per_round).map(pose).collect()).with_time_share(0.1))
    }
}
