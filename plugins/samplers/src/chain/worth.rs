//! What each node is worth, as a function of the distance that is left after it.
//!
//! Hold the price of load fixed as a function of the distance left, as the best packing of the present tour has it. An item is then
//! worth its profit less the price of its weight, or nothing, and a tour costs its length less the worth of all items. So a move
//! is priced together with its new packing. Each worth is fitted by a sum of exponentials, so that moving a stretch only scales the
//! sum over its nodes.

use std::array::from_fn;
use std::sync::LazyLock;

use bittp_core::prelude::*;
use bittp_core::search::{Packer, SearchSpace};

use super::network::Network;

/// Each exponential falls twice as fast as the one before. The slowest fits a light load, the fastest a knapsack filled at the very end.
const TERMS: usize = 8;
const SLOWEST_DECAY: f64 = 0.7;
const SAMPLES: usize = 64;
/// Keeps the nearly dependent exponentials from getting huge opposite weights.
const RIDGE: f64 = 1e-7;

pub type Terms = [f64; TERMS];

/// How the items of a tour are chosen.
#[derive(Clone, Copy)]
pub enum Packed<'a> {
    AtRatio(f64),
    Fixed(&'a Packing),
}

pub struct Worths {
    /// By node, in units of length.
    pub terms: Vec<Terms>,
    /// By node: how many times longer a leg takes there than at full speed.
    pub paces: Vec<f32>,
    /// That of the slowest exponential, per unit of length.
    pub decay: f64,
}

impl Worths {
    /// At the prices of `tour`, which is any order of the network's cities. The items count `emphasis` times.
    pub fn new(network: &Network, tour: &Tour, packed: Packed, emphasis: f64) -> Self {
        let (space, thief) = (network.space, network.space.thief());
        let legs: Vec<f64> = tour.edges().map(|(from, to)| space.distance(from, to)).collect();
        let (ratio, (loads, prices)) = match packed {
            Packed::AtRatio(ratio) => {
                let relaxation = Packer::new(space, tour).relax(ratio);
                (ratio, (relaxation.loads, relaxation.prices))
            }
            Packed::Fixed(packing) => (1.0, loads_and_prices(space, tour, &legs, packing)),
        };
        let mut paces = vec![1.0; network.len()];
        for (&city, load) in tour.cities().iter().zip(loads).skip(1) {
            let pace = thief.max_speed / (thief.max_speed - thief.slowdown() * load);
            paces[network.place_of(city as usize).0] = (1.0 + emphasis * (pace - 1.0)) as f32;
        }

        // An item is picked at the first samples only, so running sums over the samples give its fit at once.
        let (length, unit) = (legs.iter().sum::<f64>(), emphasis * thief.max_speed / ratio);
        let sampled = sample(&prices, &legs, length);
        let mut running = vec![[[0.0; TERMS]; 2]];
        for (price, row) in sampled.iter().zip(&*FIT) {
            let [per_profit, per_weight] = running[running.len() - 1];
            running.push([plus(per_profit, unit, row), plus(per_weight, -unit * price, row)]);
        }
        let mut terms = vec![[0.0; TERMS]; network.len()];
        for (index, item) in space.items().iter().enumerate() {
            let (profit, weight) = (item.profit as f64, item.weight as f64);
            let picked_at = match packed {
                Packed::AtRatio(_) if sampled[0] * weight >= profit => continue,
                Packed::AtRatio(_) => sampled.partition_point(|price| price * weight < profit),
                Packed::Fixed(packing) if packing.contains(index) => SAMPLES,
                Packed::Fixed(_) => continue,
            };
            let [per_profit, per_weight] = &running[picked_at];
            let worth = plus(per_profit.map(|term| profit * term), weight, per_weight);
            let (node, share) = network.place_of(item.city);
            terms[node] = plus(terms[node], 1.0 - share, &worth);
            if share > 0.0 {
                terms[node + 1] = plus(terms[node + 1], share, &worth);
            }
        }
        Self { terms, paces, decay: SLOWEST_DECAY / length }
    }
}

