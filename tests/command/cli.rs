//! The commands other than the search itself.

use bittp_files::read_instance;
use serde_json::Value;

use crate::support::*;

#[test]
fn solve_announces_its_default_budget_and_sums_up_on_standard_output() {
    let desk = Desk::new();
    desk.run("generate --cities 5 --items-per-city 1 --out tiny.ttp").succeeds();
    let outcome = desk.run("solve tiny.ttp --preset paper");
    assert!(outcome.stderr.contains("budget 1 s (the default for this size"), "{outcome:?}");
    let summary = outcome.succeeds();
    for label in ["Points", "Hypervolume", "Fastest", "Richest", "Best score", "tiny-1 (front.f"] {
        assert!(summary.contains(label), "{summary}");
    }
    assert!(desk.run("solve tiny.ttp --rounds 1").succeeds().contains("tiny-2"));
    assert!(desk.run("solve example.ttp --dry-run").succeeds().contains("time_limit_secs = 7.0"));
}

#[test]
fn the_report_keeps_an_instance_name_as_text() {
    let desk = Desk::new();
    let file = "<script>alert(2).ttp";
    desk.write(file, desk.read("example.ttp").replace("random100-TTP", "<script>alert(1)</script>"));
    desk.solve(file, "--rounds 1");
    let report = desk.read("out/report.html");
    assert!(report.contains("&lt;script&gt;") && !report.contains("<script>alert"));
    assert_eq!(report.matches("<circle data-index").count(), desk.front().len());
}

#[test]
fn score_uses_common_bounds() {
    let desk = Desk::new();
    desk.write("a", "10 0\n12 6\n13 5\n");
    desk.write("b", "14 8\n20 10\n");
    let scored: Value = serde_json::from_str(&desk.run("score a b --json").succeeds()).unwrap();
    assert_eq!(scored["bounds"], serde_json::json!([10.0, 20.0, 10.0]));
    assert_eq!([0, 1].map(|front| scored["fronts"][front]["hypervolume"].as_f64()), [Some(0.48); 2]);
    assert!(desk.run("score a --bounds 10,14,6").succeeds().contains("0.500000"));
    desk.run("score a --bounds 10,10,6").fails(2, &["TIME_MIN < TIME_MAX"]);
    desk.write("one", "3 4");
    desk.run("score one").fails(2, &["--bounds"]);
}

#[test]
fn generate_makes_the_three_kinds_of_knapsack() {
    let desk = Desk::new();
    for kind in ["uncorr", "uncorr-similar-weights", "bounded-strongly-corr"] {
        desk.run(&format!(
            "generate --cities 50 --items-per-city 4 --kind {kind} --capacity-category 3 --out made.ttp"
        ))
        .succeeds();
        let instance = read_instance(&desk.path("made.ttp")).unwrap();
        let items = instance.items();
        assert!((0..50).all(
            |city| items.iter().filter(|item| item.city == city).count() == if city == 0 { 0 } else { 4 }
        ));
        assert_eq!(instance.thief().capacity, items.iter().map(|item| item.weight).sum::<u64>() * 3 / 11);
        assert!(instance.renting_ratio().unwrap() > 0.0);
        assert!(items.iter().all(|item| match kind {
            "uncorr" => (1..=1000).contains(&item.weight) && (1..=1000).contains(&item.profit),
            "uncorr-similar-weights" =>
                (1000..=1010).contains(&item.weight) && (1..=1000).contains(&item.profit),
            _ => (1..=4).any(|copies| item.profit == item.weight + 100 * copies && item.weight % copies == 0),
        }));
    }
    desk.run("generate --cities 0 --items-per-city 1 --out made.ttp").fails(2, &["0 cities"]);
    desk.run("generate --cities 9 --items-per-city 9999999999 --out made.ttp")
        .fails(2, &["--cities 9 with --items-per-city 9999999999", "at most 10000000 items"]);
}

#[test]
fn generate_asks_only_for_what_is_missing() {
    let desk = Desk::new();
    for given in ["--tsplib a.tsp", "--cities 5"] {
        desk.run(&format!("generate {given} --out made.ttp"))
            .fails(2, &["not provided:\n  --items-per-city <K>\n\n"]);
    }
    desk.run("generate --benchmark a280_n279_uncorr_01 --out made.ttp")
        .fails(2, &["run `bittp fetch a280_n279_uncorr_01`"]);
}

#[test]
fn flags_that_limit_each_other_are_both_named() {
    let desk = Desk::new();
    for (flags, phrases) in [
        ("cqm --profit-min 9 --profit-max 8", ["--profit-min: 9", "--profit-max, which is 8"]),
        ("nl --freeze x", ["--freeze", "--format nl"]),
    ] {
        desk.run(&format!("export example.ttp --out model --format {flags}")).fails(2, &phrases);
    }
}

#[test]
fn generate_takes_the_cities_of_a_tsplib_file_which_solve_points_to() {
    let desk = Desk::new();
    desk.write("three.tsp", "NAME : three\nTYPE : TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3.2 0\n3 0 4\nEOF\n");
    desk.run("solve three.tsp").fails(2, &["bittp generate --tsplib"]);
    desk.run("generate --tsplib three.tsp --items-per-city 2 --out made.ttp").succeeds();
    let instance = read_instance(&desk.path("made.ttp")).unwrap();
    assert_eq!((instance.name(), instance.distance(0, 1), instance.items().len()), ("three-TTP", 4.0, 4));
}

#[test]
fn a_time_limit_and_rounds_stop_at_whichever_comes_first() {
    let desk = Desk::new();
    desk.solve("example.ttp", "--rounds 3");
    let by_rounds = desk.read("out/front.x");
    let record = desk.solve("example.ttp", "--rounds 3 --time-limit 100000");
    assert_eq!(record["config"]["budget"], serde_json::json!({ "time_limit_secs": 100000.0, "rounds": 3 }));
    assert!(record["ending"]["reason"] == "rounds" && desk.read("out/front.x") == by_rounds);
    for sampler in ["memetic", "annealing --set sampler.moves_per_city=1000000000"] {
        let record = desk
            .solve("example.ttp", &format!("--rounds 1000000 --time-limit 0.3 --set sampler.type={sampler}"));
        assert_eq!(record["ending"]["reason"], "time-limit");
    }
}

#[test]
fn solve_prints_one_object_for_a_script() {
    let desk = Desk::new();
    let outcome = desk.run("solve example.ttp --rounds 2 --json --out out --set front.bounds=[1,2,3]");
    assert!(outcome.stderr.contains("points lie outside the bounds"));
    let (summary, record): (Value, _) =
        (serde_json::from_str(&outcome.succeeds()).unwrap(), desk.verified_record("example.ttp"));
    for key in ["points", "hypervolume", "fastest", "richest", "best_score"] {
        assert!(summary[key] == record["front"][key] && !summary[key].is_null(), "{key}");
    }
    assert!(summary["folder"] == "out" && summary["notes"][0].as_str().unwrap().contains("slower than"));
    let dry: Value =
        serde_json::from_str(&desk.run("solve example.ttp --preset paper-leap --dry-run --json").succeeds())
            .unwrap();
    assert!(dry["config"]["sampler"]["type"] == "leap-hybrid" && dry["forecast"]["most"]["jobs"] == 50);
}
