//! The checks that a config calls for.

use std::sync::Arc;

use bittp_core::conformance::Suite;
use bittp_core::plugin::Child;
use bittp_core::plugin::host::{AnyComponent, Charges};
use serde_json::Value;

use crate::Config;

impl Config {
    /// The conformance checks of each component, and of the [children](Child) that it says it holds. Together they
    /// are held to the config's cap on charges.
    pub fn suites(&self) -> Vec<Suite> {
        let mut outer =
            vec![Suite::scalarizer(self.scalarizer.clone()), Suite::sampler(self.sampler.clone())];
        outer.extend(self.refiners.iter().cloned().map(Suite::refiner));
        outer.push(Suite::archive(self.archive.clone()));
        let (config, mut suites) = (serde_json::json!(self), Vec::new());
        for (suite, component) in outer.into_iter().zip(self.components()) {
            suites.push(suite);
            add_nested_suites(&component.children, table_of(&component, &config), &mut suites);
        }
        let charges = Arc::new(Charges::new(self.charge_cap_secs()));
        let planned = suites.into_iter().map(|suite| suite.with_plan(&self.plan(None)));
        planned.map(|suite| suite.with_charges(charges.clone())).collect()
    }
}

fn table_of<'a>(child: &Child, parent: &'a Value) -> &'a Value {
    parent.pointer(&format!("/{}", child.key.replace('.', "/"))).unwrap_or(&Value::Null)
}

/// Each is built anew from its table. One that only its parent can build is checked through that.
fn add_nested_suites(children: &[Child], parent: &Value, suites: &mut Vec<Suite>) {
    for child in children.iter().filter(|child| !child.is_private) {
        let table = table_of(child, parent);
        let mut options = table.as_object().cloned().unwrap_or_default();
        if options.shift_remove("type").is_some() {
            // A library says nothing of itself until it has been checked, which the new one has not.
            let built = AnyComponent::configured(child.kind, &child.name, options).map(Suite::new);
            suites.extend(built.map(|suite| suite.with_remote(child.may_charge)));
        }
        add_nested_suites(&child.children, table, suites);
    }
}
