//! The built-in components pass the conformance checks. tests/plugins shows that each check can fail.

use bittp_core::conformance::{Suite, Verdict};
use bittp_core::plugin::{Kind, Plan, catalogue};

use crate::support::*;

mod contributing {
    include!(concat!(env!("OUT_DIR"), "/contributing.rs"));
}

#[test]
fn every_built_in_passes_every_check() {
    let mut checked = Vec::new();
    // tests/plugins checks these two with something to load.
    for entry in catalogue().unwrap().iter().filter(|entry| !["dynamic", "external"].contains(&entry.name)) {
        let suite = match entry.kind {
            // The edge cases have no renting ratio of their own.
            Kind::Scalarizer if entry.name == "renting-ratio" => {
                Suite::scalarizer(component(entry.name, "ratio = 1.0"))
            }
            Kind::Scalarizer => Suite::scalarizer(component(entry.name, "")),
            Kind::Sampler if entry.name == "wsm" => Suite::sampler(component(entry.name, "ratio = 1.0")),
            Kind::Sampler => Suite::sampler(component(entry.name, "")),
            Kind::Refiner => Suite::refiner(component(entry.name, "")),
            Kind::ParetoArchive => Suite::archive(component(entry.name, "")),
            _ => Suite::qubo_solver(component(entry.name, "")),
        };
        // tests/leap checks these against a server.
        if suite.is_remote() {
            continue;
        }
        let frozen = Plan { linearize: true, ..Plan::default() };
        let with_frozen_speeds = (entry.kind == Kind::Sampler).then(|| suite.clone().with_plan(&frozen));
        for report in [suite].iter().chain(&with_frozen_speeds).map(Suite::run) {
            assert!(report.checks.iter().all(|check| check.verdict == Verdict::Passed), "{report}");
        }
        checked.push(entry.name);
    }
    assert!(checked.len() >= 18 && checked.contains(&"from-the-page"), "{checked:?}");
}
