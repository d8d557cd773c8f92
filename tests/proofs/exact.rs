//! The exact search in whole runs, against brute force. Core tests each of its bounds, and those of proofs that are cut short.

use std::sync::atomic::Ordering;

use bittp_config::{Config, ConfigLayers};
use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_core::problem::{Item, Metric, Thief};
use bittp_core::quality::{Bounds, Front, hypervolume};
use bittp_files::read_instance;
use bittp_run::{Ending, RunOptions, RunOutput, run};
use rand::RngExt;

use crate::support::oracle;
use crate::support::*;

/// With no search before the proof, which then has to find everything itself. `keys` overrule that.
fn config(instance: &Instance, keys: &str) -> Config {
    let base = "threads = 2\nbudget.rounds = 1\nscalarizer.type = 'proof'\nsampler.type = 'exact'\narchive.type = 'unbounded'";
    let layers = ConfigLayers::default().text("base", base).unwrap().text("test", keys).unwrap();
    layers.build(Some(instance)).unwrap()
}

fn prove(instance: &Instance, keys: &str, starts: Vec<Evaluated>) -> RunOutput {
    let mut options = RunOptions::default();
    options.starts = starts;
    run(instance, &config(instance, keys), options, &mut |_| {}).unwrap()
}

/// The objectives of every solution, on `tour` or else on any.
fn everything(instance: &Instance, tour: Option<&Tour>) -> Vec<Objectives> {
    let allowed = oracle::all_solutions(instance).filter(|one| tour.is_none_or(|tour| one.tour == *tour));
    allowed.filter_map(|one| Some(instance.evaluate(one).ok()?.objectives())).collect()
}

