//! What a plugin says about itself. A library says it when it is checked, and for a subprocess or a function the config does.

use bittp_core::plugin::{Estimate, Kind};
use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Each field is the answer of the trait method of its name.
#[derive(Clone, Copy, Debug, Default)]
pub struct Claims {
    pub uses_bands: bool,
    pub score_ratio: Option<ScoreRatio>,
    pub asks_for_proof: bool,
    pub keeps_tour: bool,
    pub calls_in_flight: Option<usize>,
    pub estimate: Option<RemoteEstimate>,
    pub may_charge: bool,
    pub max_variables: Option<usize>,
    pub trades_time_for_profit: bool,
    pub fills_front: bool,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number or \"instance\"")]
pub enum ScoreRatio {
    Given(f64),
    Of(RatioSource),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RatioSource {
    Instance,
}

impl ScoreRatio {
    pub fn on(self, instance: &Instance) -> Option<f64> {
        match self {
            Self::Given(ratio) => Some(ratio),
            Self::Of(RatioSource::Instance) => instance.renting_ratio(),
        }
    }
}

/// One job for each call.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table with `solver_secs` and `charge_cap_secs`")]
pub struct RemoteEstimate {
    /// The solver's seconds for one call.
    solver_secs: f64,
    /// The run's cap on charges, unless the user sets one.
    charge_cap_secs: f64,
}

impl RemoteEstimate {
    pub fn of(self, variables: usize) -> Estimate {
        Estimate::job(variables as u64, 0, 0, self.solver_secs, self.charge_cap_secs)
    }
}

impl Claims {
    /// Judges those that a config makes.
    pub fn check(&self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        let may_wait = matches!(kind, Kind::Sampler | Kind::QuboSolver);
        refuse_misplaced([
            ("max_variables", self.max_variables.is_some() && kind != Kind::QuboSolver, "a QUBO solver"),
            ("uses_bands", self.uses_bands && kind != Kind::Scalarizer, "a scalarizer"),
            ("score_ratio", self.score_ratio.is_some() && kind != Kind::Scalarizer, "a scalarizer"),
            ("asks_for_proof", self.asks_for_proof && kind != Kind::Scalarizer, "a scalarizer"),
            ("keeps_tour", self.keeps_tour && kind != Kind::Sampler, "a sampler"),
            ("trades_time_for_profit", self.trades_time_for_profit && kind != Kind::Refiner, "a refiner"),
            ("fills_front", self.fills_front && kind != Kind::Refiner, "a refiner"),
            ("calls_in_flight", self.calls_in_flight.is_some() && !may_wait, "a sampler or QUBO solver"),
            ("remote_estimate", self.estimate.is_some() && !may_wait, "a sampler or QUBO solver"),
        ])?;
        Refusal::unless_within("max_variables", self.max_variables.unwrap_or(4), 4..=1_000_000_000)?;
        Refusal::unless_within("calls_in_flight", self.calls_in_flight.unwrap_or(1), 1..=1024)?;
        if let Some(RemoteEstimate { solver_secs, charge_cap_secs }) = self.estimate {
            Refusal::unless_within("remote_estimate.solver_secs", solver_secs, 0.0..=1e9)?;
            Refusal::unless_within("remote_estimate.charge_cap_secs", charge_cap_secs, 0.0..=1e9)?;
        }
        match (self.score_ratio, plan.instance) {
            (Some(ScoreRatio::Given(ratio)), _) => Refusal::unless_within("score_ratio", ratio, 0.0..=1e15),
            (Some(ratio), Some(instance)) if ratio.on(instance).is_none() => {
                Err(Refusal::new("score_ratio", "the instance has no renting ratio", "give a number"))
            }
            _ => Ok(()),
        }
    }
}

/// A claim that is not made is not written out, so that a stored study still knows its runs by their configs.
pub fn is_false(flag: &bool) -> bool {
    !flag
}

/// Each is a key, whether it is misplaced, and where it belongs.
pub fn refuse_misplaced<const N: usize>(keys: [(&str, bool, &str); N]) -> Result<(), Refusal> {
    match keys.into_iter().find(|(_, is_misplaced, _)| *is_misplaced) {
        Some((key, _, place)) => Err(Refusal::new(key, format!("is only for {place}"), "move or remove it")),
        None => Ok(()),
    }
}
