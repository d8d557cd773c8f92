use bittp_core::problem::{
    Evaluated, Instance, Item, Metric, Objectives, ProfitBand, Solution, Subproblem, Thief, Tour,
};
use bittp_core::quality::Front;
use bittp_core::search::{Random, SearchSpace, random_solution};
use rand::{RngExt, SeedableRng};

use super::certificates::certificate;
use super::{
    all_tours, any_cycles, any_effort, any_multipliers, any_of, any_richest, any_stop, each_case, everything,
    prover, rugged,
};
use crate::optimum::prove_optimum;
use crate::pass::Setting;
use crate::prover::Prover;
use crate::tests::{best, impossible};
use crate::trusted::arcs::Split;
use crate::trusted::certificate;
use crate::trusted::problem::{Halt, Weights};
use crate::walks::task::{Task, plain_problem};
use crate::walks::tree::Tree;
use crate::walks::tuning::Guess;
use crate::walks::{Effort, bound_front_by_walks, prove_by_walks};
use crate::{Limit, Means};

fn tolerance(value: f64) -> f64 {
    1e-12 * (1000.0 + value.abs())
}

/// The branches of `tree` that hold `tour`, from the first on.
fn branches_of(tour: &Tour, tree: &certificate::Tree) -> Vec<usize> {
    let says_yes = |question| match question {
        Split::Visit { city, step } => tour.cities()[..=step].contains(&(city as u32)),
        Split::Arc { from, to } => tour.edges().any(|leg| leg == (from, to)),
    };
    let half = |&place: &usize| {
        tree.branches[place].split.map(|(question, yes)| yes + usize::from(!says_yes(question)))
    };
    std::iter::successors(Some(0), half).collect()
}