/// As a relaxation has them, at a ratio of 1.
fn loads_and_prices(
    space: &SearchSpace,
    tour: &Tour,
    legs: &[f64],
    packing: &Packing,
) -> (Vec<f64>, Vec<f64>) {
    let (thief, mut load) = (space.thief(), 0.0);
    let pick_up = |&city: &u32| {
        let picked = space.items_in(city as usize).iter().filter(|&&item| packing.contains(item as usize));
        load += picked.map(|&item| space.items()[item as usize].weight as f64).sum::<f64>();
        load
    };
    let (loads, mut prices) = (Vec::from_iter(tour.cities().iter().map(pick_up)), vec![0.0; legs.len() + 1]);
    for leg in (0..legs.len()).rev() {
        let speed = thief.max_speed - thief.slowdown() * loads[leg];
        prices[leg] = prices[leg + 1] + thief.slowdown() * legs[leg] / (speed * speed);
    }
    (loads, prices)
}

/// The price where each sample's share of the `length` is left.
fn sample(prices: &[f64], legs: &[f64], length: f64) -> [f64; SAMPLES] {
    let (mut leg, mut beyond) = (legs.len() - 1, 0.0);
    from_fn(|sample| {
        let left = share_left(sample) * length;
        while leg > 0 && beyond + legs[leg] <= left {
            (beyond, leg) = (beyond + legs[leg], leg - 1);
        }
        prices[leg + 1] + (prices[leg] - prices[leg + 1]) * ((left - beyond) / legs[leg].max(1e-9)).min(1.0)
    })
}

/// Samples lie closer near the end, where prices change fastest.
fn share_left(sample: usize) -> f64 {
    (sample as f64 / (SAMPLES - 1) as f64).powi(2)
}

/// e to the `power`, to twice that power, to four times that power, and so on.
#[inline(always)]
pub fn exponentials(power: f64) -> Terms {
    // A series for a small part of the power is quicker than a call, and gives the same bits on every system.
    let (x, coefficients) = (
        power / 8.0,
        [
            [3628800.0, 39916800.0],
            [40320.0, 362880.0],
            [720.0, 5040.0],
            [24.0, 120.0],
            [2.0, 6.0],
            [1.0, 1.0],
        ],
    );
    let series = coefficients
        .iter()
        .fold(0.0, |sum, [even, odd]: &[f64; 2]| sum * (x * x) + (1.0 / even + x * (1.0 / odd)));
    let mut factor = (0..3).fold(series, |factor, _| factor * factor);
    from_fn(|_| {
        let this = factor;
        factor *= factor;
        this
    })
}

/// The sum of the terms, each times its one of the [`exponentials`].
#[inline(always)]
pub fn scaled(terms: Terms, power: f64) -> f64 {
    let factors = exponentials(power);
    (0..TERMS).map(|term| terms[term] * factors[term]).sum()
}

#[inline(always)]
fn plus(terms: Terms, factor: f64, other: &Terms) -> Terms {
    from_fn(|term| terms[term] + factor * other[term])
}

/// Least squares: what each sample adds to each term. A constant is fitted too, and left out, since no order changes it.
static FIT: LazyLock<[Terms; SAMPLES]> = LazyLock::new(|| {
    let mut basis: [Terms; SAMPLES] = from_fn(|sample| exponentials(-SLOWEST_DECAY * share_left(sample)));
    let mean: Terms = from_fn(|term| basis.iter().map(|row| row[term]).sum::<f64>() / SAMPLES as f64);
    basis.iter_mut().for_each(|row| *row = plus(*row, -1.0, &mean));
    let product = |a: usize, b: usize| basis.iter().map(|row| row[a] * row[b]).sum::<f64>();
    let mut normal: [Terms; TERMS] =
        from_fn(|a| from_fn(|b| product(a, b) + if a == b { RIDGE } else { 0.0 }));
    let mut fit = basis;
    for pivot in 0..TERMS {
        for other in (0..TERMS).filter(|&other| other != pivot) {
            let factor = normal[other][pivot] / normal[pivot][pivot];
            normal[other] = plus(normal[other], -factor, &normal[pivot]);
            fit.iter_mut().for_each(|row| row[other] -= factor * row[pivot]);
        }
    }
    fit.map(|row| from_fn(|term| row[term] / normal[term][term]))
});
