use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::goal::Goal;

/// So much that the time limit is what ends the call.
const ENDLESS_EFFORT: f64 = 1e9;

/// Makes the whole run one call of the sampler, for an algorithm that has its own loop and offers what it finds.
///
/// The subproblem is the score at the renting ratio, or at 1 if there is none, and its starts are those of the run. Under a budget in
/// rounds, its effort is their number.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Once {
    /// What the run reports: the front, or the best score.
    goal: Goal,
    /// For the score: the price of a unit of time. If unset, the instance's.
    #[schemars(range(min = 0.0, max = 1e15))]
    ratio: Option<f64>,
    #[serde(skip)]
    rounds: Option<u64>,
}

register!(Scalarizer, Once);

#[typetag::serde(name = "once")]
impl Scalarizer for Once {
    fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError> {
        if state.round > 0 {
            return Ok(Round::finished());
        }
        let ratio = self.ratio.or(context.instance().renting_ratio()).unwrap_or(1.0);
        let mut starts = state.front.to_vec();
        starts.sort_by(|a, b| b.objectives().score(ratio).total_cmp(&a.objectives().score(ratio)));
        let effort =
            if context.time_left().is_some() { ENDLESS_EFFORT } else { self.rounds.unwrap_or(1) as f64 };
        let whole =
            Subproblem::weighted(ratio, 1.0).with_starts(starts.iter().map(|start| start.solution().clone()));
        Ok(Round::new(vec![whole.with_effort(effort)]))
    }

    fn score_ratio(&self, instance: &Instance) -> Option<f64> {
        self.goal.score_ratio(self.ratio, instance)
    }

    fn is_one_call(&self) -> bool {
        true
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        self.goal.check(self.ratio, plan)
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.rounds = plan.rounds;
        Ok(())
    }
}
