//! Each bound by itself, and proofs that are cut short, against trying everything.

use std::sync::atomic::{AtomicUsize, Ordering};

use bittp_core::problem::{
    Instance, Item, Metric, Objectives, ProfitBand, Solution, Subproblem, Thief, Tour,
};
use bittp_core::quality::Front;
use bittp_core::search::{Random, SearchSpace, knapsack_optimum, random_solution};
use rand::{RngExt, SeedableRng};

use super::first_bounds::{first_front_bound, first_score_bound};
use super::front::prove_front;
use super::given_tour::GivenTour;
use super::lines::{Line, Tangent, gain};
use super::nearest::two_shortest_legs;
use super::optimum::prove_optimum;
use super::pass::{Clock, Scope, Setting};
use super::plain_bounds::least_time;
use super::prover::Prover;
use super::table::{Table, members, only};
use super::trusted::problem::Weights;
use super::*;

/// Its distances break the triangle inequality, and are often 0. So are weights, and the two speeds may be equal.
pub(super) fn awkward(rng: &mut Random) -> Instance {
    let (cities, longest) = (rng.random_range(1..=5), [3, 90][rng.random_range(0..2)]);
    let lengths: Vec<u32> = (0..cities * cities).map(|_| rng.random_range(0..longest)).collect();
    let items = (0..rng.random_range(0..7))
        .map(|_| Item {
            profit: rng.random_range(0..60),
            weight: rng.random_range(0..9),
            city: rng.random_range(0..cities),
        })
        .collect();
    let thief = Thief {
        capacity: rng.random_range(0..25),
        min_speed: [0.01, 0.2, 2.0][rng.random_range(0..3)],
        max_speed: 2.0,
    };
    Instance::with_distances(cities, |a, b| lengths[a * cities + b], items, thief).unwrap()
}

fn each_case(count: u64, check: impl Fn(Setting, &mut Random)) {
    for seed in 0..count {
        let rng = &mut Random::seed_from_u64(seed);
        let (instance, weights) =
            (&awkward(rng), Weights::new(1.0, [0.0, 0.03, 0.4, 5.0][seed as usize % 4]));
        let (space, clock) = (&SearchSpace::new(instance), Clock::new(instance.thief(), None));
        check(Setting { instance, space, clock, weights, stop: &|| false }, rng);
    }
}

/// The time and profit of every way to go on from arriving in `city` with `load`, through `left` in any order or else in this one.
fn completions(
    instance: &Instance,
    city: usize,
    load: u64,
    left: &[usize],
    any_order: bool,
) -> Vec<Objectives> {
    let (mut packed, mut all) = (vec![(load, 0)], Vec::new());
    for item in instance.items().iter().filter(|item| item.city == city) {
        packed.extend(
            packed.clone().into_iter().map(|(load, profit)| (load + item.weight, profit + item.profit)),
        );
    }
    for (load, profit) in packed.into_iter().filter(|packed| packed.0 <= instance.thief().capacity) {
        let leg = |next| instance.distance(city, next) / instance.thief().speed(load);
        all.extend(left.is_empty().then(|| Objectives { time: leg(0), profit }));
        for &next in left.iter().take(if any_order { usize::MAX } else { 1 }) {
            let others: Vec<usize> = left.iter().copied().filter(|&other| other != next).collect();
            let onward = completions(instance, next, load, &others, any_order).into_iter();
            all.extend(
                onward.map(|rest| Objectives { time: leg(next) + rest.time, profit: profit + rest.profit }),
            );
        }
    }
    all
}

fn everything(instance: &Instance, tour: Option<&Tour>) -> Vec<Objectives> {
    let order = (1..instance.city_count())
        .map(|position| tour.map_or(position, |tour| tour.cities()[position] as usize));
    completions(instance, 0, 0, &order.collect::<Vec<_>>(), tour.is_none())
}

pub(super) fn best(weights: Weights, points: Vec<Objectives>) -> f64 {
    points.into_iter().map(|point| weights.value(point)).fold(f64::NEG_INFINITY, f64::max)
}

