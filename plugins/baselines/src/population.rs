//! What the two genetic algorithms share.

use std::collections::HashSet;

use bittp_core::prelude::*;
use bittp_core::quality::{crowding_distances, non_dominated_ranks};
use bittp_core::search::Random;
use rand::RngExt;

/// NSGA-II's order, the best first: by non-dominated rank, and then by crowding distance. A point's repeats come last of all.
pub fn sort<T>(members: Vec<T>, objectives: impl Fn(&T) -> Objectives) -> Vec<T> {
    let points: Vec<Objectives> = members.iter().map(objectives).collect();
    let (ranks, crowding, mut seen) =
        (non_dominated_ranks(&points), crowding_distances(&points), HashSet::new());
    let repeats: Vec<bool> =
        points.iter().map(|point| !seen.insert((point.time.to_bits(), point.profit))).collect();
    let mut numbered: Vec<(usize, T)> = members.into_iter().enumerate().collect();
    numbered.sort_by(|&(a, _), &(b, _)| {
        (repeats[a], ranks[a]).cmp(&(repeats[b], ranks[b])).then(crowding[b].total_cmp(&crowding[a]))
    });
    numbered.into_iter().map(|(_, member)| member).collect()
}

/// Uniform crossover: each item as in `main` with the chance `bias`, and else as in `other`.
pub fn mix(main: &Packing, other: &Packing, bias: f64, rng: &mut Random) -> Packing {
    let mut child = main.clone();
    let only_main = main.picked().filter(|&item| !other.contains(item));
    for item in only_main.chain(other.picked().filter(|&item| !main.contains(item))) {
        if rng.random::<f64>() >= bias {
            child.set(item, other.contains(item));
        }
    }
    child
}

pub fn weight_of(packing: &Packing, instance: &Instance) -> u64 {
    packing.picked().map(|item| instance.items()[item].weight).sum()
}

/// The first and last position of a random stretch that spares position 0. None if there is no other.
pub fn random_stretch(city_count: usize, rng: &mut Random) -> Option<(usize, usize)> {
    let mut position = || (city_count > 1).then(|| rng.random_range(1..city_count));
    let (one, other) = (position()?, position()?);
    Some((one.min(other), one.max(other)))
}
