//! Which legs of a tour may be cut. A leg is the position that it leaves.

use std::collections::HashSet;
use std::ops::Range;

use bittp_core::prelude::*;
use bittp_core::search::{Random, SearchSpace};
use rand::RngExt;

use crate::draw::log_uniform;

/// Two crossings lie at least the tour over their number apart, divided by this. Closer ones crowd out others.
const CROSSING_DENSITY: Range<f64> = 0.3..3.0;
/// The noise on their costs, in mean legs. More admits dearer ones, which may open better orders.
const CROSSING_NOISE: Range<f64> = 1.0..6.0;
/// The tour is also cut into this many equal parts. More price it better, and slower.
const EVEN_CUTS: usize = 64;
/// So many cities are freed around each end of a new leg. More mend it better, and leave less time for the rest.
const SEAM_CITIES: usize = 12;
/// The most cities in any other region. A larger one allows more changes, and leaves fewer regions.
const REGION_CITIES: usize = 300;
/// The power that draws regions to the slow end of the tour, where most time can be saved.
const LATE_BIAS: i32 = 2;

/// A few legs from all over the tour, at which its regions can be put in another order: `wanted` crossings, as many long
/// legs, and legs at even steps.
pub fn between_regions(space: &SearchSpace, tour: &Tour, wanted: usize, rng: &mut Random) -> Vec<bool> {
    let count = space.city_count();
    let mut is_free = vec![false; count];
    let even = (0..EVEN_CUTS).map(|part| part * count / EVEN_CUTS);
    let long = long_legs(space, tour, wanted, rng);
    let crossing = crossings(space, tour, wanted, rng).into_iter().flatten();
    crossing.chain(long).chain(even).for_each(|leg| is_free[leg] = true);
    is_free
}

/// The legs of about `wanted` cities: first those around the legs that `old` lacks, and then regions that are mostly late in the tour.
pub fn within_regions(
    space: &SearchSpace,
    tour: &Tour,
    old: &Tour,
    wanted: usize,
    rng: &mut Random,
) -> Vec<bool> {
    let (count, cities) = (space.city_count(), tour.cities());
    if 2 * wanted >= count {
        return vec![true; count];
    }
    let (positions, old_positions) = (tour.positions(), old.positions());
    let new_legs = tour.edges().filter(|&(from, to)| old_positions[from].abs_diff(old_positions[to]) > 1);
    let seams = new_legs.flat_map(|(from, to)| [(from, SEAM_CITIES), (to, SEAM_CITIES)]);
    let late = std::iter::repeat_with(|| {
        let from_end = count as f64 * rng.random::<f64>().powi(LATE_BIAS);
        (cities[count - 1 - from_end as usize] as usize, wanted.clamp(SEAM_CITIES + 1, REGION_CITIES))
    });
    let (mut is_free, mut freed) = (vec![false; count], 0);
    for (centre, size) in Vec::from_iter(seams).into_iter().rev().chain(late) {
        if size > SEAM_CITIES && freed >= wanted {
            break;
        }
        for position in space.region(centre, size).into_iter().map(|city| positions[city] as usize) {
            for leg in [position.saturating_sub(1), position] {
                freed += usize::from(!std::mem::replace(&mut is_free[leg], true));
            }
        }
    }
    is_free
}

/// Up to `wanted` pairs of legs that are far apart in the tour and cheap to reconnect with each other, spread over the tour.
fn crossings(space: &SearchSpace, tour: &Tour, wanted: usize, rng: &mut Random) -> Vec<[usize; 2]> {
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
fn long_legs(space: &SearchSpace, tour: &Tour, wanted: usize, rng: &mut Random) -> Vec<usize> {
    let mut legs: Vec<(f64, usize)> =
        tour.edges().map(|(a, b)| space.distance(a, b) * rng.random::<f64>()).zip(0..).collect();
    if wanted < legs.len() {
        legs.select_nth_unstable_by(wanted, |a, b| b.0.total_cmp(&a.0));
    }
    legs.iter().take(wanted).map(|&(_, leg)| leg).collect()
}
