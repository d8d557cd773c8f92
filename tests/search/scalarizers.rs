//! The subproblems that each scalarizer poses, as the run record shows them.

use serde_json::Value;

use crate::support::*;

const QUICK: &str = "--rounds 2 --set sampler.type=annealing --set sampler.moves_per_city=100";

fn subproblems(record: &Value) -> &[Value] {
    record["subproblems"].as_array().unwrap()
}

fn bands(record: &Value) -> Vec<(u64, u64)> {
    let ends =
        |subproblem: &Value| subproblem["band"]["min"].as_u64().zip(subproblem["band"]["max"].as_u64());
    subproblems(record).iter().filter_map(ends).collect()
}

#[test]
fn the_paper_preset_keeps_one_solution_inside_each_equal_band() {
    let desk = Desk::new();
    let record = desk.solve("example.ttp", "--preset paper --rounds 1");
    let largest = record["knapsack"]["profit"].as_u64().unwrap();
    let expected: Vec<(u64, u64)> =
        (0..10).map(|band| ((largest * band).div_ceil(10), largest * (band + 1) / 10)).collect();
    assert_eq!(bands(&record), expected);

    let mut results = Vec::new();
    for (subproblem, (min, max)) in subproblems(&record).iter().zip(expected) {
        let times: Vec<f64> = subproblem["iterations"]
            .as_array()
            .unwrap()
            .iter()
            .map(|pass| pass["refined"]["time"].as_f64().unwrap())
            .collect();
        // Algorithm 2 goes on exactly as long as the time improves, and returns the best.
        let (last, improving) = times.split_last().unwrap();
        assert!(
            improving.is_sorted_by(|a, b| a > b) && (times.len() == 5 || last >= improving.last().unwrap()),
            "{times:?}"
        );
        assert_eq!(subproblem["result"]["time"].as_f64(), times.iter().copied().reduce(f64::min));
        assert!((min..=max).contains(&subproblem["result"]["profit"].as_u64().unwrap()));
        results.push(serde_json::from_value(subproblem["result"].clone()).unwrap());
    }
    assert_eq!(desk.front(), crate::support::oracle::non_dominated(&results));
}

#[test]
fn random_levels_cover_the_range_and_follow_the_seed() {
    let desk = Desk::new();
    let [one, other] = [1, 2].map(|seed| {
        desk.solve(
            "example.ttp",
            &format!("--preset paper {QUICK} --set scalarizer.levels=random --seed {seed}"),
        )
    });
    let cuts = bands(&one);
    assert_eq!((cuts.len(), cuts[0].0, Some(cuts[9].1)), (10, 0, one["knapsack"]["profit"].as_u64()));
    assert!(cuts.windows(2).all(|pair| pair[1].0 - pair[0].1 <= 1));
    assert_ne!(cuts, bands(&other));
}

#[test]
fn the_profit_bound_can_come_from_the_sampler() {
    let desk = Desk::new();
    let record =
        desk.solve("example.ttp", &format!("--preset paper {QUICK} --set scalarizer.profit_bound=sampler"));
    let bounding = &subproblems(&record)[0];
    assert_eq!(
        (bounding["time_weight"].as_f64(), bounding["result"]["profit"].as_u64()),
        (Some(0.0), Some(bands(&record)[9].1))
    );
    assert!(desk.front().len() <= 10);
}

#[test]
fn empty_bands_are_reported_and_the_run_goes_on() {
    let desk = Desk::new();
    desk.run("generate --cities 3 --items-per-city 1 --capacity-category 10 --out tiny.ttp").succeeds();
    let summary = desk.run("solve tiny.ttp --preset paper --rounds 1 --out out").succeeds();
    let empty = subproblems(&desk.verified_record("tiny.ttp"))
        .iter()
        .filter(|band| band["status"] == "no-solution")
        .count();
    assert!(empty >= 6 && summary.contains(&format!("{empty} of 10 bands had no solution")), "{summary}");
}

#[test]
fn weighted_sums_are_evenly_spaced_and_scaling_spreads_them() {
    let desk = Desk::new();
    let flags = format!("{QUICK} --set scalarizer.type=weighted-sum --set scalarizer.weights=5");
    let weights = |record: &Value, key: &str| -> Vec<f64> {
        subproblems(record).iter().map(|posed| posed[key].as_f64().unwrap()).collect()
    };
    let unscaled = desk.solve("example.ttp", &format!("{flags} --set scalarizer.scaled=false"));
    assert_eq!(weights(&unscaled, "time_weight"), [0.0, 0.25, 0.5, 0.75, 1.0]);
    assert_eq!(weights(&unscaled, "profit_weight"), [1.0, 0.75, 0.5, 0.25, 0.0]);

    let scaled = desk.solve("example.ttp", &flags);
    let front = desk.front();
    let time_range = front[front.len() - 1].time - front[0].time;
    assert!(close(
        weights(&scaled, "profit_weight")[0],
        1.0 / scaled["knapsack"]["profit"].as_f64().unwrap()
    ));
    assert!((0.5..2.0).contains(&(weights(&scaled, "time_weight")[4] * time_range)));
}

#[test]
fn under_a_budget_in_rounds_the_score_keeps_many_threads_busy_and_gives_the_same_bytes_on_any() {
    let desk = Desk::new();
    let solve = |threads: u32| {
        let record = desk.solve("example.ttp", &format!("--preset score --rounds 5 --threads {threads}"));
        let calls = |round: u64| subproblems(&record).iter().filter(|posed| posed["round"] == round).count();
        assert_eq!([1, 4].map(calls), [16, 16]);
        desk.read("out/front.x")
    };
    assert_eq!(solve(1), solve(3));
}
