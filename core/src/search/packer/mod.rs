//! Packing a fixed tour by shooting.
//!
//! At the optimum of the continuous relaxation, an item is picked exactly if its profit per weight beats the price
//! of carrying a unit from there to the end. Walking the tour backwards from a guess at the final load gives every
//! price, and so every choice. The guess is right when the walk arrives at the start with no load left over.

mod rounding;
mod stops;

use super::SearchSpace;
use crate::problem::{Packing, Tour};
use stops::{Choice, NO_CHOICE, Stop};

const MOST_SHOTS: usize = 30;
/// A long tour is first shot with a sample of about this many cities. Fewer are quicker, and guess worse.
const SAMPLED_CITIES: usize = 600;
/// About how far off that guess is.
const SAMPLING_ERROR: f64 = 0.015;
/// The load that may be left over, as a share of the capacity.
const TOLERANCE: f64 = 2e-5;
/// If more is left over, the packing is worth rounding with care.
const NOTICEABLE_LEFT_OVER: f64 = 3e-4;

/// About the best packing of a tour if items could be picked in part.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relaxation {
    /// The load on leaving each position.
    pub loads: Vec<f64>,
    /// The rent for a unit of weight that is picked at each position, with the price of its room in a full knapsack. One more
    /// entry, for the tour's end, is that price alone.
    pub prices: Vec<f64>,
}

/// Packs one tour at any ratio, in O(cities + items) a shot.
#[derive(Clone, Debug)]
pub struct Packer<'a> {
    space: &'a SearchSpace,
    /// From the last position to the first.
    stops: Vec<Stop<'a>>,
    /// One for every few stops, with the length and ballast of them all. A short tour has none.
    sample: Vec<Stop<'a>>,
}

impl<'a> Packer<'a> {
    /// Lays out the items along `tour`.
    pub fn new(space: &'a SearchSpace, tour: &Tour) -> Self {
        let mut next = 0;
        let stop = |&city: &u32| {
            let city = city as usize;
            let length = space.distance(city, std::mem::replace(&mut next, city));
            Stop { length, ballast: space.ballast[city], packing_items: space.packing_items.of(city) }
        };
        let stops: Vec<Stop> = tour.cities().iter().rev().map(stop).collect();
        let stand_in = |group: &[Stop<'a>]| Stop {
            length: group.iter().map(|stop| stop.length).sum(),
            ballast: group.iter().map(|stop| stop.ballast).sum(),
            ..group[group.len() / 2]
        };
        let sample = match stops.len() / SAMPLED_CITIES {
            0..4 => Vec::new(),
            stride => stops.chunks(stride).map(stand_in).collect(),
        };
        Self { space, stops, sample }
    }

    /// A packing within the capacity that about maximises profit − `ratio` × time. The ratio may be 0 or infinite.
    ///
    /// Only items near the margin can be wrong; a few flips and swaps settle those.
    pub fn pack(&self, ratio: f64) -> Packing {
        let mut choices = vec![NO_CHOICE; self.stops.len()];
        let aims = self.aim(ratio, &mut choices);
        let left_over = self.shoot(&self.stops, &mut choices, ratio, aims[1], |_| ());
        let mut packing = Packing::empty(self.space.items.len());
        for (stop, choice) in self.stops.iter().zip(&choices) {
            stop.packing_items[..choice.count].iter().for_each(|ware| packing.set(ware.item as usize, true));
        }
        if left_over > NOTICEABLE_LEFT_OVER * self.space.thief.capacity as f64 && aims[0] < aims[1] {
            let Relaxation { loads, prices } = self.blend(ratio, aims, &mut choices.clone());
            rounding::improve(&self.stops, &choices, &loads, &prices, self.space.thief, ratio, &mut packing);
        }
        packing
    }

    /// The loads and the prices of load that such a packing is made by.
    pub fn relax(&self, ratio: f64) -> Relaxation {
        let mut choices = vec![NO_CHOICE; self.stops.len()];
        self.blend(ratio, self.aim(ratio, &mut choices), &mut choices)
    }

    /// Two close aims: one that picks too much, and one that does not. They are the same at either end of the range.
    fn aim(&self, ratio: f64, choices: &mut [Choice]) -> [f64; 2] {
        let (capacity, lightest) = (self.space.thief.capacity as f64, self.space.lightest);
        let tolerance = [(lightest / 2.0).max(capacity * TOLERANCE), (lightest / capacity).clamp(1e-4, 1e-2)];
        let (mut guess, mut step) = (1.0, 1.0);
        if !self.sample.is_empty() {
            let (mut choices, roughly) = (vec![NO_CHOICE; self.sample.len()], [100.0 * tolerance[0], 1e-3]);
            let shoot = |aim| self.shoot(&self.sample, &mut choices, ratio, aim, |_| ());
            (guess, step) = (least_feasible(shoot, guess, step, roughly)[1], SAMPLING_ERROR);
        }
        least_feasible(|aim| self.shoot(&self.stops, choices, ratio, aim, |_| ()), guess, step, tolerance)
    }