#[test]
fn each_step_keeps_a_line_above_what_it_bounds() {
    each_case(500, |Setting { instance, weights, .. }, rng| {
        let (thief, mut draw) = (instance.thief(), |most: f64| rng.random_range(0.0..most));
        let [low, high] = [0.0, 3.0].map(|least| Line { price: least + draw(3.0), height: draw(50.0) });
        let (cost, price, touching) = (draw(9.0), draw(8.0), draw(40.0) - 5.0);
        let (tangent, between) = (
            Tangent::at(thief, thief.slowdown(), touching),
            low.price + draw(1.0) * (high.price - low.price),
        );
        for load in 0..=thief.capacity {
            let at_least = |bound: f64, bounded: f64| assert!(bound >= bounded - 1e-9, "{bound} < {bounded}");
            at_least(Line::at_home(price, thief.capacity as f64).at(load), 0.0);
            at_least(thief.speed(load).recip(), tangent.pace + tangent.rise * load as f64);
            at_least(low.before_leg(cost, tangent).at(load), low.at(load) - cost / thief.speed(load));
            at_least(
                Line { price, height: high.height_at(price, thief.capacity as f64) }.at(load),
                high.at(load),
            );
            at_least(
                Line { price: between, height: low.height_between(high, between) }.at(load),
                low.at(load).min(high.at(load)),
            );
            for item in instance.items().iter().filter(|item| load + item.weight <= thief.capacity) {
                let picked = weights.profit * item.profit as f64 + low.at(load + item.weight);
                at_least(
                    low.at(load) + gain(item, weights, low.price, thief.capacity),
                    picked.max(low.at(load)),
                );
            }
        }
    });
}

#[test]
fn every_line_of_a_table_holds_at_every_load_that_can_occur() {
    let cut_down = AtomicUsize::new(0);
    each_case(400, |setting @ Setting { instance, weights, .. }, rng| {
        let full = Table::new(setting, usize::MAX).unwrap();
        let smaller = Table::new(setting, [400, 1000, usize::MAX][rng.random_range(0..3)]);
        let smaller = smaller.ok().filter(|table| table.prices.len() < full.prices.len());
        cut_down.fetch_add(usize::from(smaller.is_some()), Ordering::Relaxed);
        let table = smaller.unwrap_or(full);
        let states = (0..table.everywhere)
            .flat_map(|left| members(table.everywhere & !left).map(move |city| (left, city)));
        for (left, city) in states.chain([(table.everywhere, 0)]) {
            let is_behind =
                |item: &&Item| item.city != city && (item.city == 0 || left & only(item.city) == 0);
            let most_load: u64 = instance.items().iter().filter(is_behind).map(|item| item.weight).sum();
            for load in 0..=most_load.min(instance.thief().capacity) {
                let truth = best(
                    weights,
                    completions(instance, city, load, &members(left).collect::<Vec<_>>(), true),
                );
                for (&price, height) in table.prices.iter().zip(table.arriving(left, city)) {
                    assert!(Line { price, height }.at(load) >= truth - 1e-9, "{instance:?}");
                }
            }
        }
    });
    assert!(cut_down.into_inner() > 10);
}

#[test]
fn the_ceiling_of_a_tour_and_the_least_time_hold() {
    each_case(1000, |setting @ Setting { instance, weights, .. }, rng| {
        let Solution { tour, .. } = random_solution(instance, rng);
        assert!(
            GivenTour::new(setting, &tour).ceiling()
                >= best(weights, everything(instance, Some(&tour))) - 1e-9
        );
        for tour in [None, Some(&tour)] {
            let least = least_time(instance, tour);
            assert!(everything(instance, tour).iter().all(|point| point.time >= least));
        }
    });
}

#[test]
fn the_first_bounds_hold() {
    each_case(2000, |Setting { instance, .. }, rng| {
        let Solution { tour, .. } = random_solution(instance, rng);
        let ratio = [0.0, 0.03, 0.4, 5.0][rng.random_range(0..4)];
        for tour in [None, Some(&tour)] {
            let (most, ceiling) =
                (first_score_bound(instance, tour, ratio), first_front_bound(instance, tour));
            for point in everything(instance, tour) {
                assert!(point.score(ratio) <= most && !ceiling.admits(point), "{instance:?}");
            }
        }
    });
}

#[test]
fn a_proof_that_is_cut_short_at_any_moment_leaves_true_bounds() {
    // Over all tours and on one, so that neither kind of proof can fail to finish unseen.
    let halts = [(); 2].map(|()| [0; 3].map(AtomicUsize::new));
    each_case(6000, |Setting { instance, space, weights, .. }, rng| {
        let start = instance.evaluate(random_solution(instance, rng)).unwrap();
        let tour = rng.random_bool(0.3).then_some(&start.solution().tour);
        let (polls, patience) = (AtomicUsize::new(0), rng.random_range(0..150));
        let stop = || polls.fetch_add(1, Ordering::Relaxed) >= patience;
        let ideal = Objectives {
            time: least_time(instance, tour),
            profit: knapsack_optimum(instance, &|| false).upper_bound,
        };
        let most_bytes = if rng.random() { usize::MAX } else { rng.random_range(100..5000) };
        let (prover, all) =
            (Prover { instance, space, tour, ideal, most_bytes, stop: &stop }, everything(instance, tour));

        let subproblem = Subproblem::weighted(weights.time, weights.profit);
        let (optimum, least_cost) =
            (prove_optimum(&prover, &subproblem, Some(&start)), -best(weights, all.clone()));
        assert!(optimum.least_cost <= least_cost + 1e-9);
        let found = subproblem.cost(instance.evaluate(optimum.best.unwrap()).unwrap().objectives());
        assert!(optimum.halt.is_some() || found <= least_cost + 1e-9);

        polls.store(0, Ordering::Relaxed);
        let others = (0..5)
            .map(|_| Solution { tour: start.solution().tour.clone(), ..random_solution(instance, rng) });
        let known: Front<_> = others.map(|solution| instance.evaluate(solution).unwrap()).collect();
        let front = prove_front(&prover, ProfitBand::ANY, known);
        let is_covered =
            |point: &Objectives| !front.ceiling.admits(Objectives { time: point.time + 1e-9, ..*point });
        assert!(all.iter().all(is_covered), "{instance:?}");
        for halt in [optimum.halt, front.halt] {
            assert_ne!(halt, Some(Halt::Refuted), "{instance:?}");
            halts[usize::from(tour.is_some())][halt.map_or(2, |halt| halt as usize)]
                .fetch_add(1, Ordering::Relaxed);
        }
    });
    assert!(halts.iter().flatten().all(|count| count.load(Ordering::Relaxed) > 10), "{halts:?}");
}

