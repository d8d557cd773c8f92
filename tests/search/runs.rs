//! Whole runs: every combination, repeatability, interruption, and going on from a front.

use bittp_core::prelude::*;
use bittp_files::write_instance;
use serde_json::Value;

use crate::support::oracle;
use crate::support::*;

fn desk_with(instance: &Instance) -> Desk {
    let (desk, mut text) = (Desk::new(), Vec::new());
    write_instance(&instance, &mut text).unwrap();
    desk.write("made.ttp", text);
    desk
}

const BASELINES: [&str; 10] =
    ["s5", "coco", "wsm", "nds-brkga", "nsga2", "pack-iterative", "bitflip", "insertion", "pgch", "mbfs"];
const NEED_WEIGHTS: &[&str] = BASELINES.split_at(6).0;

#[test]
fn every_combination_runs_from_a_config_or_is_refused_with_its_reason() {
    let desk = desk_with(&generated(7, 1));
    let listed: Vec<Value> = serde_json::from_str(&desk.run("list --json").succeeds()).unwrap();
    let names = |kind: &str| -> Vec<&str> {
        listed
            .iter()
            .filter(|entry| entry["kind"] == kind)
            .map(|entry| entry["name"].as_str().unwrap())
            // tests/plugins runs these with something to load.
            .filter(|name| !["dynamic", "external"].contains(name))
            .collect()
    };
    let (mut solved, mut turn) = (0, 0);
    for scalarizer in names("scalarizer") {
        for sampler in names("sampler") {
            // The literature's refiners, and all refiners behind its samplers, take turns. All pairs would take minutes.
            turn += 1;
            let (ours, theirs): (Vec<_>, Vec<_>) =
                names("refiner").into_iter().partition(|name| !BASELINES.contains(name));
            let refiners = match BASELINES.contains(&sampler) {
                true => vec![ours[turn % ours.len()]],
                false => ours,
            };
            for refiner in refiners.into_iter().chain([theirs[turn % theirs.len()]]) {
                // The archives take turns, since none depends on who found a solution.
                turn += 1;
                let archives = names("archive").into_iter().cycle().skip(turn);
                for (archive, linearize) in archives.zip([false, true]) {
                    desk.write("run.toml", format!(
                        "scalarizer.type = '{scalarizer}'\nsampler.type = '{sampler}'\nrefiners = [{{ type = '{refiner}' }}]\n\
                         archive.type = '{archive}'\niteration = {{ linearize = {linearize}, max = 2 }}"
                    ));
                    let lacks_bands = refiner == "lea" && scalarizer != "epsilon-constraint";
                    let has_no_weights =
                        |name| scalarizer == "epsilon-constraint" && NEED_WEIGHTS.contains(&name);
                    if has_no_weights(sampler) || has_no_weights(refiner) && !sampler.starts_with("leap-") {
                        desk.run("solve made.ttp --config run.toml")
                            .fails(2, &["cannot aim at a profit band"]);
                    } else if lacks_bands && !sampler.starts_with("leap-") {
                        desk.run("solve made.ttp --config run.toml")
                            .fails(2, &["run.toml:3", "has no bands"]);
                    } else if ["leap-hybrid", "leap-nonlinear", "qpu-direct"].contains(&sampler) {
                        // tests/leap runs these against a server.
                        let reason = match (sampler, linearize) {
                            ("leap-hybrid", false) => "only quadratic",
                            ("leap-nonlinear", true) => "no use for frozen speeds",
                            _ if lacks_bands => "has no bands",
                            _ if has_no_weights(refiner) => "cannot aim at a profit band",
                            _ => "no API token",
                        };
                        desk.run("solve made.ttp --config run.toml").fails(2, &[reason]);
                    } else {
                        let quicker = match sampler {
                            "qubo" => "--set sampler.solver.type=annealing --set sampler.solver.sweeps=20",
                            "nds-brkga" | "nsga2" => "--set sampler.population=20",
                            "wsm" => "--set sampler.weights_per_tour=5",
                            _ => "",
                        };
                        desk.solve("made.ttp", &format!("--config run.toml --rounds 3 {quicker}"));
                        let least = if scalarizer == "once" { 1 } else { 2 };
                        assert!(desk.front().len() >= least, "{}", desk.read("run.toml"));
                        solved += 1;
                    }
                }
            }
        }
    }
    assert!(solved >= 200);
}

