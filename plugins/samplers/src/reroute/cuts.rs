//! Where to cut a tour, so that its pieces can be put together in other ways.

use std::collections::HashSet;

use bittp_core::prelude::*;
use bittp_core::search::{Random, SearchSpace};
use rand::RngExt;

use super::tuning::{CROSSING_DENSITY, CROSSING_NOISE};
use crate::draw::log_uniform;

/// Up to `wanted` pairs of legs that are far apart in the tour and cheap to reconnect with each other, spread over the tour.
/// A leg is the position that it leaves.
pub fn crossings(space: &SearchSpace, tour: &Tour, wanted: usize, rng: &mut Random) -> Vec<[usize; 2]> {
    let (count, cities, positions) = (space.city_count(), tour.cities(), tour.positions());
    let spacing = (count as f64 / (wanted.max(1) as f64 * log_uniform(CROSSING_DENSITY, rng))) as usize;
    let ends = |leg: usize| (cities[leg] as usize, cities[(leg + 1) % count] as usize);
    let noise = space.length_of(tour) / count as f64 * log_uniform(CROSSING_NOISE, rng);
    let mut priced = Vec::new();
    for leg in 0..count {
        let (a, a_next) = ends(leg);
        for there in space.neighbours(a).iter().map(|&neighbour| positions[neighbour as usize] as usize) {
            for (other, reverses) in [(there, true), ((there + count - 1) % count, false)] {
                if leg.abs_diff(other) > 2 + 2 * spacing {
                    let (b, b_next) = ends(other);
                    let (to_a, to_a_next) = if reverses { (b, b_next) } else { (b_next, b) };
                    let added = space.distance(a, to_a) + space.distance(a_next, to_a_next);
                    let cost = added - space.distance(a, a_next) - space.distance(b, b_next);
                    // Whole numbers sort faster.
                    let rank = (cost / noise + rng.random::<f64>()) * 1e4;
                    priced.push((rank as i32, [leg.min(other) as u32, leg.max(other) as u32]));
                }
            }
        }
    }
    priced.sort_unstable_by_key(|&(rank, _)| rank);
    let (mut is_cut, mut taken) = (vec![false; count], HashSet::new());
    let is_apart = |legs: &[usize; 2]| {
        let is_apart =
            !legs.iter().any(|&leg| is_cut[leg]) && taken.insert(legs.map(|leg| leg / (spacing + 1)));
        legs.iter().for_each(|&leg| is_cut[leg] |= is_apart);
        is_apart
    };
    priced.into_iter().map(|(_, legs)| legs.map(|leg| leg as usize)).filter(is_apart).take(wanted).collect()
}

/// About the `wanted` longest legs, with some noise.
pub fn long_legs(space: &SearchSpace, tour: &Tour, wanted: usize, rng: &mut Random) -> Vec<usize> {
    least(tour.edges().map(|(a, b)| -space.distance(a, b) * rng.random::<f64>()).zip(0..).collect(), wanted)
}

/// The `wanted` entries with the least keys, in no order.
pub fn least(mut entries: Vec<(f64, usize)>, wanted: usize) -> Vec<usize> {
    if wanted < entries.len() {
        entries.select_nth_unstable_by(wanted, |a, b| a.0.total_cmp(&b.0));
    }
    entries.iter().take(wanted).map(|&(_, entry)| entry).collect()
}