#[test]
fn each_citys_shortest_legs_are_those_of_all_pairs_in_every_metric() {
    let thief = Thief { capacity: 1, min_speed: 1.0, max_speed: 1.0 };
    for seed in 0..600 {
        let rng = &mut Random::seed_from_u64(seed);
        let (metric, count) = (Metric::ALL[seed as usize % 4], rng.random_range(1..60));
        // On the globe these reach round the poles and the date line. Few levels make cities coincide, or lie in a line.
        let (centre, reach) = (
            [0.0, 90.0, 180.0, 5e8][rng.random_range(0..4)],
            [0.05, 3.0, 200.0, 4e8][rng.random_range(0..4)],
        );
        let levels = [(); 2].map(|()| [1, 4, 1_000_000][rng.random_range(0..3)]);
        let mut draw =
            |levels: i32| centre + reach * f64::from(rng.random_range(-levels..levels)) / f64::from(levels);
        let instance =
            Instance::new(metric, (0..count).map(|_| levels.map(&mut draw)).collect(), Vec::new(), thief)
                .unwrap();
        let of_city = |city: usize| {
            let others =
                (0..count).filter(|&other| other != city).map(|other| instance.distance(city, other));
            let mut legs: Vec<f64> = others.chain([f64::INFINITY; 2]).collect();
            legs.sort_by(f64::total_cmp);
            [legs[0], legs[1]]
        };
        let [mut found, mut truth] =
            [two_shortest_legs(&instance), (0..count).map(of_city).collect()].map(|legs| legs.concat());
        found.sort_by(f64::total_cmp);
        truth.sort_by(f64::total_cmp);
        let leeway = if metric != Metric::Geo {
            0.0
        } else if centre + reach < 1e3 {
            1.0
        } else {
            6.0
        };
        let is_close = |(found, truth): (&f64, &f64)| (truth - leeway..=*truth).contains(found);
        assert!(found.len() == truth.len() && found.iter().zip(&truth).all(is_close), "seed {seed}");
    }
}

/// It picks the weightless items, and is valued as if each were worth a million and travel took no time.
pub(super) fn impossible(instance: &Instance, rng: &mut Random) -> bittp_core::problem::Evaluated {
    let items = instance.items().iter().map(|&item| Item { profit: 1_000_000, weight: 0, ..item }).collect();
    let other = Instance::with_distances(instance.city_count(), |_, _| 0, items, instance.thief()).unwrap();
    let mut solution = random_solution(&other, rng);
    (0..other.items().len()).for_each(|item| solution.packing.set(item, instance.items()[item].weight == 0));
    other.evaluate(solution).unwrap()
}

#[test]
fn a_solution_above_the_tables_bound_refutes_the_proof() {
    let refuted = AtomicUsize::new(0);
    each_case(200, |Setting { instance, space, weights, .. }, rng| {
        let known = impossible(instance, rng);
        let tour = rng.random_bool(0.5).then_some(&known.solution().tour);
        let ideal = Objectives { time: 0.0, profit: u64::from(u32::MAX) };
        let prover = Prover { instance, space, tour, ideal, most_bytes: usize::MAX, stop: &|| false };
        if known.objectives().profit > 0 {
            let optimum =
                prove_optimum(&prover, &Subproblem::weighted(weights.time, weights.profit), Some(&known));
            let front = prove_front(&prover, ProfitBand::ANY, Front::from_iter([known.clone()]));
            assert_eq!([optimum.halt, front.halt], [Some(Halt::Refuted); 2]);
            refuted.fetch_add(1, Ordering::Relaxed);
        }
    });
    assert!(refuted.into_inner() > 20);
}
