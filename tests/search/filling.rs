//! Filling the front is a refiner's work, whatever the sampler.

use bittp_core::prelude::*;
use bittp_core::problem::Demand;
use bittp_run::DetachedCall;
use serde_json::Value;

use crate::support::*;

fn refiners(record: &Value) -> Vec<&str> {
    record["config"]["refiners"].as_array().unwrap().iter().map(|one| one["type"].as_str().unwrap()).collect()
}

#[test]
fn a_filled_front_misses_no_packing_that_is_one_item_away() {
    let instance = generated(20, 2);
    for ratio in [0.01, 0.1, 1.0] {
        let mut call = DetachedCall::new(&instance, None);
        call.bench.max_points = 2000;
        let posed = Subproblem::weighted(ratio, 1.0);
        let (centre, _) = call.run(1, |context| {
            let centre = bittp_core::toolkit::starting_point(&posed, context).unwrap();
            component::<Box<dyn Refiner>>("fill-front", "").refine(&posed, &centre, context).unwrap()
        });
        let mut known: Vec<Objectives> = call.take_offers().iter().map(Evaluated::objectives).collect();
        known.push(instance.evaluate(centre.clone()).unwrap().objectives());
        let neighbours = (0..instance.items().len()).filter_map(|item| {
            let mut neighbour = centre.clone();
            neighbour.packing.set(item, !centre.packing.contains(item));
            instance.evaluate(neighbour).ok()
        });
        for Objectives { time, profit } in neighbours.map(|neighbour| neighbour.objectives()) {
            assert!(known.iter().any(|point| point.time <= time && point.profit >= profit), "{ratio}");
        }
    }
}

#[test]
fn every_sampler_gets_its_front_filled_and_none_fills_it_alone() {
    let desk = Desk::new();
    for sampler in ["memetic", "none", "reroute"] {
        let points = |flags: &str| {
            let flags = format!("--rounds 2 --set scalarizer.batch=4 --set sampler.type={sampler} {flags}");
            desk.solve("example.ttp", &flags)["front"]["points"].as_u64().unwrap()
        };
        let (filled, bare) = (points(""), points("--set refiners=[] --set scalarizer.filling_share=0"));
        assert!(filled > 3 * bare / 2, "{sampler}: {filled} and {bare}");
    }
}

#[test]
fn no_list_of_refiners_takes_the_filling_away() {
    let desk = Desk::new();
    let run = |flags: &str| {
        let record = desk.solve("example.ttp", &format!("--rounds 1 {flags}"));
        let rows = record["components"].as_array().unwrap().iter().filter(|row| row["name"] == "fill-front");
        (rows.filter(|row| row["calls"] != 0).count(), record["front"].clone())
    };
    assert_eq!(run("--set refiners=[{type='repack'}]"), run(""));
    assert_eq!(run("--set refiners=[]").0, 1);
    for flags in [
        "--set refiners=[] --set scalarizer.filling_share=0",
        "--set sampler.fill_front=false",
        "--preset score",
    ] {
        assert_eq!(run(flags).0, 0, "{flags}");
    }
    for preset in ["qubo", "paper"] {
        assert!(!desk.run(&format!("config --preset {preset}")).succeeds().contains("fill-front"));
    }
}

#[test]
fn the_released_option_adds_or_removes_the_refiner_and_a_later_layer_still_decides() {
    let desk = Desk::new();
    desk.write(
        "old.toml",
        "refiners = [{ type = 'two-opt' }]\nsampler = { type = 'memetic', fill_front = true }",
    );
    let cases: [(&str, &[&str]); 5] = [
        ("--set sampler.fill_front=false", &["repack"]),
        ("--set sampler.fill_front=true", &["repack", "fill-front"]),
        ("--config old.toml", &["two-opt", "fill-front"]),
        ("--config old.toml --set refiners=[]", &[]),
        ("--preset score --set sampler.fill_front=true", &["repack", "fill-front"]),
    ];
    for (flags, expected) in cases {
        assert_eq!(refiners(&desk.solve("example.ttp", &format!("--rounds 1 {flags}"))), expected, "{flags}");
    }
}

/// Poses only the demand to fill the front around the run's start.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
struct OnlyFill {}

#[typetag::serde]
impl Scalarizer for OnlyFill {
    fn next_round(&mut self, state: &RunState, _: &mut Context) -> Result<Round, PluginError> {
        let mut posed = Subproblem::weighted(0.1, 1.0).with_starts([state.front[0].solution().clone()]);
        posed.demand = Demand::Filling;
        Ok(Round::new(vec![posed]))
    }
}

#[test]
fn the_demand_to_fill_reaches_only_the_refiners_that_fill() {
    let instance = generated(30, 2);
    let layers = bittp_config::ConfigLayers::default().text(
        "test",
        "budget.rounds = 1\nscalarizer.type = 'OnlyFill'\nsampler.type = 'tabu'\narchive.type = 'unbounded'\n\
         refiners = [{ type = 'two-opt' }, { type = 'fill-front' }]",
    );
    let mut options = bittp_run::RunOptions::default();
    options.starts = vec![random_solution(&mut rng(1), &instance)];
    let config = layers.unwrap().build(Some(&instance)).unwrap();
    let output = bittp_run::run(&instance, &config, options, &mut |_| ()).unwrap();
    let calls: Vec<u64> = output.record.components[1..4].iter().map(|component| component.calls).collect();
    assert_eq!(calls, [0, 0, 1]);
    assert!(output.front.len() > 5);
}
