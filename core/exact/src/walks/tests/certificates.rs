use bittp_core::problem::{Evaluated, Instance, Objectives, ProfitBand};
use bittp_core::quality::Front;
use bittp_core::search::{Random, random_solution};
use rand::RngExt;
use serde_json::{Value, json};

use super::{any_effort, any_of, any_richest, any_stop, each_case, everything, prover};
use crate::pass::Setting;
use crate::tests::best;
use crate::trusted::arcs::Split;
use crate::trusted::certificate::{Branch, Relaxation, Stage, Tree};
use crate::walks::{bound_front_by_walks, prove_by_walks};
use crate::{Bound, Certificate, Limit, Means, Trees};

const MEANS: Means = Means { most_bytes: 1 << 28, stop: &|| false };

pub(super) fn certificate(limit: Limit, trees: Vec<Tree>) -> Option<Certificate> {
    Certificate::of(&Bound { tour: None, limit, is_tight: false, trees: Trees(trees) }, "")
}

/// Every number, list and table in `value`, as a JSON pointer.
fn places(value: &Value, here: String, all: &mut Vec<String>) {
    match value {
        Value::Array(list) => {
            list.iter().enumerate().for_each(|(at, one)| places(one, format!("{here}/{at}"), all))
        }
        Value::Object(table) => table.iter().for_each(|(key, one)| places(one, format!("{here}/{key}"), all)),
        _ => {}
    }
    all.push(here);
}

/// Makes one small change, mostly where it lowers the bound or changes the branches.
fn edit(text: &mut Value, scale: f64, rng: &mut Random) {
    let (mut all, aim) = (
        Vec::new(),
        any_of(&["", "", "ceiling", "ceiling", "labelling", "sieve", "split", "weights", "cuts"], rng),
    );
    places(text, String::new(), &mut all);
    let aimed = Vec::from_iter(all.iter().filter(|place| place.contains(aim)));
    let place = if aimed.is_empty() { &all[0] } else { any_of(&aimed, rng) };
    match text.pointer_mut(place).unwrap() {
        Value::Array(list) if !list.is_empty() => {
            let [one, other] = [(); 2].map(|()| rng.random_range(0..list.len()));
            match rng.random_range(0..3) {
                0 => _ = list.remove(one),
                1 => list.insert(one, list[other].clone()),
                _ => list.swap(one, other),
            }
        }
        Value::Object(table) => {
            let gone = rng.random_range(0..table.len().max(1));
            *table = table
                .clone()
                .into_iter()
                .enumerate()
                .filter(|(at, _)| *at != gone)
                .map(|(_, entry)| entry)
                .collect();
        }
        Value::String(word) => *word = any_of(&["value", "both", "same-profit"], rng).into(),
        number if number.is_u64() => {
            *number = json!(number.as_u64().unwrap().wrapping_add_signed(any_of(&[-1, 1, 2, 70_000], rng)))
        }
        number => {
            let old = number.as_f64().unwrap_or(0.0);
            *number = json!(
                old - any_of(
                    &[1e-6 * scale, 0.01 * scale, 0.3 * scale, -0.01 * scale, old, 2.0 * old, 1e300],
                    rng
                )
            );
        }
    }
}

