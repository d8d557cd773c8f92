//! Packing a fixed tour by shooting.
//!
//! At the optimum of the continuous relaxation, an item is picked exactly if its profit per weight beats the price
//! of carrying a unit from there to the end. Walking the tour backwards from a guess at the final load gives every
//! price, and so every choice. The guess is right when the walk arrives at the start with no load left over.

use super::SearchSpace;
use super::space::Ware;
use crate::problem::{Packing, Tour};

const MOST_SHOTS: usize = 30;
/// A long tour is first shot with a sample of about this many cities. Fewer are quicker, and guess worse.
const SAMPLED_CITIES: usize = 600;
/// About how far off that guess is.
const SAMPLING_ERROR: f64 = 0.015;
/// The load that may be left over, as a share of the capacity.
const TOLERANCE: f64 = 2e-5;

/// A city and the leg that leaves it.
#[derive(Clone, Copy, Debug)]
struct Stop<'a> {
    length: f64,
    ballast: f64,
    wares: &'a [Ware],
}

/// What a shot picked at a stop. The next one mostly picks the same, and need not look at the wares.
#[derive(Clone, Copy)]
struct Choice {
    /// The prices between which it holds.
    low: f32,
    high: f32,
    count: usize,
    weight: f64,
}

const NO_CHOICE: Choice = Choice { low: f32::INFINITY, high: 0.0, count: 0, weight: 0.0 };

impl Choice {
    fn at(price: f64, wares: &[Ware]) -> Self {
        let (mut count, mut weight) = (0, 0.0);
        while let Some(ware) = wares.get(count).filter(|ware| f64::from(ware.density) > price) {
            (count, weight) = (count + 1, weight + ware.weight);
        }
        let density = |rank: usize| wares.get(rank).map(|ware| ware.density);
        Self {
            low: density(count).unwrap_or(0.0),
            high: density(count.wrapping_sub(1)).unwrap_or(f32::INFINITY),
            count,
            weight,
        }
    }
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
            Stop { length, ballast: space.ballast[city], wares: space.wares.of(city) }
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
        let (capacity, lightest) = (self.space.thief.capacity as f64, self.space.lightest);
        let tolerance = [(lightest / 2.0).max(capacity * TOLERANCE), (lightest / capacity).clamp(1e-4, 1e-2)];
        let (mut choices, mut guess, mut step) = (vec![NO_CHOICE; self.stops.len()], 1.0, 1.0);
        if !self.sample.is_empty() {
            let (mut choices, roughly) = (vec![NO_CHOICE; self.sample.len()], [100.0 * tolerance[0], 1e-3]);
            guess = least_feasible(
                |aim| self.shoot(&self.sample, &mut choices, ratio, aim),
                guess,
                step,
                roughly,
            );
            step = SAMPLING_ERROR;
        }
        let aim =
            least_feasible(|aim| self.shoot(&self.stops, &mut choices, ratio, aim), guess, step, tolerance);
        self.shoot(&self.stops, &mut choices, ratio, aim);
        let mut packing = Packing::empty(self.space.items.len());
        for (stop, choice) in self.stops.iter().zip(choices) {
            stop.wares[..choice.count].iter().for_each(|ware| packing.set(ware.item as usize, true));
        }
        packing
    }

    /// Walks back from the end and gives the load that is left over at the start.
    ///
    /// Up to 1, `aim` is the final load as a share of the capacity. From 1 to 2 the knapsack is full, and room in it has a rising price.
    fn shoot(&self, stops: &[Stop], choices: &mut [Choice], ratio: f64, aim: f64) -> f64 {
        let thief = self.space.thief;
        let (slowdown, scale) = (thief.slowdown(), self.stops.len() as f64 / stops.len() as f64);
        let drag = ratio.min(1e100) * slowdown;
        let mut load = thief.capacity as f64 * aim.min(1.0);
        let mut price =
            if aim < 2.0 { self.space.usual_density * (aim - 1.0).max(0.0) / (2.0 - aim) } else { f64::MAX };
        for (&Stop { length, ballast, wares }, choice) in stops.iter().zip(choices) {
            let speed = thief.max_speed - slowdown * load;
            price += drag * length / (speed * speed);
            if price < f64::from(choice.low) || price >= f64::from(choice.high) {
                *choice = Choice::at(price, wares);
            }
            load -= scale * choice.weight + ballast;
        }
        load
    }
}

/// About the least x in `0..=2` at which the rising step function `f` is not negative, or one where it is within `tolerance`.
/// Up to 1, x is found to within `resolution`. The search begins `step` around `guess`.
fn least_feasible(
    mut f: impl FnMut(f64) -> f64,
    guess: f64,
    mut step: f64,
    [tolerance, resolution]: [f64; 2],
) -> f64 {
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
        return if at_low >= 0.0 { low } else { high };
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
    high
}
