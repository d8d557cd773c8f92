//! The checks that a config calls for.

use serde::Deserialize;

use super::Suite;
use crate::run::Config;

impl Config {
    /// The conformance checks of each component, and of those that the sampler holds under `solver` or `members`.
    pub fn suites(&self) -> Vec<Suite> {
        let mut suites =
            vec![Suite::scalarizer(self.scalarizer.clone()), Suite::sampler(self.sampler.clone())];
        add_nested_suites(&serde_json::json!(self.sampler), &mut suites);
        suites.extend(self.refiners.iter().cloned().map(Suite::refiner));
        suites.push(Suite::archive(self.archive.clone()));
        suites.into_iter().map(|suite| suite.with_plan(&self.plan(None))).collect()
    }
}

fn add_nested_suites(options: &serde_json::Value, suites: &mut Vec<Suite>) {
    suites.extend(Deserialize::deserialize(&options["solver"]).map(Suite::qubo_solver));
    for member in options["members"].as_array().into_iter().flatten() {
        suites.extend(Deserialize::deserialize(member).map(Suite::sampler));
        add_nested_suites(member, suites);
    }
}