/// Gives how many of some edits were accepted, and how many refused. `accepts` must hold what it accepts against brute force.
fn try_edits(
    certificate: &Certificate,
    scale: f64,
    rng: &mut Random,
    accepts: impl Fn(&Certificate) -> bool,
) -> [usize; 2] {
    let (original, mut counts) = (serde_json::to_string(certificate).unwrap(), [0; 2]);
    assert!(accepts(&Certificate::from_json(&original).unwrap()), "{original}");
    for _ in 0..10 {
        let mut text: Value = serde_json::from_str(&original).unwrap();
        (0..any_of(&[1, 1, 3], rng)).for_each(|_| edit(&mut text, scale, rng));
        counts
            [usize::from(!Certificate::from_json(&text.to_string()).is_ok_and(|edited| accepts(&edited)))] +=
            1;
    }
    counts
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn an_edited_certificate_of_a_score_is_refused_or_still_true() {
    let mut counts = [0; 2];
    each_case(400, |Setting { instance, space, weights, .. }, rng| {
        let (start, stop) = (instance.evaluate(random_solution(instance, rng)).unwrap(), any_stop(rng));
        let (ratio, optimum) =
            (weights.time / weights.profit, best(weights, everything(instance, None)) / weights.profit);
        let proof = prove_by_walks(
            &prover(instance, space, &stop),
            any_effort(rng),
            [ratio, 1.0],
            &start,
            &mut |_, _, _| {},
        );
        let Some(whole) = certificate(Limit::Refuted, proof.trees).filter(|_| proof.least_cost.is_finite())
        else {
            return;
        };
        let rounding = 1e-12 * (1000.0 + optimum.abs());
        assert!(
            whole.check_score(instance, ratio, rounding - proof.least_cost, MEANS).is_ok(),
            "{instance:?}"
        );
        let own = try_edits(&whole, 1.0 + optimum.abs(), rng, |edited| {
            let bound = edited.check_score(instance, ratio, f64::MAX, MEANS);
            bound.inspect(|&bound| assert!(bound >= optimum - rounding, "{instance:?} {edited:?}")).is_ok()
        });
        counts = [0, 1].map(|kind| counts[kind] + own[kind]);
    });
    assert!(counts.iter().all(|&count| count > 500), "accepted and refused: {counts:?}");
}

#[test]
fn a_branch_that_a_sieve_has_emptied_keeps_its_floor_as_its_bound() {
    each_case(50, |Setting { instance, weights, .. }, _| {
        let multipliers = vec![0.0; instance.city_count()];
        let relaxation = Relaxation { multipliers, cuts: Vec::new(), cycles: Vec::new() }.into();
        let floor = 1e9 * weights.profit;
        let sieve = Stage { relaxation, points: 9, ceiling: f64::MAX, labelling: None, sieve: Some(floor) };
        let nothing_left =
            Branch { stages: vec![Stage { ceiling: f64::MIN, sieve: None, ..sieve.clone() }], split: None };
        let root = Branch { stages: vec![sieve], split: Some((Split::Arc { from: 0, to: 1 }, 1)) };
        let tree = Tree { weights, branches: vec![root, nothing_left.clone(), nothing_left] };
        let bound = certificate(Limit::Refuted, vec![tree]).unwrap().check_score(
            instance,
            weights.time / weights.profit,
            f64::MAX,
            MEANS,
        );
        // Where speeds lie further apart, the margin for rounding alone passes that floor.
        assert!(
            bound == Ok(floor / weights.profit) || bound.is_err() && instance.thief().min_speed < 0.001,
            "{bound:?}"
        );
    });
}

fn any_front(instance: &Instance, rng: &mut Random) -> Front<Evaluated> {
    let richest = any_richest(instance, rng);
    [random_solution(instance, rng), richest]
        .into_iter()
        .map(|start| instance.evaluate(start).unwrap())
        .collect()
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn an_edited_certificate_of_a_ceiling_is_refused_or_still_true() {
    let mut counts = [0; 2];
    each_case(200, |Setting { instance, space, .. }, rng| {
        let (truth, effort): (Front<Objectives>, _) =
            (everything(instance, None).into_iter().collect(), any_effort(rng));
        let (prover, effort) =
            (prover(instance, space, &|| false), effort.with_most_steps(any_of(&[2, 10, 100], rng)));
        let front = bound_front_by_walks(
            &prover,
            effort,
            ProfitBand::ANY,
            any_front(instance, rng),
            &mut |_, _, _| {},
        );
        let Some(whole) = certificate(Limit::Front(front.ceiling), front.trees) else { return };
        assert_eq!(whole.check_ceiling(instance, MEANS), Ok(()), "{instance:?}");
        let own = try_edits(&whole, 1.0 + truth[0].time, rng, |edited| {
            let is_accepted = edited.check_ceiling(instance, MEANS).is_ok();
            assert!(
                !is_accepted || truth.iter().all(|&point| !edited.ceiling().admits(point)),
                "{instance:?} {edited:?}"
            );
            is_accepted
        });
        counts = [0, 1].map(|kind| counts[kind] + own[kind]);
    });
    assert!(counts.iter().all(|&count| count > 200), "accepted and refused: {counts:?}");
}

#[test]
fn the_trusted_code_imports_nothing_else_and_the_manual_names_all_of_it() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let manual = std::fs::read_to_string(folder.join("../../docs/proofs.md")).unwrap();
    for entry in folder.join("src/trusted").read_dir().unwrap().map(Result::unwrap) {
        let (name, code) =
            (entry.file_name().into_string().unwrap(), std::fs::read_to_string(entry.path()).unwrap());
        assert!(manual.contains(&format!("`{name}`")), "{name}");
        assert!(["crate::", "bittp_", "super::super"].iter().all(|path| !code.contains(path)), "{name}");
        assert!(name != "mod.rs" || !code.contains("use "));
    }
}
