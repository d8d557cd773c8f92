//! The choice between the front and the score, for the scalarizers that serve both.

use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Goal {
    #[default]
    Front,
    Score,
}

impl Goal {
    /// For the score: the option `ratio`, or else the instance's.
    pub fn score_ratio(self, ratio: Option<f64>, instance: &Instance) -> Option<f64> {
        ratio.or(instance.renting_ratio()).filter(|_| self == Self::Score)
    }

    /// Checks the option `ratio`.
    pub fn check(self, ratio: Option<f64>, plan: &Plan) -> Result<(), Refusal> {
        if self == Self::Front && ratio.is_some() {
            return Err(Refusal::new("ratio", "a front has none", "remove it, or set `goal` to \"score\""));
        } else if self == Self::Score
            && plan.instance.is_some_and(|instance| self.score_ratio(ratio, instance).is_none())
        {
            let fix = "give the instance one with --renting-ratio or a RENTING RATIO line, or set `scalarizer.ratio`";
            return Err(Refusal::new("ratio", "is not set, and the instance has no renting ratio", fix));
        }
        Ok(())
    }
}
