//! What a config says about a subprocess or a Python function. A library says the same itself, when it is checked.

use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Declares the struct of such a component. Between its own two groups of fields come the keys that all of them have. Its own
/// must include `options` and `start`. A macro, because serde cannot both flatten a struct and refuse unknown keys.
#[doc(hidden)]
#[macro_export]
macro_rules! with_claims {
    ($(#[$about:meta])* struct $name:ident { $($before:tt)* } and { $($after:tt)* }) => {
        $(#[$about])*
        struct $name {
            $($before)*
            /// For a QUBO solver: the most variables that it takes. If unset, what the plugin says.
            #[schemars(range(min = 4, max = 1_000_000_000))]
            max_variables: Option<usize>,
            /// For a scalarizer: whether it poses subproblems of the form "least time within a profit band".
            uses_bands: bool,
            /// For a sampler or QUBO solver that mostly waits: the calls to run at once. If unset, one per thread.
            #[schemars(range(min = 1, max = 1024))]
            calls_in_flight: Option<usize>,
            $($after)*
            /// For a scalarizer that spends the run on the score: the renting ratio, or "instance" for the instance's.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schemars(with = "Option<f64>", range(min = 0.0, max = 1e15))]
            score_ratio: Option<ScoreRatio>,
            /// For a scalarizer: whether it poses a subproblem that demands a proof.
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            #[schemars(extend("default" = false))]
            asks_for_proof: bool,
            /// For a sampler: whether it only packs the tour that the run starts from.
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            #[schemars(extend("default" = false))]
            keeps_tour: bool,
            /// For a refiner: whether its result may cost more than its start, if it has more profit within the band.
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            #[schemars(extend("default" = false))]
            trades_time_for_profit: bool,
            /// For a refiner: whether its work is to offer solutions around its start.
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            #[schemars(extend("default" = false))]
            fills_front: bool,
            /// For a sampler or refiner: whether it takes a subproblem with a cap on time as it is.
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            #[schemars(extend("default" = false))]
            takes_time_cap: bool,
            /// For a sampler or refiner: whether it takes a subproblem with a reference point as it is.
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            #[schemars(extend("default" = false))]
            takes_reference: bool,
            /// For a sampler or QUBO solver that is charged for: the `solver_secs` of a call, and the `charge_cap_secs` of a run unless the user sets a cap.
            #[serde(skip_serializing_if = "Option::is_none")]
            remote_estimate: Option<$crate::host::RemoteEstimate>,
            /// Whether its calls may cost money although it has no `remote_estimate`.
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            #[schemars(extend("default" = false))]
            may_charge: bool,
            /// Its parts that get a row in run.json, each with a `key`, a `kind`, a `name` and perhaps a `removal`.
            #[serde(skip_serializing_if = "Vec::is_empty")]
            #[schemars(with = "Vec<Map<String, Value>>")]
            child_components: Vec<bittp_core::abi::DeclaredChild>,
            #[serde(skip)]
            ids: SolutionIds,
        }

        impl Described for $name {
            fn ids(&mut self) -> &mut SolutionIds {
                &mut self.ids
            }

            fn declared_children(&self) -> Vec<Child> {
                self.child_components.iter().map(|child| child.among_options()).collect()
            }

            fn options(&self) -> &Map<String, Value> {
                &self.options
            }

            fn start(&self) -> Option<Start> {
                self.start
            }

            fn remote_work(&self, _: Option<(&Instance, &Subproblem)>, variables: usize) -> Option<Estimate> {
                self.remote_estimate.map(|work| Estimate::job(variables as u64, 0, 0, work.solver_secs, work.charge_cap_secs))
            }
        }

        impl $name {
            fn configured_claims(&self, instance: Option<&Instance>) -> Claims {
                let &Self { uses_bands, asks_for_proof, keeps_tour, calls_in_flight, may_charge, trades_time_for_profit, fills_front, .. } = self;
                let score_ratio = self.score_ratio.and_then(|ratio| ratio.on(instance));
                let takes = bittp_core::problem::Forms { time_cap: self.takes_time_cap, reference: self.takes_reference };
                Claims { uses_bands, score_ratio, asks_for_proof, keeps_tour, calls_in_flight, may_charge, trades_time_for_profit, fills_front, takes }
            }

            fn check_claims(&self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
                let may_wait = matches!(kind, Kind::Sampler | Kind::QuboSolver);
                let gets_subproblems = matches!(kind, Kind::Sampler | Kind::Refiner);
                $crate::host::refuse_misplaced([
                    ("takes_time_cap", self.takes_time_cap && !gets_subproblems, "a sampler or refiner"),
                    ("takes_reference", self.takes_reference && !gets_subproblems, "a sampler or refiner"),
                    ("max_variables", self.max_variables.is_some() && kind != Kind::QuboSolver, "a QUBO solver"),
                    ("uses_bands", self.uses_bands && kind != Kind::Scalarizer, "a scalarizer"),
                    ("score_ratio", self.score_ratio.is_some() && kind != Kind::Scalarizer, "a scalarizer"),
                    ("asks_for_proof", self.asks_for_proof && kind != Kind::Scalarizer, "a scalarizer"),
                    ("keeps_tour", self.keeps_tour && kind != Kind::Sampler, "a sampler"),
                    ("trades_time_for_profit", self.trades_time_for_profit && kind != Kind::Refiner, "a refiner"),
                    ("fills_front", self.fills_front && kind != Kind::Refiner, "a refiner"),
                    ("calls_in_flight", self.calls_in_flight.is_some() && !may_wait, "a sampler or QUBO solver"),
                    ("remote_estimate", self.remote_estimate.is_some() && !may_wait, "a sampler or QUBO solver"),
                ])?;
                match self.score_ratio {
                    Some(ratio) if plan.instance.is_some() && ratio.on(plan.instance).is_none() => {
                        Err(Refusal::new("score_ratio", "the instance has no renting ratio", "give a number"))
                    }
                    _ => Ok(()),
                }
            }
        }
    };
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
    pub fn on(self, instance: Option<&Instance>) -> Option<f64> {
        match self {
            Self::Given(ratio) => Some(ratio),
            Self::Of(RatioSource::Instance) => instance?.renting_ratio(),
        }
    }
}

/// One job for each call.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table with `solver_secs` and `charge_cap_secs`")]
pub struct RemoteEstimate {
    /// The solver's seconds for one call.
    #[schemars(range(min = 0.0, max = 1e9))]
    pub solver_secs: f64,
    /// The run's cap on charges, unless the user sets one.
    #[schemars(range(min = 0.0, max = 1e9))]
    pub charge_cap_secs: f64,
}

/// Each is a key, whether it is misplaced, and where it belongs.
pub fn refuse_misplaced<const N: usize>(keys: [(&str, bool, &str); N]) -> Result<(), Refusal> {
    match keys.into_iter().find(|(_, is_misplaced, _)| *is_misplaced) {
        Some((key, _, place)) => Err(Refusal::new(key, format!("is only for {place}"), "move or remove it")),
        None => Ok(()),
    }
}
