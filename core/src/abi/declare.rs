//! What a component in a library tells the host about itself.

use serde_json::{Value, json};

use super::relay::Relay;
use super::{Declaration, Held, Needs, c_text};
use crate::plugin::{Kind, PluginError, catalogue};
use crate::problem::Instance;
use crate::run::AnyComponent;

pub(super) fn needs(component: &AnyComponent) -> Needs {
    let (uses_bands, calls_in_flight) = match component {
        AnyComponent::Scalarizer(scalarizer) => (scalarizer.uses_bands(), None),
        AnyComponent::Sampler(sampler) => (false, sampler.calls_in_flight()),
        AnyComponent::QuboSolver(solver) => (false, solver.calls_in_flight()),
        _ => (false, None),
    };
    Needs { uses_bands, calls_in_flight: calls_in_flight.unwrap_or(0) }
}

pub(super) fn declare(
    component: &AnyComponent,
    instance: Option<&Instance>,
    relay: &Relay,
) -> Result<(), PluginError> {
    let mut said = Declaration::default();
    let (may_charge, children, table) = match component {
        AnyComponent::Scalarizer(scalarizer) => {
            let ratio = instance.and_then(|instance| scalarizer.score_ratio(instance));
            (said.has_score_ratio, said.score_ratio) = (ratio.is_some(), ratio.unwrap_or(0.0));
            said.asks_for_proof = scalarizer.asks_for_proof();
            (scalarizer.may_charge(), scalarizer.children(), serde_json::to_value(scalarizer))
        }
        AnyComponent::Sampler(sampler) => {
            said.keeps_tour = sampler.keeps_tour();
            (sampler.may_charge(), sampler.children(), serde_json::to_value(sampler))
        }
        AnyComponent::Refiner(refiner) => {
            said.trades_time_for_profit = refiner.trades_time_for_profit();
            said.fills_front = refiner.fills_front();
            (refiner.may_charge(), refiner.children(), serde_json::to_value(refiner))
        }
        AnyComponent::Archive(archive) => {
            (archive.may_charge(), archive.children(), serde_json::to_value(archive))
        }
        AnyComponent::QuboSolver(solver) => {
            (solver.may_charge(), solver.children(), serde_json::to_value(solver))
        }
    };
    if may_charge || children.iter().any(|child| child.may_charge) {
        relay.declare_charges();
    }
    if children.is_empty() {
        relay.declare(&said);
        return Ok(());
    }
    let entries = catalogue()?;
    let has = |kind: Kind, name: &str| entries.iter().any(|entry| entry.kind == kind && entry.name == name);
    let held: Vec<Held> = children.into_iter().map(|child| Held::of(child, &has)).collect();
    // An ablation edits the children's tables, so those that are there by default must be written out.
    let mut options = table?;
    if let Value::Object(options) = &mut options {
        options.shift_remove("type");
    }
    let [children, options] = [json!(held), options].map(|value| c_text(&value.to_string()));
    relay.declare(&Declaration { children: children.as_ptr(), options: options.as_ptr(), ..said });
    Ok(())
}
