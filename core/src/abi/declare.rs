//! The plan, and what a component says about itself and its work, as the header's structs and back.

use std::ffi::c_char;
use std::ptr::null;

use serde_json::json;

use super::relay::Relay;
use super::{DeclaredChild, c_text, layout as c};
use crate::plugin::host::{AnyComponent, Claims, Usage};
use crate::plugin::{Estimate, Kind, Plan, PluginError, catalogue};
use crate::problem::Instance;

impl c::Plan {
    /// The instance goes with the call, and `config_folder` is the plan's as a C string.
    pub fn of(plan: &Plan, config_folder: *const c_char) -> (Self, c::PlanDetails) {
        let Plan {
            instance: _,
            config_folder: _,
            head_start: _,
            uses_bands,
            rounds,
            linearize,
            keeps_tour,
            fills_front,
            is_a_check,
        } = *plan;
        (
            Self { uses_bands, linearize, rounds: rounds.unwrap_or(0), config_folder },
            c::PlanDetails { keeps_tour, fills_front, is_a_check },
        )
    }

    /// Without the instance and the config's folder.
    pub(super) fn read(
        &self,
        c::PlanDetails { keeps_tour, fills_front, is_a_check }: c::PlanDetails,
    ) -> Plan<'static> {
        let Self { uses_bands, linearize, rounds, config_folder: _ } = *self;
        let rounds = Some(rounds).filter(|&rounds| rounds > 0);
        Plan { uses_bands, linearize, rounds, keeps_tour, fills_front, is_a_check, ..Plan::default() }
    }
}

/// Tells the host what a component in a library says of itself, except for its needs, which only `check` can give.
pub(super) fn declare(
    component: &AnyComponent,
    instance: Option<&Instance>,
    relay: &Relay,
) -> Result<c::Needs, PluginError> {
    let Claims {
        uses_bands,
        score_ratio,
        asks_for_proof,
        keeps_tour,
        calls_in_flight,
        may_charge,
        trades_time_for_profit,
        fills_front,
        takes,
    } = component.claims(instance);
    let (children, mut texts) = (component.as_child().children, None);
    if !children.is_empty() {
        let entries = catalogue()?;
        let has =
            |kind: Kind, name: &str| entries.iter().any(|entry| entry.kind == kind && entry.name == name);
        let children = Vec::from_iter(children.into_iter().map(|child| DeclaredChild::of(child, &has)));
        // An ablation edits the children's tables, so those that are there by default must be written out.
        let mut options = component.table();
        options.as_object_mut().map(|options| options.shift_remove("type"));
        texts = Some([json!(children), options].map(|value| c_text(&value.to_string())));
    }
    let [children, options] =
        texts.as_ref().map_or([null(); 2], |texts| texts.each_ref().map(|text| text.as_ptr()));
    let (has_score_ratio, score_ratio) = (score_ratio.is_some(), score_ratio.unwrap_or(0.0));
    relay.declare(
        &c::Declaration {
            has_score_ratio,
            score_ratio,
            asks_for_proof,
            keeps_tour,
            trades_time_for_profit,
            fills_front,
            children,
            options,
        },
        may_charge,
        takes,
    );
    Ok(c::Needs { uses_bands, calls_in_flight: calls_in_flight.unwrap_or(0) })
}

impl c::Declaration {
    /// The others come from `check`'s needs and from `declare_charges` and `declare_forms`.
    pub fn claims(&self) -> Claims {
        let Self {
            has_score_ratio,
            score_ratio,
            asks_for_proof,
            keeps_tour,
            trades_time_for_profit,
            fills_front,
            children: _,
            options: _,
        } = *self;
        let score_ratio = has_score_ratio.then_some(score_ratio);
        Claims {
            score_ratio,
            asks_for_proof,
            keeps_tour,
            trades_time_for_profit,
            fills_front,
            ..Claims::default()
        }
    }
}

impl From<Estimate> for c::Estimate {
    fn from(
        Estimate { variables, terms, jobs, upload_bytes, solver_secs, charge_cap_secs, spread_secs: _ }: Estimate,
    ) -> Self {
        Self { variables, terms, jobs, upload_bytes, solver_secs, charge_cap_secs }
    }
}

impl From<c::Estimate> for Estimate {
    fn from(
        c::Estimate { variables, terms, jobs, upload_bytes, solver_secs, charge_cap_secs }: c::Estimate,
    ) -> Self {
        Self { variables, terms, jobs, upload_bytes, solver_secs, charge_cap_secs, spread_secs: 0.0 }
    }
}

impl From<Usage> for c::Usage {
    /// The host counts the QUBOs and samples of its own children alone.
    fn from(Usage { calls, seconds, steps, gains, qubos: _, samples: _, max_variables: _ }: Usage) -> Self {
        Self { calls, steps, seconds, counts_gains: gains.is_some(), gains: gains.unwrap_or(0) }
    }
}

impl From<c::Usage> for Usage {
    fn from(c::Usage { calls, steps, seconds, counts_gains, gains }: c::Usage) -> Self {
        Self { calls, seconds, steps, gains: counts_gains.then_some(gains), ..Self::default() }
    }
}
