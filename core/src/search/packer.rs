//! Packing a fixed tour by shooting.
//!
//! At the optimum of the continuous relaxation, an item is picked exactly if its profit per weight beats the price
//! of carrying a unit from there to the end. Walking the tour backwards from a guess at the final load gives every
//! price, and so every choice. The guess is right when the walk arrives at the start with no load left over.

use super::SearchSpace;
use super::space::density;
use crate::problem::{Packing, Tour};

const MOST_SHOTS: usize = 30;

#[derive(Clone, Copy, Debug)]
struct Ware {
    density: f64,
    weight: f64,
    item: u32,
}

/// Packs one tour at any rate, in O(cities + items) a shot.
#[derive(Clone, Debug)]
pub struct Packer<'a> {
    space: &'a SearchSpace,
    /// From the last position to the first: the leg's length, and where its city's wares end.
    stops: Vec<(f64, u32)>,
    wares: Vec<Ware>,
    ballast: Vec<f64>,
    lightest: f64,
}

impl<'a> Packer<'a> {
    /// Lays out the items along `tour`.
    pub fn new(space: &'a SearchSpace, tour: &Tour) -> Self {
        let (mut stops, mut ballast) =
            (Vec::with_capacity(space.city_count()), Vec::with_capacity(space.city_count()));
        let (mut wares, mut next) = (Vec::with_capacity(space.items.len()), 0);
        for city in tour.cities().iter().rev().map(|&city| city as usize) {
            wares.extend(space.items_in(city).iter().map(|&item| {
                let found = &space.items[item as usize];
                Ware { density: density(found), weight: found.weight as f64, item }
            }));
            stops.push((space.distance(city, next), wares.len() as u32));
            ballast.push(space.ballast[city]);
            next = city;
        }
        let lightest = wares.iter().map(|ware| ware.weight).fold(f64::INFINITY, f64::min).max(1.0);
        Self { space, stops, wares, ballast, lightest }
    }

    /// A packing within the capacity that about maximises profit − `rate` × time. The rate may be 0 or infinite.
    ///
    /// Only items near the margin can be wrong; a few flips and swaps settle those.
    pub fn pack(&self, rate: f64) -> Packing {
        let capacity = self.space.thief.capacity as f64;
        let left_over = |final_load, toll| self.shoot(rate, final_load, toll, |_| {});
        let at_capacity = left_over(capacity, 0.0);
        let (final_load, toll) = if at_capacity >= 0.0 {
            let tolerance = self.lightest.max(capacity * 1e-4);
            (least_feasible(|load| left_over(load, 0.0), capacity, at_capacity, tolerance), 0.0)
        } else {
            // The knapsack is too small, so space in it has a price too: the toll, searched for as x / (1 − x).
            let typical = self.wares.iter().map(|ware| ware.density.min(1e18) * ware.weight).sum::<f64>()
                / self.wares.iter().map(|ware| ware.weight).sum::<f64>();
            let toll = |x: f64| if x < 1.0 { typical * x / (1.0 - x) } else { f64::MAX };
            (capacity, toll(least_feasible(|x| left_over(capacity, toll(x)), 1.0, capacity, 1e-5)))
        };
        let mut packing = Packing::empty(self.space.items.len());
        self.shoot(rate, final_load, toll, |item| packing.set(item as usize, true));
        packing
    }

    /// Walks back from the end and gives the load that is left over at the start.
    #[inline(always)]
    fn shoot(&self, rate: f64, final_load: f64, toll: f64, mut pick: impl FnMut(u32)) -> f64 {
        let (max_speed, slowdown) = (self.space.thief.max_speed, self.space.thief.slowdown());
        let drag = rate.min(1e100) * slowdown;
        let (mut load, mut price, mut from) = (final_load, toll, 0);
        for (&(length, to), ballast) in self.stops.iter().zip(&self.ballast) {
            let speed = max_speed - slowdown * load;
            price += drag * length / (speed * speed);
            for ware in self.wares[from..to as usize].iter().take_while(|ware| ware.density > price) {
                load -= ware.weight;
                pick(ware.item);
            }
            load -= ballast;
            from = to as usize;
        }
        load
    }
}

/// About the least x in `0..=high` at which the rising step function `f` is not negative; `f(high)` is `at_high`.
fn least_feasible(f: impl Fn(f64) -> f64, mut high: f64, mut at_high: f64, tolerance: f64) -> f64 {
    let (mut low, mut at_low) = (0.0, f(0.0));
    if at_low >= 0.0 {
        return 0.0;
    }
    let mut moved_high_last = None;
    for _ in 0..MOST_SHOTS {
        if high - low <= tolerance || at_high == 0.0 {
            break;
        }
        // False position, with the Illinois rule and a margin so that both ends keep moving.
        let x = low + (high - low) * (at_low / (at_low - at_high)).clamp(0.02, 0.98);
        let value = f(x);
        let damping = if moved_high_last == Some(value >= 0.0) { 0.5 } else { 1.0 };
        moved_high_last = Some(value >= 0.0);
        if value >= 0.0 {
            (high, at_high, at_low) = (x, value, at_low * damping);
        } else {
            (low, at_low, at_high) = (x, value, at_high * damping);
        }
    }
    high
}
