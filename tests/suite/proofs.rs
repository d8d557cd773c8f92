//! The exact search in whole runs, against brute force. Core tests each of its bounds, and those of proofs that are cut short.

use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_core::problem::{Item, Metric, Thief};
use bittp_core::quality::{Bounds, Front, hypervolume};
use bittp_core::run::{ConfigLayers, RunOptions, RunOutput, run};
use rand::RngExt;

use crate::oracle;
use crate::support::*;

/// With no search before the proof, which then has to find everything itself.
fn prove(instance: &Instance, keys: &str, starts: Vec<Evaluated>) -> RunOutput {
    let text = format!(
        "threads = 2\nbudget.rounds = 1\nscalarizer.type = 'proof'\nsampler.type = 'exact'\narchive.type = 'unbounded'\n{keys}"
    );
    let config = ConfigLayers::default().text("test", &text).unwrap().build(Some(instance)).unwrap();
    let mut options = RunOptions::default();
    options.starts = starts;
    run(instance, &config, options, &mut |_| {}).unwrap()
}

fn points(front: &[Evaluated]) -> Vec<Objectives> {
    front.iter().map(Evaluated::objectives).collect()
}

#[test]
fn proven_fronts_and_scores_are_those_of_brute_force() {
    for seed in 0..2000 {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, 1 + seed as usize % 6, seed as usize % 7);
        let start = random_solution(rng, &instance);
        let (keeps_tour, ratio) = (rng.random_bool(0.3), [0.0, 0.05, 0.5, 4.0][rng.random_range(0..4)]);
        let allowed =
            oracle::all_solutions(&instance).filter(|one| !keeps_tour || one.tour == start.solution().tour);
        let all: Vec<Objectives> =
            allowed.filter_map(|one| Some(instance.evaluate(one).ok()?.objectives())).collect();
        let (keys, starts) = (
            format!("sampler.keep_tour = {keeps_tour}\n"),
            Vec::from_iter((keeps_tour || rng.random()).then_some(start)),
        );

        let RunOutput { front, record, .. } = prove(&instance, &keys, starts.clone());
        assert_eq!(points(&front), all.iter().copied().collect::<Front<_>>().to_vec(), "seed {seed}");
        assert!(
            record.proof.is_some_and(|proof| proof.proven && proof.given_tour == keeps_tour),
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
                && close(record.front.best_score.unwrap(), best)
                && close(proof.upper_bound.unwrap(), best),
            "seed {seed}"
        );
    }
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
    }
    assert!(desk.solve("made.ttp", "--rounds 3").get("proof").is_none());
}

#[test]
fn an_instance_beyond_reach_gets_a_bound_however_short_the_run() {
    let desk = Desk::new();
    for flags in ["exact --rounds 3", "exact-score --rounds 3", "exact-score --time-limit 0.001"] {
        let record = desk.solve("example.ttp", &format!("--preset {flags}"));
        assert!(
            record["proof"]["proven"] == false && record["proof"]["gap"].as_f64().unwrap() > 0.0,
            "{flags}"
        );
    }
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