/// Proves the optimum from a random start and any multipliers, and holds each branch's bound against each of its tours after each
/// step. Gives the splits that the certificate needs.
fn splits_of_a_proof(instance: &Instance, weights: Weights, effort: Effort, rng: &mut Random) -> Vec<Split> {
    let (space, problem, cities) =
        (&SearchSpace::new(instance), &plain_problem(instance), instance.city_count());
    let start = instance.evaluate(random_solution(instance, rng)).unwrap();
    let mut task =
        Task::to_beat(start.objectives(), weights, &prover(instance, space, &|| false), problem, effort);
    let mut guess = Guess::new(&task.setting, start.solution());
    (guess.cuts, guess.multipliers) = any_multipliers(cities, rng);
    any_cycles(cities, rng).into_iter().for_each(|cycle| _ = guess.forbid(cycle));
    let tours = Vec::from_iter(
        all_tours(cities).into_iter().map(|tour| (best(weights, everything(instance, Some(&tour))), tour)),
    );
    let (mut tree, optimum) =
        (Tree::new(&task, guess), tours.iter().map(|tour| tour.0).fold(f64::MIN, f64::max));
    while tree.unmet() > task.wanted {
        let (before, mut found) = (tree.unmet(), Front::default());
        tree.advance(&task, &mut found).unwrap();
        task.rise_to(&found);
        assert!(tree.unmet() <= before && tree.unmet() >= optimum - tolerance(optimum), "{instance:?}");
        let (stated, levels) = (tree.certificate(), tree.certificate().levels());
        assert_eq!(levels[0], tree.unmet());
        for (value, tour) in tours.iter().filter(|(value, _)| *value > task.wanted) {
            assert!(
                branches_of(tour, &stated).iter().all(|&place| levels[place] >= value - tolerance(*value)),
                "{instance:?}"
            );
        }
    }
    assert!(task.wanted >= optimum - tolerance(optimum) && !tree.is_refuted_by(task.wanted), "{instance:?}");
    let (stated, means) = (tree.certificate(), Means { most_bytes: 1 << 30, stop: &|| false });
    let splits = stated.branches.iter().filter_map(|branch| Some(branch.split?.0)).collect();
    let most = (task.wanted + tolerance(optimum)) / weights.profit;
    certificate(Limit::Refuted, vec![stated])
        .unwrap()
        .check_score(instance, weights.time / weights.profit, most, means)
        .unwrap();
    splits
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn from_any_multipliers_a_tree_keeps_above_the_optimum_and_ends_at_it() {
    each_case(1000, |Setting { instance, weights, .. }, rng| {
        _ = splits_of_a_proof(instance, weights, any_effort(rng), rng)
    });
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn in_a_tree_of_many_splits_each_branch_keeps_above_its_tours() {
    let (mut deep, mut by_arcs) = (0, 0);
    each_case(300, |Setting { weights, .. }, rng| {
        let instance = std::iter::repeat_with(|| rugged(rng)).find(|one| one.city_count() == 6).unwrap();
        let effort = Effort { labelling: [0; 2], points: [any_of(&[2, 3, 9], rng); 3], ..any_effort(rng) };
        let splits = splits_of_a_proof(&instance, weights, effort, rng);
        deep += usize::from(splits.len() >= 5);
        by_arcs += usize::from(splits.iter().any(|split| matches!(split, Split::Arc { .. })));
    });
    assert!(deep >= 150 && by_arcs >= 5, "{deep} need five splits or more, and {by_arcs} one by an arc");
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn a_band_gets_its_fastest_solution() {
    let mut proven = 0;
    each_case(500, |Setting { instance, space, .. }, rng| {
        let known = instance.evaluate(any_richest(instance, rng)).unwrap();
        let least = rng.random_range(0..=known.objectives().profit);
        let (band, effort) = (ProfitBand { min: least, max: least }, any_effort(rng).with_most_steps(150));
        let front = bound_front_by_walks(
            &prover(instance, space, &|| false),
            effort,
            band,
            Front::from_iter([known]),
            &mut |_, _, _| {},
        );
        let times = everything(instance, None)
            .into_iter()
            .filter(|point| point.profit >= least)
            .map(|point| point.time);
        let found = front.found.iter().map(Evaluated::objectives).find(|point| point.profit >= least);
        assert!(
            front.halt.is_some() || found.map(|point| point.time) == times.reduce(f64::min),
            "{instance:?}"
        );
        proven += usize::from(front.halt.is_none());
    });
    assert!(proven > 400, "{proven}");
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn a_score_that_is_cut_short_at_any_moment_has_a_true_bound_that_only_fell() {
    let mut endings = [0; 4];
    each_case(2000, |Setting { instance, space, weights, .. }, rng| {
        let (start, stop) = (instance.evaluate(random_solution(instance, rng)).unwrap(), any_stop(rng));
        let prover = Prover {
            most_bytes: any_of(&[3000, 30_000, 1 << 30, 1 << 30], rng),
            ..prover(instance, space, &stop)
        };
        let effort = any_effort(rng).with_most_steps(any_of(&[3, usize::MAX, usize::MAX], rng));
        let (least, mut bounds) = (-best(weights, everything(instance, None)), Vec::new());
        let optimum =
            prove_by_walks(&prover, effort, [weights.time, weights.profit], &start, &mut |_, cost, _| {
                bounds.push(cost)
            });
        bounds.push(optimum.least_cost);
        assert!(bounds.is_sorted() && optimum.least_cost <= least + tolerance(least), "{instance:?}");
        let found = -weights.value(instance.evaluate(optimum.best.unwrap()).unwrap().objectives());
        assert!(optimum.halt.is_some() || found == optimum.least_cost, "{instance:?}");
        assert_ne!(optimum.halt, Some(Halt::Refuted), "{instance:?}");
        endings[optimum.halt.map_or(3, |halt| halt as usize)] += 1;
    });
    assert!(endings.iter().all(|&count| count > 50), "time, memory, steps, proven: {endings:?}");
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn a_region_holds_the_true_front_at_every_step_and_ends_as_that_front() {
    let (mut whole, mut marks) = (0, 0);
    each_case(700, |Setting { instance, space, .. }, rng| {
        let (truth, stop): (Front<Objectives>, _) =
            (everything(instance, None).into_iter().collect(), any_stop(rng));
        let richest = any_richest(instance, rng);
        let starts = (0..rng.random_range(0..4)).map(|_| random_solution(instance, rng)).chain([richest]);
        let known = starts.map(|start| instance.evaluate(start).unwrap()).collect();
        let mut check = |found: &Front<Evaluated>, ceiling: Front<Objectives>, _| {
            // To the last digit, so that no point is proven that another tour reaches a rounding sooner.
            assert!(truth.iter().all(|&point| !ceiling.admits(point)), "{instance:?}");
            marks += found.iter().filter(|one| ceiling.contains(&one.objectives())).count();
        };
        let effort = any_effort(rng).with_most_steps(150);
        let front =
            bound_front_by_walks(&prover(instance, space, &stop), effort, ProfitBand::ANY, known, &mut check);
        assert_ne!(front.halt, Some(Halt::Refuted), "{instance:?}");
        if front.halt.is_none() {
            assert_eq!(front.ceiling[..], truth[..], "{instance:?}");
            whole += 1;
        }
        check(&front.found, front.ceiling, front.trees);
    });
    assert!((200..650).contains(&whole) && marks > 2000, "{whole} are whole, and there were {marks} marks");
}

#[test]
fn no_point_is_proven_that_the_other_direction_beats_in_the_last_digit() {
    let (item, thief) =
        (Item { profit: 2380, weight: 1, city: 1 }, Thief { capacity: 1, min_speed: 3.0, max_speed: 3.0 });
    let mut cases = 0;
    for seed in 0..40 {
        let rng = &mut Random::seed_from_u64(seed);
        let lengths: Vec<u32> = (0..25).map(|_| rng.random_range(1..90)).collect();
        let instance = &Instance::with_distances(5, |a, b| lengths[5 * a + b], vec![item], thief).unwrap();
        let evaluate = |tour, picks| {
            instance.evaluate(Solution { tour, packing: [picks].into_iter().collect() }).unwrap()
        };
        let time = |tour: &Tour| evaluate(tour.clone(), true).objectives().time;
        let best = all_tours(5).into_iter().min_by(|a, b| time(a).total_cmp(&time(b))).unwrap();
        let truth = evaluate(best.clone(), true).objectives();
        let (slower, empty) = (evaluate(best.reversed(), true), evaluate(best, false));
        if slower.objectives() != truth {
            // With the empty solution, the hull is one edge that is as steep as can be.
            for known in [vec![slower.clone()], vec![empty, slower]] {
                let (space, effort) = (&SearchSpace::new(instance), Effort { rounds: 1, ..Effort::USUAL });
                let check = &mut |_: &Front<Evaluated>, ceiling: Front<Objectives>, _| {
                    assert!(!ceiling.admits(truth), "seed {seed}")
                };
                let front = bound_front_by_walks(
                    &prover(instance, space, &|| false),
                    effort,
                    ProfitBand::ANY,
                    known.into_iter().collect(),
                    check,
                );
                assert_eq!((front.halt, &front.ceiling[..]), (None, &[truth][..]), "seed {seed}");
            }
            cases += 1;
        }
    }
    assert!(cases > 3, "{cases}");
}

#[test]
fn a_solution_above_a_certificate_refutes_the_proof() {
    let mut refuted = 0;
    each_case(200, |Setting { instance, space, weights, .. }, rng| {
        let (known, prover) = (impossible(instance, rng), prover(instance, space, &|| false));
        // Where speeds lie much further apart, the margin for rounding alone passes a million.
        if known.objectives().profit > 0 && instance.thief().min_speed >= 0.01 {
            let optimum = prove_by_walks(
                &prover,
                Effort::USUAL,
                [weights.time, weights.profit],
                &known,
                &mut |_, _, _| {},
            );
            assert_eq!(optimum.halt, Some(Halt::Refuted));
            refuted += 1;
        }
    });
    assert!(refuted > 10, "{refuted}");
}

/// With any of its three kinds of items and ten capacities, and a ratio at which the rent is near the profit.
fn like_the_benchmark(cities: usize, rng: &mut Random) -> (Instance, f64) {
    let places = (0..cities).map(|_| [(); 2].map(|()| f64::from(rng.random_range(0..100)))).collect();
    let (kind, count) = (rng.random_range(0..3), any_of(&[1, 3, 5, 10], rng) * (cities - 1));
    let item = |index: usize| {
        let [first, second] = [(); 2].map(|()| rng.random_range(1..=1000));
        let (weight, profit) = [(first, second), (1000 + first % 11, second), (first, first + 100)][kind];
        Item { weight, profit, city: 1 + index % (cities - 1) }
    };
    let (items, category): (Vec<Item>, u64) = ((0..count).map(item).collect(), rng.random_range(1..=10));
    let share = |of: fn(&Item) -> u64| items.iter().map(of).sum::<u64>() * category / 11;
    let thief = Thief { capacity: share(|item| item.weight), min_speed: 0.1, max_speed: 1.0 };
    let ratio = share(|item| item.profit) as f64 / rng.random_range(300.0..2000.0);
    (Instance::new(Metric::Ceil2d, places, items, thief).unwrap(), ratio)
}

/// The walks begin from a random solution, and the table tries to beat theirs.
fn agree_with_the_table(count: u64, most_cities: usize) {
    for seed in 0..count {
        let rng = &mut Random::seed_from_u64(seed);
        let (instance, ratio) = &like_the_benchmark(rng.random_range(12..=most_cities), rng);
        let (space, ratio) = (&SearchSpace::new(instance), *ratio);
        let (prover, start) =
            (prover(instance, space, &|| false), instance.evaluate(random_solution(instance, rng)).unwrap());
        let by_walks = prove_by_walks(&prover, Effort::USUAL, [ratio, 1.0], &start, &mut |_, _, _| {});
        let near = instance.evaluate(by_walks.best.unwrap()).unwrap();
        let by_table = prove_optimum(&prover, &Subproblem::weighted(ratio, 1.0), Some(&near));
        assert_eq!((by_walks.halt, by_table.halt), (None, None), "seed {seed}");
        assert!((by_walks.least_cost - by_table.least_cost).abs() < 1e-6, "seed {seed}");
    }
}

#[test]
fn the_walks_agree_with_the_table() {
    agree_with_the_table(20, 15);
}

#[test]
#[ignore = "it takes minutes"]
fn the_walks_agree_with_the_table_on_two_hundred_larger_instances() {
    agree_with_the_table(200, 20);
}
