//! What a search starts from, and the controls that show what it adds.

use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use proptest::prelude::*;

use crate::support::oracle;
use crate::support::*;

const STARTS: [(Start, &str); 3] =
    [(Start::Random, "random"), (Start::Plain, "plain"), (Start::Tuned, "tuned")];

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_start_meets_any_band_that_can_be_met(seed: u64, cities in 1..20usize, items in 0..30usize) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, items);
        let known = random_solution(rng, &instance);
        let mut subproblem = random_subproblem(rng, &instance, &known);
        subproblem.frozen = subproblem.frozen.map(|_| FrozenSpeeds::unloaded(&instance));
        for (start, name) in STARTS {
            let found = start.point(&subproblem, &mut Workbench::new(&instance).context(seed));
            prop_assert!(found.is_some_and(|found| oracle::value(&instance, &subproblem, found.solution()).is_some()), "{name}");
        }
    }
}

#[test]
fn each_sampler_with_no_time_to_search_is_as_good_as_its_start() {
    let instance = generated(300, 1);
    let band = Subproblem::banded(ProfitBand { min: 40_000, max: 50_000 });
    let time = |name: &str, options: &str| {
        let mut sampler: Box<dyn Sampler> = component(name, options);
        sampler.prepare(&Plan::default()).unwrap();
        let samples = sampler
            .sample(&band.clone().with_effort(1e-9), &mut Workbench::new(&instance).context(1))
            .unwrap();
        let times = samples
            .solutions
            .into_iter()
            .map(|solution| instance.evaluate(solution).unwrap().objectives().time);
        times.fold(f64::INFINITY, f64::min)
    };
    let [random, plain, tuned] = STARTS.map(|(_, start)| time("none", &format!("start = '{start}'")));
    assert!(random > 5.0 * plain && plain > 1.1 * tuned, "{random} {plain} {tuned}");
    for name in ["annealing", "tabu", "memetic", "portfolio", "qubo"] {
        let [from_random, from_tuned] =
            ["random", "tuned"].map(|start| time(name, &format!("start = '{start}'")));
        assert!(from_random > 3.0 * plain && from_tuned < plain, "{name}: {from_random} {from_tuned}");
    }
}

#[test]
fn the_random_solver_ignores_the_model() {
    let (instance, mut solver) = (generated(3, 1), component::<Box<dyn QuboSolver>>("random", "reads = 5"));
    let [all_off, all_on] = [1.0, -1.0].map(|bias| {
        solver.solve(&Qubo::new(0.0, vec![bias; 200], []), &mut Workbench::new(&instance).context(1)).unwrap()
    });
    assert_eq!(all_off, all_on);
    assert!((430..570).contains(&all_on.concat().iter().filter(|&&bit| bit).count()));
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn both_readings_of_the_paper_can_be_run() {
    let (desk, paper) = (Desk::new(), "--preset paper --rounds 1 --set sampler.moves_per_city=100");
    let places = |flags: &str| -> Vec<f64> {
        let record = desk.solve("example.ttp", &format!("{paper} {flags}"));
        let place = |posed: &serde_json::Value| {
            let [min, max, profit] =
                [&posed["band"]["min"], &posed["band"]["max"], &posed["result"]["profit"]];
            (profit.as_f64().unwrap() - min.as_f64().unwrap())
                / (max.as_f64().unwrap() - min.as_f64().unwrap())
        };
        record["subproblems"].as_array().unwrap()[..6].iter().map(place).collect()
    };
    assert!(places("").iter().all(|&place| place < 0.1));
    assert!(places("--set refiners.0.stop_at=rich-end").iter().all(|&place| place > 0.9));
    desk.write("rich.toml", desk.run("config --preset paper --set refiners.0.stop_at=rich-end").succeeds());
    desk.run("check rich.toml").succeeds();

    for (levels, spans_all) in [("random", true), ("random-with-ends", false)] {
        let record = desk.solve("example.ttp", &format!("{paper} --set scalarizer.levels={levels}"));
        let bands = record["subproblems"].as_array().unwrap();
        assert_eq!((bands.len(), bands[0]["band"]["min"] == 0), (10, spans_all));
        assert_eq!(bands[9]["band"]["max"] == record["knapsack"]["profit"], spans_all);
    }
}