    /// The mean of two shots that leaves no load over.
    fn blend(&self, ratio: f64, aims: [f64; 2], choices: &mut [Choice]) -> Relaxation {
        let [(over, too_little), (under, too_much)] = aims.map(|aim| {
            let mut loads = Vec::with_capacity(self.stops.len());
            let left_over = self.shoot(&self.stops, choices, ratio, aim, |load| loads.push(load));
            (loads, left_over)
        });
        let share = if too_little < 0.0 && too_much > 0.0 { too_much / (too_much - too_little) } else { 0.0 };
        let mut loads: Vec<f64> =
            over.iter().zip(under).map(|(over, under)| (under + share * (over - under)).max(0.0)).collect();
        let thief = self.space.thief;
        let mut price = self.final_price(aims[1] + share * (aims[0] - aims[1]));
        let mut prices = vec![price];
        for (stop, load) in self.stops.iter().zip(&loads) {
            let speed = thief.max_speed - thief.slowdown() * load;
            price += ratio.min(1e100) * thief.slowdown() * stop.length / (speed * speed);
            prices.push(price);
        }
        loads.reverse();
        prices.reverse();
        Relaxation { loads, prices }
    }

    /// Walks back from the end, shows `watch` the load on each leg, and gives the load that is left over at the start.
    ///
    /// Up to 1, `aim` is the final load as a share of the capacity. From 1 to 2 the knapsack is full, and room in it has a rising price.
    fn shoot(
        &self,
        stops: &[Stop],
        choices: &mut [Choice],
        ratio: f64,
        aim: f64,
        mut watch: impl FnMut(f64),
    ) -> f64 {
        let thief = self.space.thief;
        let (slowdown, scale) = (thief.slowdown(), self.stops.len() as f64 / stops.len() as f64);
        let drag = ratio.min(1e100) * slowdown;
        let (mut load, mut price) = (thief.capacity as f64 * aim.min(1.0), self.final_price(aim));
        for (&Stop { length, ballast, packing_items }, choice) in stops.iter().zip(choices) {
            watch(load);
            let speed = thief.max_speed - slowdown * load;
            price += drag * length / (speed * speed);
            if price < f64::from(choice.low) || price >= f64::from(choice.high) {
                *choice = Choice::at(price, packing_items);
            }
            load -= scale * choice.weight + ballast;
        }
        load
    }

    fn final_price(&self, aim: f64) -> f64 {
        if aim < 2.0 { self.space.usual_density * (aim - 1.0).max(0.0) / (2.0 - aim) } else { f64::MAX }
    }
}

/// About the least x in `0..=2` at which the rising step function `f` is not negative, or one where it is within `tolerance`, after
/// the greatest x that was found to be too low.
/// Up to 1, x is found to within `resolution`. The search begins `step` around `guess`.
fn least_feasible(
    mut f: impl FnMut(f64) -> f64,
    guess: f64,
    mut step: f64,
    [tolerance, resolution]: [f64; 2],
) -> [f64; 2] {
    let (mut low, mut at_low) = (guess, f(guess));
    let (mut high, mut at_high) = (low, at_low);
    while at_low >= 0.0 && low > 0.0 || at_high < 0.0 && high < 2.0 {
        if at_low >= 0.0 {
            (high, at_high, low) = (low, at_low, (low - step).max(0.0));
            at_low = f(low);
        } else {
            (low, at_low, high) = (high, at_high, (high + step).min(2.0));
            at_high = f(high);
        }
        step *= 3.0;
    }
    if at_low >= 0.0 || at_high < 0.0 {
        return [if at_low >= 0.0 { low } else { high }; 2];
    }
    let (mut moved_high_last, mut left_over) = (None, at_high);
    for _ in 0..MOST_SHOTS {
        if left_over <= tolerance || high - low <= if high > 1.0 { 1e-5 } else { resolution } {
            break;
        }
        // False position, with the Illinois rule and a margin so that both ends keep moving.
        let x = low + (high - low) * (at_low / (at_low - at_high)).clamp(0.02, 0.98);
        let value = f(x);
        let damping = if moved_high_last == Some(value >= 0.0) { 0.5 } else { 1.0 };
        moved_high_last = Some(value >= 0.0);
        if value >= 0.0 {
            (high, at_high, left_over, at_low) = (x, value, value, at_low * damping);
        } else {
            (low, at_low, at_high) = (x, value, at_high * damping);
        }
    }
    [low, high]
}