fn points(front: &[Evaluated]) -> Vec<Objectives> {
    front.iter().map(Evaluated::objectives).collect()
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn proven_fronts_and_scores_are_those_of_brute_force() {
    for seed in 0..2000 {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, 1 + seed as usize % 6, seed as usize % 7);
        let start = random_solution(rng, &instance);
        let (keeps_tour, ratio) = (rng.random_bool(0.3), [0.0, 0.05, 0.5, 4.0][rng.random_range(0..4)]);
        let all = everything(&instance, keeps_tour.then_some(&start.solution().tour));
        let (keys, starts) = (
            format!("sampler.keep_tour = {keeps_tour}\n"),
            Vec::from_iter((keeps_tour || rng.random()).then_some(start)),
        );

        let RunOutput { front, record, .. } = prove(&instance, &keys, starts.clone());
        assert_eq!(points(&front), all.iter().copied().collect::<Front<_>>().to_vec(), "seed {seed}");
        assert!(
            record.proof.is_some_and(|proof| proof.proven
                && proof.whole == Some(true)
                && proof.given_tour == keeps_tour),
            "seed {seed}"
        );

        let record = prove(
            &instance,
            &format!("{keys}scalarizer.goal = 'score'\nscalarizer.ratio = {ratio:?}"),
            starts,
        )
        .record;
        let (best, proof) =
            (all.iter().map(|point| point.score(ratio)).fold(f64::MIN, f64::max), record.proof.unwrap());
        assert!(
            proof.proven
                && proof.whole.is_none()
                && close(record.front.best_score.unwrap(), best)
                && close(proof.upper_bound.unwrap(), best),
            "seed {seed}"
        );
    }
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn a_front_is_called_whole_exactly_when_it_is_that_of_brute_force() {
    let mut verdicts = [0; 3];
    for seed in 0..800 {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, 2 + seed as usize % 4, 1 + seed as usize % 7);
        let (start, keeps_tour) = (random_solution(rng, &instance), rng.random_bool(0.3));
        let truth: Front<_> =
            everything(&instance, keeps_tour.then_some(&start.solution().tour)).into_iter().collect();
        let [cap, held] = [(); 2].map(|()| rng.random_range(1..=truth.len() + 1));
        let scalarizer =
            ["proof", "proof", "weighted-sum", "epsilon-constraint", "adaptive"][seed as usize % 5];
        let mut keys = format!(
            "scalarizer.type = '{scalarizer}'\nsampler.keep_tour = {keeps_tour}\nbudget.rounds = {}\n",
            rng.random_range(1..=3)
        );
        let losses = [
            format!("front.max_points = {cap}\n"),
            "front.keep = 'results'\n".into(),
            format!("archive = {{ type = 'hypervolume', points = {held} }}\n"),
        ];
        keys.extend(losses.into_iter().filter(|_| rng.random()));

        let mut options = RunOptions::default();
        options.starts.extend((keeps_tour || rng.random()).then_some(start));
        let (monitor, cancel, is_interrupted) =
            (options.monitor.clone(), options.cancel.clone(), rng.random_bool(0.2));
        // What a host would save on the way is held to the same.
        let mut outputs = Vec::new();
        let last = run(&instance, &config(&instance, &keys), options, &mut |_| {
            outputs.extend(monitor.snapshot(&instance));
            cancel.store(is_interrupted, Ordering::Relaxed);
        });
        outputs.push(last.unwrap());
        for RunOutput { front, record, .. } in outputs {
            // Subproblems in bands prove nothing of the front, and some scalarizers begin with no others.
            let Some(proof) = record.proof else {
                assert!(!["proof", "weighted-sum"].contains(&scalarizer), "seed {seed}: {keys}");
                continue;
            };
            let written = points(&front);
            let case = format!("seed {seed}: {keys}{proof:?}");
            assert_eq!(proof.whole, Some(written == *truth), "{case}");
            assert_eq!(proof.true_points, Some(truth.len()), "{case}");
            assert!(!proof.proven || written.iter().all(|point| truth.contains(point)), "{case}");
            verdicts[usize::from(proof.proven) + usize::from(written == *truth)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 30), "unproven, a part, whole: {verdicts:?}");
}

#[test]
fn a_run_that_ends_before_the_search_has_a_close_bound_on_a_given_tour() {
    let instance = generated(60, 2);
    let starts =
        prove(&instance, "scalarizer.type = 'renting-ratio'\nsampler.type = 'none'", Vec::new()).front;
    for goal in ["score", "front"] {
        let keys =
            format!("sampler.keep_tour = true\nscalarizer.goal = '{goal}'\nfront.bounds = [0, 1e5, 1e5]");
        let (starts, mut options) = (starts[..1].to_vec(), RunOptions::default());
        let best = prove(&instance, &keys, starts.clone()).record.proof.unwrap();
        options.starts = starts;
        options.cancel.store(true, Ordering::Relaxed);
        let record = run(&instance, &config(&instance, &keys), options, &mut |_| {}).unwrap().record;
        let (cut, optimum) = (record.proof.unwrap(), best.upper_bound.unwrap());
        assert!(best.proven && !cut.proven && cut.whole != Some(true) && cut.true_points.is_none());
        assert!(record.components[1].calls == 0);
        assert!(
            (optimum..optimum + 0.03 * optimum.abs()).contains(&cut.upper_bound.unwrap()),
            "{cut:?} {best:?}"
        );
    }
}

#[test]
fn a_proof_that_runs_out_of_time_ends_at_the_time_limit() {
    // No machine finishes this one, and the search gives up with a little of the time left.
    let instance = generated(22, 10);
    let text = "budget.time_limit_secs = 0.5\nscalarizer = { type = 'proof', search_rounds = 0 }\nsampler.type = 'exact'\narchive.type = 'unbounded'";
    let config = ConfigLayers::default().text("test", text).unwrap().build(Some(&instance)).unwrap();
    let record = run(&instance, &config, RunOptions::default(), &mut |_| {}).unwrap().record;
    assert_eq!((record.ending, record.proof.unwrap().proven), (Ending::TimeLimit, false));
}

#[test]
fn many_items_in_a_city_are_packed_as_by_the_table_of_loads() {
    for seed in 0..30 {
        let rng = &mut rng(seed);
        let places = (0..4).map(|_| [(); 2].map(|()| f64::from(rng.random_range(0..50)))).collect();
        // Nearly equal profits per weight leave the bounds little to fix.
        let item = |_| {
            let weight = rng.random_range(5..30);
            Item { weight, profit: 10 * weight + rng.random_range(0..3), city: rng.random_range(0..4) }
        };
        let thief = Thief { capacity: 2001, min_speed: 0.5, max_speed: 1.0 };
        let instance = Instance::new(Metric::Ceil2d, places, (0..300).map(item).collect(), thief).unwrap();
        let (subproblem, bench) =
            (Subproblem::weighted([0.01, 30.0][seed as usize % 2], 1.0), Workbench::new(&instance));
        let cost = |solution| subproblem.cost(instance.evaluate(solution).unwrap().objectives());
        let exact = |options, posed: &Subproblem| {
            cost(
                component::<Box<dyn Sampler>>("exact", options)
                    .sample(posed, &mut bench.context(1))
                    .unwrap()
                    .solutions
                    .remove(0),
            )
        };
        let mut least = f64::INFINITY;
        for tour in oracle::all_tours(4) {
            let start = Solution { tour, packing: Packing::empty(300) };
            let mut table: Box<dyn Refiner> = component("repack", "exact_cells = 100000000");
            let best = cost(
                table
                    .refine(&subproblem, &instance.evaluate(start.clone()).unwrap(), &mut bench.context(1))
                    .unwrap(),
            );
            assert!(
                close(exact("keep_tour = true", &subproblem.clone().with_starts([start])), best),
                "seed {seed}"
            );
            least = least.min(best);
        }
        assert!(close(exact("", &subproblem), least), "seed {seed}");
    }
}

#[test]
fn a_city_with_very_many_items_takes_work_in_proportion() {
    // Each is worth picking, so a pass keeps one partial solution, and only its bookkeeping can take time.
    let items = (0..100_000).map(|rank| Item { profit: 1000 + rank % 7, weight: 1, city: 1 }).collect();
    let thief = Thief { capacity: 1 << 20, min_speed: 0.5, max_speed: 1.0 };
    let instance = Instance::with_distances(6, |a, b| (a * b % 5 + a + b) as u32, items, thief).unwrap();
    let record = prove(&instance, "scalarizer.goal = 'score'\nscalarizer.ratio = 0.001", Vec::new()).record;
    let all: u64 = instance.items().iter().map(|item| item.profit).sum();
    assert!(record.proof.unwrap().proven && record.score.unwrap().best.profit == all);
}

#[test]
fn the_first_bound_counts_the_legs_of_every_city() {
    // A lattice, whose shortest tour has only legs between neighbours.
    let places = (0..150 * 100).map(|city| [10.0 * f64::from(city / 100), 10.0 * f64::from(city % 100)]);
    let thief = Thief { capacity: 1, min_speed: 1.0, max_speed: 2.0 };
    let instance = Instance::new(Metric::Ceil2d, places.collect(), Vec::new(), thief).unwrap();
    let keys =
        "scalarizer.goal = 'score'\nscalarizer.ratio = 1.0\nsampler = { type = 'none', start = 'random' }";
    let bound = prove(&instance, keys, Vec::new()).record.proof.unwrap().upper_bound.unwrap();
    assert!((-75_000.0..-74_999.0).contains(&bound), "{bound}");
}

#[test]
fn at_ratio_zero_the_knapsack_optimum_is_proven_at_once_on_any_map() {
    let items = (1..700).map(|city| Item {
        profit: 1 + city as u64 * 37 % 101,
        weight: 1 + city as u64 * 53 % 89,
        city,
    });
    let places = (0..700).map(|city| [f64::from(city * 37 % 701), f64::from(city * city % 701)]).collect();
    let thief = Thief { capacity: 999, min_speed: 0.1, max_speed: 1.0 };
    let (desk, instance) =
        (Desk::new(), Instance::new(Metric::Ceil2d, places, items.collect(), thief).unwrap());
    let mut best = vec![0; instance.thief().capacity as usize + 1];
    for item in instance.items() {
        for room in (item.weight as usize..best.len()).rev() {
            best[room] = best[room].max(best[room - item.weight as usize] + item.profit);
        }
    }
    desk.write("large.ttp", text_of(&instance));
    let record = desk.solve("large.ttp", "--preset exact-score --renting-ratio 0");
    assert!(
        record["proof"]["proven"] == true
            && record["rounds"] == 1
            && record["notes"] == serde_json::json!([])
    );
    assert_eq!(
        [&record["proof"]["upper_bound"], &record["front"]["best_score"]],
        [best[best.len() - 1] as f64; 2]
    );
}

#[test]
fn too_little_memory_leaves_a_bound_above_the_truth() {
    let (instance, bounds) = (generated(14, 5), "front.bounds = [0, 30000, 40000]\n");
    let truth = prove(&instance, bounds, Vec::new());
    let cut = prove(&instance, &format!("{bounds}sampler.memory_mb = 1"), Vec::new()).record;
    let (true_volume, proof) =
        (hypervolume(&truth.front, Bounds::try_from([0.0, 3e4, 4e4]).unwrap()), cut.proof.unwrap());
    assert!(truth.record.proof.unwrap().proven && truth.front.len() > 100);
    assert!(
        !proof.proven && proof.upper_bound.unwrap() >= true_volume && cut.notes[0].contains("memory_mb"),
        "{cut:?}"
    );
    assert!(close(proof.gap.unwrap(), proof.upper_bound.unwrap() - cut.front.hypervolume.unwrap()));
}

#[test]
fn a_run_claims_only_what_it_reports() {
    let desk = Desk::new();
    desk.write("made.ttp", text_of(&generated(9, 3)));
    let summary = |flags: &str| {
        desk.run(&format!("solve made.ttp --preset exact --rounds 3 --out out --overwrite {flags}"))
            .succeeds()
    };
    assert!(summary("").contains("proven: the whole front over all tours"));
    assert!(desk.read("out/report.html").contains("proven: the whole front over all tours"));
    let whole = desk.read("out/front.x");
    summary("--threads 1");
    assert_eq!(desk.read("out/front.x"), whole);
    assert!(
        summary("--max-points 5")
            .contains("proven: these points are on the true front over all tours, which has more")
    );
    for lossy in ["front.keep=results", "archive.points=5", "sampler.type=memetic"] {
        assert!(
            summary(&format!("--set {lossy}"))
                .contains("not proven: over all tours the hypervolume is at most"),
            "{lossy}"
        );
        assert_eq!(desk.verified_record("made.ttp")["proof"]["proven"], false);
        assert_eq!(desk.verified_record("made.ttp")["proof"]["whole"], false);
    }
    assert!(desk.solve("made.ttp", "--rounds 3").get("proof").is_none());
}

#[test]
fn a_part_that_fills_its_cap_is_nowhere_called_the_whole() {
    let desk = Desk::new();
    desk.run("generate --cities 6 --items-per-city 1 --out six.ttp").succeeds();
    let count = everything(&read_instance(&desk.path("six.ttp")).unwrap(), None)
        .into_iter()
        .collect::<Front<_>>()
        .len();
    let solve = "solve six.ttp --preset exact --rounds 1 --set front.keep=results --out out --overwrite";
    let summary = desk.run(&format!("{solve} --max-points 1")).succeeds();
    for text in [summary, desk.read("out/report.html")] {
        assert!(
            text.contains(&format!("which has more: {count} in all")) && !text.contains("whole front"),
            "{text}"
        );
    }
    let printed = desk.run(&format!("{solve} --max-points 1 --json")).succeeds();
    for record in [serde_json::from_str(&printed).unwrap(), desk.verified_record("six.ttp")] {
        assert!(record["proof"]["whole"] == false && record["proof"]["true_points"] == count, "{record}");
    }
    assert!(desk.run(solve).succeeds().contains(&format!("the true front has {count} points, but")));
}

#[test]
fn an_unfinished_proof_is_not_said_to_be_done() {
    let desk = Desk::new();
    desk.write("made.ttp", text_of(&generated(6, 1)));
    desk.write("large.ttp", text_of(&generated(20, 1)));
    let proof = "--preset exact --rounds 9 --set scalarizer.search_rounds=1";
    let bands = "--rounds 9 --set scalarizer.type=epsilon-constraint --set scalarizer.segments=2 --set sampler.type=exact";
    for flags in [proof, &format!("{proof} --set scalarizer.goal=score"), bands] {
        let summary = |instance: &str| {
            desk.run(&format!("solve {instance} {flags} --set sampler.memory_mb=1 --out out --overwrite"))
                .succeeds()
        };
        assert!(summary("made.ttp").contains("all subproblems done"), "{flags}");
        let cut = summary("large.ttp");
        assert!(cut.contains("without a proof") && !cut.contains("all subproblems done"), "{cut}");
    }
}

#[test]
fn an_instance_beyond_reach_says_so_at_once_and_gets_a_bound_however_short_the_run() {
    let desk = Desk::new();
    desk.write("large.ttp", text_of(&generated(400, 1)));
    for (flags, remedy) in [
        ("exact --rounds 3", "a time limit in place of rounds"),
        ("exact-score --time-limit 0.3 --set sampler.memory_mb=20", "more `memory_mb`"),
        ("exact-score --time-limit 0.3", "a longer time limit"),
    ] {
        let record = desk.solve("large.ttp", &format!("--preset {flags}"));
        assert!(
            record["proof"]["proven"] == false && record["proof"]["gap"].as_f64().unwrap() > 0.0,
            "{flags}"
        );
        assert!(record["notes"].to_string().contains(remedy), "{}", record["notes"]);
    }
    let proof = &desk.solve("example.ttp", "--preset exact-score --time-limit 0.001")["proof"];
    assert!(proof["proven"] == false && proof["gap"].as_f64().unwrap() > 0.0);
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn beyond_the_table_the_score_is_proven_from_any_start_and_alike_on_any_threads() {
    let (instance, keys) = (generated(30, 3), "scalarizer.goal = 'score'\n");
    let [alone, together] =
        [1, 2].map(|threads| prove(&instance, &format!("{keys}threads = {threads}"), Vec::new()));
    let searched = prove(
        &instance,
        "scalarizer.type = 'renting-ratio'\nsampler.type = 'memetic'\nbudget.rounds = 20",
        Vec::new(),
    );
    let (proof, best) = (alone.record.proof.unwrap(), alone.record.front.best_score.unwrap());
    assert!(proof.proven && close(proof.upper_bound.unwrap(), best));
    assert!(searched.record.front.best_score.unwrap() <= best + 1e-6);
    assert_eq!(points(&alone.front), points(&together.front));
    let bounds: Vec<f64> = alone.record.progress.iter().filter_map(|entry| entry.upper_bound).collect();
    assert!(bounds.is_sorted_by(|earlier, later| earlier >= later) && bounds[0] > best + 1.0, "{bounds:?}");
}

#[test]
fn a_run_that_is_interrupted_in_a_long_proof_keeps_the_bound_and_the_proven_points_so_far() {
    let instance = generated(26, 3);
    let searched = prove(
        &instance,
        "scalarizer.type = 'adaptive'\nsampler.type = 'memetic'\nbudget.rounds = 5",
        Vec::new(),
    );
    let mut options = RunOptions::default();
    options.starts = searched.front.to_vec();
    let (monitor, cancel) = (options.monitor.clone(), options.cancel.clone());
    let has_marks =
        || monitor.snapshot(&instance).and_then(|output| output.record.proof?.proven_points) > Some(0);
    let RunOutput { front, record, .. } = std::thread::scope(|scope| {
        let running = scope.spawn(|| run(&instance, &config(&instance, ""), options, &mut |_| {}).unwrap());
        while !running.is_finished() && !has_marks() {
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        cancel.store(true, Ordering::Relaxed);
        running.join().unwrap()
    });
    let (proof, ceiling) = (record.proof.unwrap(), record.ceiling.iter().copied().collect::<Front<_>>());
    assert_eq!((record.ending, proof.proven), (Ending::Interrupted, false));
    assert!((1..front.len()).contains(&proof.proven_points.unwrap()) && proof.gap.unwrap() > 0.0);
    let longer = prove(
        &instance,
        "scalarizer.type = 'adaptive'\nsampler.type = 'memetic'\nbudget.rounds = 20\nseed = 7",
        Vec::new(),
    );
    assert!(
        points(&longer.front)
            .iter()
            .all(|point| !ceiling.admits(Objectives { time: point.time + 1e-7, ..*point }))
    );
}

#[test]
fn a_kept_tour_is_the_given_one() {
    let (desk, keep) = (Desk::new(), "--preset exact-score --set sampler.keep_tour=true");
    desk.run(&format!("solve example.ttp {keep}")).fails(2, &["--start", "none is given"]);
    let searched =
        desk.solve("example.ttp", "--preset score --rounds 2")["front"]["best_score"].as_f64().unwrap();
    let given = desk.read("out/front.x");
    desk.write("given.x", &given);
    let record = desk.solve("example.ttp", &format!("{keep} --start given.x"));
    assert!(record["proof"]["proven"] == true && record["proof"]["given_tour"] == true);
    assert!(record["front"]["best_score"].as_f64().unwrap() >= searched);
    assert_eq!(desk.read("out/front.x").lines().next(), given.lines().next());

    desk.solve("example.ttp", "--rounds 4");
    desk.run(&format!("solve example.ttp {keep} --start out/front.x"))
        .fails(2, &["out/front.x", "different ones"]);
}
