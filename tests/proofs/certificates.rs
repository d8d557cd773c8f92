//! What a run claims, held against a bound that is derived again.

use bittp_config::ConfigLayers;
use bittp_core::prelude::*;
use bittp_core::quality::{Front, hypervolume};
use bittp_core::search::Random;
use bittp_run::{Audit, RunOptions, RunOutput, RunRecord, run};
use rand::RngExt;
use serde_json::{Value, json};

use crate::support::*;

fn solve(instance: &Instance, keys: &str) -> RunOutput {
    let base = "threads = 1\nbudget.rounds = 1\nscalarizer.type = 'proof'\nsampler.type = 'exact'\narchive.type = 'unbounded'";
    let config =
        ConfigLayers::default().text("base", base).unwrap().text("test", keys).unwrap().build(Some(instance));
    run(instance, &config.unwrap(), RunOptions::default(), &mut |_| {}).unwrap()
}

/// Makes the record claim more, or something else, and mostly keeps its gap in step.
fn edit(record: &mut Value, rng: &mut Random) {
    let share = [1e-7, 1e-4, 0.01, 0.2, -0.01][rng.random_range(0..5)];
    let scale =
        |value: &mut Value, factor: f64| *value = json!(value.as_f64().map(|old| old - factor * old.abs()));
    let point = rng.random_range(0..record["ceiling"].as_array().map_or(1, Vec::len).max(1));
    match rng.random_range(0..10) {
        0 => record["proof"]["proven"] = true.into(),
        1 if record["score"].is_null() => {
            (record["proof"]["proven"], record["proof"]["whole"]) = (true.into(), true.into())
        }
        1 => scale(&mut record["score"]["renting_ratio"], share),
        2 => record["proof"]["proven_points"] = record["front"]["points"].clone(),
        3 => record["proof"]["given_tour"] = (record["proof"]["given_tour"] != true).into(),
        4 if record["ceiling"].is_array() => scale(&mut record["ceiling"][point]["time"], -share),
        5 if record["ceiling"].is_array() => _ = record["ceiling"].as_array_mut().unwrap().remove(point),
        6 => scale(&mut record["proof"]["gap"], share),
        _ => {
            let old = record["proof"]["upper_bound"].as_f64().unwrap();
            let fall = if rng.random() {
                share * old.abs()
            } else {
                record["proof"]["gap"].as_f64().unwrap() * rng.random::<f64>()
            };
            record["proof"]["upper_bound"] = (old - fall).into();
            record["proof"]["gap"] = (record["proof"]["gap"].as_f64().unwrap() - fall).into();
        }
    }
}

/// `truth` is the true front over all tours.
fn assert_true(record: &RunRecord, front: &[Evaluated], truth: &Front<Objectives>) {
    let Some(proof) = record.proof.filter(|proof| !proof.given_tour) else { return };
    if let Some(score) = record.score {
        let best = truth.iter().map(|point| point.score(score.renting_ratio)).fold(f64::MIN, f64::max);
        let reached = best - 3e-9 * (score.best.profit as f64 + score.renting_ratio * score.best.time);
        assert!(
            proof.upper_bound >= Some(reached)
                && (!proof.proven || score.best.score(score.renting_ratio) >= reached)
        );
        return;
    }
    let true_points = front.iter().filter(|one| truth.contains(&one.objectives())).count();
    let ceiling: Front<Objectives> = record.ceiling.iter().copied().collect();
    assert!(proof.upper_bound >= Some(hypervolume(truth, record.front.bounds.unwrap()) - 2e-9));
    assert!(proof.proven_points <= Some(true_points) && (!proof.proven || true_points == front.len()));
    assert!(proof.whole != Some(true) || front.len() == truth.len());
    assert!(ceiling.is_empty() || truth.iter().all(|&point| !ceiling.admits(point)));
}

/// Gives how many of 50 edits are accepted.
fn accepted_edits(
    instance: &Instance,
    output: &RunOutput,
    truth: &Front<Objectives>,
    rng: &mut Random,
) -> usize {
    let audit = |record: &RunRecord| record.audit(instance, &output.front, output.certificate.as_ref());
    assert!(
        matches!(audit(&output.record), Ok(Audit::ByCertificate(_) | Audit::DerivedAgain)),
        "{:?}",
        audit(&output.record)
    );
    let is_accepted = |_: &usize| {
        let mut text = json!(output.record);
        edit(&mut text, rng);
        let record = RunRecord::from_json(text.to_string().as_bytes()).unwrap();
        audit(&record).inspect(|_| assert_true(&record, &output.front, truth)).is_ok()
    };
    (0..50).filter(is_accepted).count()
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn an_edited_claim_is_refused_or_brute_force_confirms_it() {
    let mut accepted = 0;
    for seed in 0..20 {
        let rng = &mut rng(seed);
        let instance = &random_instance(rng, 6, 6);
        let truth = oracle::all_solutions(instance)
            .filter_map(|one| Some(instance.evaluate(one).ok()?.objectives()))
            .collect();
        let goal = ["", "scalarizer = { goal = 'score', ratio = 0.5 }\n"][seed as usize % 2];
        let keys = ["", "sampler.type = 'annealing'", "front.max_points = 2"][seed as usize % 3];
        accepted += accepted_edits(instance, &solve(instance, &format!("{goal}{keys}")), &truth, rng);
    }
    assert!((100..800).contains(&accepted), "{accepted}");
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn an_edited_claim_with_a_certificate_is_refused_or_the_table_confirms_it() {
    let mut certified = 0;
    for seed in 0..4 {
        let rng = &mut rng(seed);
        let instance = &random_instance(rng, 17, 5);
        let output = solve(instance, "scalarizer = { goal = 'score', ratio = 0.5 }");
        assert_eq!(output.certificate.is_some(), output.record.proof.unwrap().has_certificate);
        // Where many tours are equally good, the table takes over.
        if output.certificate.is_some() {
            let truth = solve(instance, "").front.iter().map(Evaluated::objectives).collect();
            assert!((1..40).contains(&accepted_edits(instance, &output, &truth, rng)));
            certified += 1;
        }
    }
    assert!(certified > 0);
}
