//! Whole runs: every combination, repeatability, interruption, and going on from a front.

use bittp_config::Config;
use bittp_core::plugin::{Kind, catalogue};
use bittp_core::prelude::*;
use bittp_files::write_instance;
use bittp_run::{Ending, RunOptions, run};
use bittp_runner::Preset;
use serde_json::Value;

use crate::support::oracle;
use crate::support::*;

fn desk_with(instance: &Instance) -> Desk {
    let (desk, mut text) = (Desk::new(), Vec::new());
    write_instance(instance, &mut text).unwrap();
    desk.write("made.ttp", text);
    desk
}

const BASELINES: [&str; 10] =
    ["s5", "coco", "wsm", "nds-brkga", "nsga2", "pack-iterative", "bitflip", "insertion", "pgch", "mbfs"];
const REMOTE: [&str; 3] = ["leap-hybrid", "leap-nonlinear", "qpu-direct"];
const NEED_WEIGHTS: &[&str] = BASELINES.split_at(6).0;

/// The front of a run, which must hold only feasible solutions with their true objectives.
fn front_of(instance: &Instance, config: &Config) -> Vec<Objectives> {
    let output = run(instance, config, RunOptions::default(), &mut |_| {}).unwrap();
    assert!(!matches!(output.record.ending, Ending::Failed { .. }), "{:?}", output.record.ending);
    for found in output.front.iter() {
        let time = oracle::value(instance, &Subproblem::weighted(1.0, 0.0), found.solution()).unwrap();
        let profit = oracle::value(instance, &Subproblem::weighted(0.0, 1.0), found.solution()).unwrap();
        assert!(close(time, found.objectives().time) && -profit == found.objectives().profit as f64);
    }
    let front = Vec::from_iter(output.front.iter().map(Evaluated::objectives));
    assert!(front.windows(2).all(|pair| pair[0].time < pair[1].time && pair[0].profit < pair[1].profit));
    front
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn every_combination_runs_from_a_config_or_is_refused_with_its_reason() {
    let (instance, listed) = (generated(7, 1), catalogue().unwrap());
    let names = |kind: Kind| -> Vec<&str> {
        // tests/plugins runs these with something to load.
        let all = listed.iter().filter(|entry| entry.kind == kind).map(|entry| entry.name);
        all.filter(|name| !["dynamic", "external"].contains(name)).collect()
    };
    let (default, mut solved, mut turn) = (Preset::DEFAULT.layers().unwrap(), 0, 0);
    for scalarizer in names(Kind::Scalarizer) {
        for sampler in names(Kind::Sampler) {
            // The literature's refiners, and all refiners behind its samplers, take turns.
            turn += 1;
            let (ours, theirs): (Vec<_>, Vec<_>) =
                names(Kind::Refiner).into_iter().partition(|name| !BASELINES.contains(name));
            let refiners = match BASELINES.contains(&sampler) {
                true => vec![ours[turn % ours.len()]],
                false => ours,
            };
            for refiner in refiners.into_iter().chain([theirs[turn % theirs.len()]]) {
                // The archives take turns, since none depends on who found a solution.
                turn += 1;
                let archives = names(Kind::ParetoArchive).into_iter().cycle().skip(turn);
                for (archive, linearize) in archives.zip([false, true]) {
                    let quicker = match sampler {
                        "qubo" => ", solver = { type = 'annealing', sweeps = 20 }",
                        "nds-brkga" | "nsga2" => ", population = 20",
                        "wsm" => ", weights_per_tour = 5",
                        _ => "",
                    };
                    let text = format!(
                        "scalarizer.type = '{scalarizer}'\nsampler = {{ type = '{sampler}'{quicker} }}\nrefiners = [{{ type = '{refiner}' }}]\n\
                         archive.type = '{archive}'\niteration = {{ linearize = {linearize}, max = 2 }}\nbudget.rounds = 3\nthreads = 1"
                    );
                    let built = default.clone().text("run.toml", &text).unwrap().build(Some(&instance));
                    let has_no_weights =
                        |name| scalarizer == "epsilon-constraint" && NEED_WEIGHTS.contains(&name);
                    // A Tchebycheff distance is solved as a sequence of bands, where the sampler takes them.
                    let has_bands = scalarizer == "epsilon-constraint"
                        || scalarizer == "tchebycheff" && !NEED_WEIGHTS.contains(&sampler);
                    let reasons: &[&str] = match (sampler, linearize) {
                        _ if has_no_weights(sampler) => &["cannot aim at a profit band"],
                        ("leap-hybrid", false) => &["only quadratic"],
                        ("leap-nonlinear", true) => &["no use for frozen speeds"],
                        _ if has_no_weights(refiner) => &["cannot aim at a profit band"],
                        _ if refiner == "lea" && !has_bands => &["run.toml:3", "has no bands"],
                        _ => &[],
                    };
                    match built {
                        Err(error) => assert!(
                            !reasons.is_empty()
                                && reasons.iter().all(|reason| error.to_string().contains(reason)),
                            "{text}\n{error}"
                        ),
                        Ok(config) => {
                            assert!(reasons.is_empty(), "{text}");
                            // tests/leap runs these against a server, and without a token.
                            assert_eq!(config.may_charge(), REMOTE.contains(&sampler), "{text}");
                            if !config.may_charge() {
                                let least = if scalarizer == "once" { 1 } else { 2 };
                                assert!(front_of(&instance, &config).len() >= least, "{text}");
                                solved += 1;
                            }
                        }
                    }
                }
            }
        }
    }
    assert!(solved >= 200);
}

#[test]
fn every_sampler_gives_a_folder_that_verifies_or_asks_for_a_token() {
    let desk = desk_with(&generated(7, 1));
    let listed: Vec<Value> = serde_json::from_str(&desk.run("list --json").succeeds()).unwrap();
    for sampler in
        listed.iter().filter(|entry| entry["kind"] == "sampler").map(|entry| entry["name"].as_str().unwrap())
    {
        let flags = format!(
            "--rounds 1 --set sampler.type={sampler} --set iteration.linearize={}",
            sampler == "leap-hybrid"
        );
        if REMOTE.contains(&sampler) {
            desk.run(&format!("solve made.ttp {flags}")).fails(2, &["no API token"]);
        } else if !["dynamic", "external"].contains(&sampler) {
            desk.solve("made.ttp", &flags);
        }
    }
}

#[test]
#[ignore = "`tests/run --full` runs it"]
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
        let layers = Preset::DEFAULT.layers().unwrap().set("rounds", "budget.rounds=12").unwrap();
        let found = front_of(&instance, &layers.build(Some(&instance)).unwrap());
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