#[test]
fn a_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let (small, large) = (desk_with(&generated(60, 2)), desk_with(&generated(450, 1)));
    let runs = [
        (&small, "--rounds 6"),
        (&small, "--rounds 1 --preset paper"),
        (&small, "--rounds 3 --set sampler.type=portfolio"),
        (&small, "--rounds 2 --set sampler.type=qubo --set sampler.windows=6"),
        (&large, "--rounds 4 --set sampler.moves_per_city=100 --set sampler.population=20"),
    ];
    for (desk, flags) in runs {
        let files = |more: &str| {
            desk.solve("made.ttp", &format!("{flags} {more}"));
            desk.read("out/front.f") + &desk.read("out/front.x")
        };
        let on_one = files("--threads 1");
        assert!(on_one == files("--threads 2") && on_one == files("--threads 5"), "{flags}");
        assert!(on_one != files("--seed 2"), "{flags}");
    }
}

#[test]
fn the_default_finds_the_whole_front_of_tiny_and_awkward_instances() {
    for seed in 0..40 {
        let instance = random_instance(&mut rng(seed), 1 + seed as usize % 5, seed as usize % 6);
        let all: Vec<Objectives> = oracle::all_solutions(&instance)
            .filter_map(|any| Some(instance.evaluate(any).ok()?.objectives()))
            .collect();
        let desk = desk_with(&instance);
        desk.solve("made.ttp", "--rounds 12");
        let found = desk.front();
        let is_matched = |best: &Objectives| {
            found.iter().any(|point| point.profit >= best.profit && point.time <= best.time + 1e-9)
        };
        assert!(oracle::non_dominated(&all).iter().all(is_matched), "seed {seed}: {found:?}");
    }
}

#[test]
fn the_record_accounts_for_the_front() {
    let desk = Desk::new();
    let record = desk.solve("example.ttp", "--rounds 4 --max-points 20");
    assert_eq!(
        (desk.front().len(), &record["ending"]["reason"], &record["rounds"]),
        (20, &"rounds".into(), &4.into())
    );
    assert_eq!(record["front"]["richest"]["profit"], record["knapsack"]["profit"]);
    let components = record["components"].as_array().unwrap();
    assert_eq!(
        components.iter().map(|component| component["front_points"].as_u64().unwrap()).sum::<u64>(),
        20
    );
    assert_eq!(components[1]["calls"], 1 + 3 * 16);

    let bounds = record["front"]["bounds"].to_string().replace(['[', ']'], "");
    let scored = desk.run(&format!("score out/front.f --json --bounds {bounds}")).succeeds();
    let scored: Value = serde_json::from_str(&scored).unwrap();
    assert_eq!(
        (&scored["fronts"][0]["hypervolume"], &scored["bounds"]),
        (&record["front"]["hypervolume"], &record["front"]["bounds"])
    );
    assert_eq!(
        record["progress"].as_array().unwrap().last().unwrap()["hypervolume"],
        record["front"]["hypervolume"]
    );
}

#[test]
fn a_time_limit_ends_the_run_and_even_the_shortest_gives_a_front() {
    let desk = desk_with(&generated(3000, 2));
    for limit in ["0.001", "0.3"] {
        assert_eq!(
            desk.solve("made.ttp", &format!("--time-limit {limit}"))["ending"]["reason"],
            "time-limit"
        );
    }
}

#[test]
fn a_run_goes_on_from_its_start_and_loses_nothing() {
    let desk = Desk::new();
    desk.solve("example.ttp", "--rounds 3 --max-points 30");
    let before = desk.front();
    desk.copy(&desk.path("out/front.x"), "start.x");
    desk.solve("example.ttp", "--preset paper --rounds 1 --start start.x");
    let after = desk.front();
    assert!(
        before.iter().all(|old| after.iter().any(|new| new.time <= old.time && new.profit >= old.profit))
    );
}

#[cfg(unix)]
#[test]
fn an_interrupt_saves_the_front_so_far() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    for (signal, preset) in [("INT", "default"), ("INT", "paper"), ("TERM", "default")] {
        let desk = Desk::new();
        let mut command =
            desk.command(&format!("solve example.ttp --preset {preset} --time-limit 100000 --out out"));
        let mut child = command.stderr(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        // The handler is in place once the budget is announced.
        assert!(lines.any(|line| line.starts_with("budget")));
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(desk.verified_record("example.ttp")["ending"]["reason"], "interrupted");
    }
}
