//! A tour as blocks of cities, whose best packing takes microseconds to estimate.
//!
//! A block is its length and a table of the weight and profit that it yields at each price of load. An order of
//! blocks is then packed by shooting, as `search::Packer` packs cities.

use bittp_core::prelude::*;
use bittp_core::search::SearchSpace;

const LEVELS: usize = 256;
const MOST_SHOTS: usize = 6;

/// A block and the length travelled from its middle to the middle of the next.
pub type Visit = (usize, f64);

pub struct Sketch {
    /// By block and price level: the weight and profit of the items worth more than that price.
    yields: Vec<[[f32; 2]; LEVELS + 2]>,
    /// Level `k` is the price `usual_density × k / (LEVELS − k)`.
    usual_density: f64,
    capacity: f64,
    max_speed: f64,
    slowdown: f64,
    ratio: f64,
}

/// A guess at how the tour ends. Up to 1 it is the final load as a share of the capacity; from 1 to 2 the knapsack is
/// full, and room in it has a rising price.
#[derive(Clone, Copy)]
pub struct Aim(f64);

impl Sketch {
    /// With `fixed`, the blocks always yield what that packing picks.
    pub fn new<'a>(
        space: &SearchSpace,
        blocks: impl Iterator<Item = &'a [u32]>,
        ratio: f64,
        fixed: Option<&Packing>,
    ) -> Self {
        let items = space.items();
        let usual_density = items.iter().map(|item| item.profit as f64).sum::<f64>().max(1.0)
            / items.iter().map(|item| item.weight as f64).sum::<f64>().max(1.0);
        let table = |cities: &[u32]| {
            let mut table = [[0.0f32; 2]; LEVELS + 2];
            for index in
                cities.iter().flat_map(|&city| space.items_in(city as usize)).map(|&index| index as usize)
            {
                let (weight, profit) = (items[index].weight as f64, items[index].profit as f64);
                let level = match fixed {
                    None => (LEVELS as f64 * profit / (profit + usual_density * weight)) as usize,
                    Some(packing) if packing.contains(index) => LEVELS + 1,
                    Some(_) => continue,
                };
                table[level] = [table[level][0] + weight as f32, table[level][1] + profit as f32];
            }
            for level in (0..=LEVELS).rev() {
                table[level] = [0, 1].map(|column| table[level][column] + table[level + 1][column]);
            }
            table
        };
        let thief = space.thief();
        let (capacity, max_speed, slowdown) = (thief.capacity as f64, thief.max_speed, thief.slowdown());
        Self { yields: blocks.map(table).collect(), usual_density, capacity, max_speed, slowdown, ratio }
    }

    /// The least ratio × time − profit of `route`, found from scratch.
    pub fn solve(&self, route: &[Visit]) -> (f64, Aim) {
        let (mut low, mut high) = (0.0, 2.0);
        for _ in 0..24 {
            let middle = (low + high) / 2.0;
            if self.shoot(route, middle).1 < 0.0 { low = middle } else { high = middle }
        }
        (self.shoot(route, high).0, Aim(high))
    }

    /// The same, from the aim of a similar route, which is quicker.
    pub fn solve_from(&self, route: &[Visit], Aim(mut aim): Aim) -> (f64, Aim) {
        let (mut low, mut high) = (0.0, 2.0);
        let (mut slope, mut previous) = (2.0 * self.capacity, None);
        for _ in 0..MOST_SHOTS {
            let (bound, left_over) = self.shoot(route, aim);
            if left_over.abs() <= 5e-4 * self.capacity {
                return (bound, Aim(aim));
            }
            if left_over < 0.0 {
                low = aim
            } else {
                high = aim
            }
            if let Some((previous_aim, previous_left_over)) = previous.replace((aim, left_over)) {
                slope = (left_over - previous_left_over) / (aim - previous_aim);
            }
            aim = Some(aim - left_over / slope)
                .filter(|&secant| low < secant && secant < high)
                .unwrap_or((low + high) / 2.0);
        }
        self.solve(route)
    }

    /// The price of load where each of the rising `distances` is left of `route`.
    pub fn prices_at<const N: usize>(&self, route: &[Visit], Aim(aim): Aim, distances: [f64; N]) -> [f64; N] {
        let (mut prices, mut next, mut walked, mut before) = ([0.0; N], 0, 0.0, self.final_price(aim));
        self.walk(route, aim, |length, price| {
            walked += length;
            while next < N && distances[next] < walked {
                prices[next] = price - (price - before) * (walked - distances[next]) / length;
                next += 1;
            }
            before = price;
        });
        prices[next..].fill(before);
        prices
    }

    /// The profit that a block yields at a price of load, less the price of its weight.
    #[inline(always)]
    pub fn worth(&self, block: usize, price: f64) -> f64 {
        let [weight, profit] = self.yield_at(block, price);
        profit - price * weight
    }

    /// At full speed.
    pub fn cost_per_length(&self) -> f64 {
        self.ratio / self.max_speed
    }

    /// Gives a lower bound on the cost, and the load left over at the start; the bound is tight when that is zero.
    fn shoot(&self, route: &[Visit], aim: f64) -> (f64, f64) {
        self.walk(route, aim, |_, _| ())
    }

    /// Walks back from the end, and shows `watch` each length and the price before it.
    #[inline(always)]
    fn walk(&self, route: &[Visit], aim: f64, mut watch: impl FnMut(f64, f64)) -> (f64, f64) {
        let (mut load, mut price) = (self.capacity * aim.min(1.0), self.final_price(aim));
        let (mut time, mut profit, drag) = (0.0, 0.0, self.ratio * self.slowdown);
        for &(block, length) in route.iter().rev() {
            let pace = 1.0 / (self.max_speed - self.slowdown * load);
            time += length * pace;
            price += drag * length * pace * pace;
            watch(length, price);
            let picked = self.yield_at(block, price);
            (load, profit) = (load - picked[0], profit + picked[1]);
        }
        (self.ratio * time - profit - price * load, load)
    }

    fn final_price(&self, aim: f64) -> f64 {
        self.usual_density * (aim - 1.0).max(0.0) / (2.0 - aim).max(1e-9)
    }

    /// The weight and the profit.
    #[inline(always)]
    fn yield_at(&self, block: usize, price: f64) -> [f64; 2] {
        let level = LEVELS as f64 * price / (price + self.usual_density);
        let (below, table) = ((level as i32 as usize).min(LEVELS), &self.yields[block]);
        let share = level - below as i32 as f64;
        [0, 1].map(|column| {
            f64::from(table[below][column]) * (1.0 - share) + f64::from(table[below + 1][column]) * share
        })
    }
}
