//! Checks against published instances, optima and fronts, and against a checker that shares no code with ours.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_core::search::knapsack_optimum;
use bittp_files::{read_instance, read_objectives};
use serde_json::Value;

use crate::support::oracle;
use crate::support::*;

fn rows(path: &Path) -> Vec<HashMap<String, String>> {
    let text = std::fs::read_to_string(path).unwrap();
    let cells = |line: &str| line.split(',').map(str::to_owned).collect::<Vec<_>>();
    let header = cells(text.lines().next().unwrap());
    let rows: Vec<_> =
        text.lines().skip(1).map(|line| header.iter().cloned().zip(cells(line)).collect()).collect();
    assert!(rows.len() > 10);
    rows
}

#[test]
fn the_four_city_example_gives_exactly_its_published_front() {
    let Some(folder) = published().map(|folder| folder.join("data/odd")) else { return };
    let desk = Desk::new();
    for (source, name) in [("txt", "four.ttp"), ("x", "x"), ("f", "f")] {
        desk.copy(&folder.join(format!("test-example-n4.{source}")), name);
    }
    assert!(desk.run("verify four.ttp x f").succeeds().contains("7 non-dominated points"));
    let expected = oracle::non_dominated(&read_objectives(&desk.path("f")).unwrap());
    for flags in ["", "--set sampler.type=exact --set scalarizer.type=epsilon-constraint"] {
        desk.solve("four.ttp", &format!("--rounds 5 {flags}"));
        let found = desk.front();
        assert!(
            found.len() == 7
                && found.iter().zip(&expected).all(|(a, b)| a.profit == b.profit && close(a.time, b.time))
        );
    }
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn the_published_optima_of_small_instances_are_reached_and_proven() {
    let Some(folder) = published().map(|folder| folder.join("data/small")) else { return };
    let desk = Desk::new();
    for row in rows(&folder.join("optima.csv")) {
        desk.copy(&folder.join(format!("{}.ttp", row["instance"])), "small.ttp");
        let score = desk.solve("small.ttp", "--rounds 15")["front"]["best_score"].as_f64().unwrap();
        assert!((score - row["best_ttp_score"].parse::<f64>().unwrap()).abs() < 1e-5, "{row:?}: {score}");
        // Each city doubles the time, so the larger ones are left to the benchmark.
        if read_instance(&desk.path("small.ttp")).unwrap().city_count() > 17 {
            continue;
        }
        let record = desk.solve("small.ttp", "--preset exact-score --rounds 1");
        assert!(
            record["proof"]["proven"] == true
                && close(record["proof"]["upper_bound"].as_f64().unwrap(), score),
            "{row:?}"
        );
    }
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn both_ends_match_the_published_optima() {
    let Some(folder) = published().map(|folder| folder.join("data")) else { return };
    for row in rows(&folder.join("reference.csv")) {
        let instance = read_instance(&folder.join(format!("instances/{}.ttp", row["instance"]))).unwrap();
        let optimum = knapsack_optimum(&instance, &|| false);
        assert!(optimum.is_proven() && optimum.profit.to_string() == row["profit_max"], "{row:?}");
        if instance.city_count() < 1000 {
            let tour =
                bittp_core::toolkit::shortest_tours(&mut Workbench::new(&instance).context(1), 100).remove(0);
            let solution =
                instance.evaluate(Solution { tour: tour.clone(), packing: optimum.packing }).unwrap();
            assert_eq!(solution.objectives().profit, optimum.profit);
            assert_eq!(
                tour.edges().map(|(a, b)| instance.distance(a, b)).sum::<f64>().to_string(),
                row["time_min"]
            );
        }
    }
}

#[test]
fn score_reproduces_the_competition_records() {
    let Some(folder) = published().map(|folder| folder.join("data")) else { return };
    let desk = Desk::new();
    for row in rows(&folder.join("reference.csv")).iter().filter(|row| row["source"] == "competition") {
        let holder = row["record_holder"].replace(" 5 h", "-5h");
        desk.copy(&folder.join(format!("fronts/{}/{holder}.f", row["instance"])), "f");
        let printed = desk
            .run(&format!("score f --bounds {},{},{}", row["time_min"], row["time_max"], row["profit_max"]))
            .succeeds();
        assert!(printed.contains(&row["record_hv"]), "{row:?}: {printed}");
    }
}

#[test]
fn the_independent_checker_accepts_a_front_that_beats_the_competition_winner() {
    let Some(folder) = published() else { return };
    let (desk, instance) =
        (Desk::new(), folder.join("data/instances/a280_n279_bounded-strongly-corr_01.ttp"));
    desk.copy(&instance, "a280.ttp");
    let record =
        desk.solve("a280.ttp", "--rounds 12 --max-points 100 --set front.bounds=[2613,5444.20678,42036]");
    let files = [folder.join("tools/score.py"), instance, desk.path("out/front.x"), desk.path("out/front.f")];
    let checked = Command::new("python3").args(files).output().unwrap();
    assert!(checked.status.success(), "{checked:?}");
    let checked: Value = serde_json::from_slice(&checked.stdout).unwrap();
    let number = |value: &Value| value.as_f64().unwrap();
    assert!(close(number(&checked["hypervolume"]), number(&record["front"]["hypervolume"])));
    assert!(close(number(&checked["best_ttp_score"]), number(&record["front"]["best_score"])));
    assert!(number(&checked["hypervolume"]) > number(&checked["record"]), "{checked}");
}
