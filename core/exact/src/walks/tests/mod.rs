//! The walks against trying everything: each sound part by itself, and then whole proofs under poor settings.

mod certificates;
mod parts;
mod proofs;

use std::sync::atomic::{AtomicUsize, Ordering};

use bittp_core::problem::{Instance, Item, Objectives, Packing, Solution, Thief, Tour};
use bittp_core::search::{Random, SearchSpace, knapsack_optimum, random_solution};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rayon::ThreadPoolBuilder;

use super::Effort;
use crate::pass::{Clock, Setting};
use crate::plain_bounds::least_time;
use crate::prover::Prover;
use crate::tests::awkward;
use crate::trusted::multipliers::Cut;
use crate::trusted::problem::Weights;

fn any_of<T: Copy>(choices: &[T], rng: &mut Random) -> T {
    choices[rng.random_range(0..choices.len())]
}

/// Its weights do not lie on any grid, its knapsack is tight, and its speeds may be far apart.
fn rugged(rng: &mut Random) -> Instance {
    let (cities, heaviest) = (rng.random_range(3..=6), any_of(&[40, 3000, 1 << 45], rng));
    let lengths: Vec<u32> = (0..cities * cities).map(|_| rng.random_range(1..90)).collect();
    let item = |_| Item {
        profit: rng.random_range(0..200),
        weight: rng.random_range(0..heaviest),
        city: rng.random_range(0..cities),
    };
    let items = (0..6).map(item).collect();
    let min_speed = any_of(&[1e-9, 1e-3, 0.1, 0.1, 0.1], rng);
    let thief = Thief { capacity: rng.random_range(heaviest / 2..3 * heaviest), min_speed, max_speed: 1.0 };
    Instance::with_distances(cities, |a, b| lengths[a * cities + b], items, thief).unwrap()
}

fn each_case(count: u64, mut check: impl FnMut(Setting, &mut Random) + Send) {
    // Handing such tiny tasks to other threads would take most of the time. `agree_with_the_table` uses all threads.
    let one_thread = ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for seed in 0..count {
        let rng = &mut Random::seed_from_u64(seed);
        let instance = &if seed % 2 == 0 { awkward(rng) } else { rugged(rng) };
        let (space, weights) =
            (&SearchSpace::new(instance), Weights::new(1.0, any_of(&[0.0, 0.03, 0.4, 0.4, 5.0], rng)));
        let clock = Clock::new(instance.thief(), None);
        one_thread.install(|| check(Setting { instance, space, clock, weights, stop: &|| false }, rng));
    }
}

fn all_tours(cities: usize) -> Vec<Tour> {
    let longer = |paths: Vec<Vec<u32>>, _| {
        let onward = |path: Vec<u32>| {
            (1..cities as u32)
                .filter(|city| !path.contains(city))
                .map(|city| [&path[..], &[city]].concat())
                .collect::<Vec<_>>()
        };
        paths.into_iter().flat_map(onward).collect()
    };
    (1..cities).fold(vec![vec![0]], longer).iter().map(|cities| Tour::new(cities).unwrap()).collect()
}

/// The objectives of every solution, on `tour` or else on any, to the last bit.
fn everything(instance: &Instance, tour: Option<&Tour>) -> Vec<Objectives> {
    let (count, mut points) = (instance.items().len(), Vec::new());
    for tour in tour.map_or_else(|| all_tours(instance.city_count()), |tour| vec![tour.clone()]) {
        for picks in 0..1 << count {
            let mut packing = Packing::empty(count);
            (0..count).for_each(|item| packing.set(item, picks >> item & 1 == 1));
            points.extend(
                instance.evaluate(Solution { tour: tour.clone(), packing }).map(|one| one.objectives()),
            );
        }
    }
    points
}

/// The knapsack optimum on a random tour.
fn any_richest(instance: &Instance, rng: &mut Random) -> Solution {
    Solution { packing: knapsack_optimum(instance, &|| false).packing, ..random_solution(instance, rng) }
}

/// With any cuts that are accepted, and values that may be negative, huge or no numbers at all.
fn any_multipliers(cities: usize, rng: &mut Random) -> (Vec<Cut>, Vec<f64>) {
    let cut = |_| {
        let handle = Vec::from_iter((0..cities).filter(|_| rng.random()));
        let mut teeth = vec![Vec::new(); any_of(&[0, 1, 3, 3], rng)];
        for city in (0..cities).filter(|_| !teeth.is_empty()).collect::<Vec<_>>() {
            let place = rng.random_range(0..=2 * teeth.len()) / 2;
            teeth.get_mut(place).into_iter().for_each(|tooth| tooth.push(city));
        }
        Cut::new(cities, &handle, teeth)
    };
    let (cuts, size): (Vec<Cut>, _) =
        ((0..8).filter_map(cut).collect(), any_of(&[0.0, 1.0, 30.0, 30.0, 1e9], rng));
    let value = |_| match rng.random_range(0..60) {
        0 => any_of(&[f64::NAN, f64::INFINITY, -1e300], rng),
        _ => size * rng.random_range(-1.0..1.0),
    };
    let values = (0..cities + cuts.len()).map(value).collect();
    (cuts, values)
}

fn any_cycles(cities: usize, rng: &mut Random) -> Vec<Vec<u16>> {
    let mut order: Vec<u16> = (0..cities as u16).collect();
    let count = any_of(&[0, 3, 200], rng);
    let cycle = |_| {
        order.shuffle(rng);
        order[..rng.random_range(0..cities)].to_vec()
    };
    (0..count).map(cycle).collect()
}

/// Little or no tuning, a coarse grid, and so little labelling that it has to branch, down to single tours if there is none.
fn any_effort(rng: &mut Random) -> Effort {
    let (rounds, points) = (any_of(&[0, 0, 1, 4], rng), any_of(&[2, 5, 30, 200], rng));
    Effort {
        steps: usize::MAX,
        branches: any_of(&[2, 6], rng),
        rounds,
        points: [points; 3],
        labelling: [any_of(&[0, 10, 100_000], rng); 2],
    }
}

fn prover<'a>(
    instance: &'a Instance,
    space: &'a SearchSpace,
    stop: &'a (dyn Fn() -> bool + Sync),
) -> Prover<'a> {
    let time = least_time(instance, None);
    let ideal = Objectives { time, profit: knapsack_optimum(instance, &|| false).upper_bound };
    Prover { instance, space, tour: None, ideal, most_bytes: 1 << 30, stop }
}

/// Half of them never stop.
fn any_stop(rng: &mut Random) -> impl Fn() -> bool + Sync + use<> {
    let (polls, scale) = (AtomicUsize::new(0), any_of(&[30, 300, 3000], rng));
    let patience = if rng.random() { usize::MAX } else { rng.random_range(0..scale) };
    move || polls.fetch_add(1, Ordering::Relaxed) >= patience
}
