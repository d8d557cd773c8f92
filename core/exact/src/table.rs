//! Lines that hold on leaving a city with a set of others still to visit, whatever their order: Held and Karp's recursion, run backwards
//! on a line for each of some fixed prices. Bit `c − 1` of a set stands for city `c`.

use rayon::prelude::*;

use super::lines::{Line, Tangent, gain};
use super::pass::Setting;
use super::trusted::problem::Halt;

/// More prices give lower lines, and take longer. With few items the passes are quick even under rough lines.
pub(super) const MOST_PRICES: usize = 32;
const FEWEST_PRICES: usize = 14;
const ITEMS_PER_PRICE: usize = 3;
/// The prices up to this quantile of the items' profit per weight are evenly spaced.
const EVEN_QUANTILE: f64 = 0.8;

pub(super) type Heights = [f64; MOST_PRICES];

pub(super) fn members(set: u32) -> impl Iterator<Item = usize> {
    let without_lowest = |&rest: &u32| Some(rest & rest.wrapping_sub(1));
    std::iter::successors(Some(set), without_lowest)
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize + 1)
}

pub(super) fn only(city: usize) -> u32 {
    1 << (city - 1)
}

pub(super) struct Table<'a> {
    setting: Setting<'a>,
    /// Rising from 0.
    pub prices: Vec<f64>,
    pub everywhere: u32,
    /// By city: what its items add to each line, and what they weigh.
    gains: Vec<Heights>,
    weights: Vec<u64>,
    /// Each set's place among those of its size.
    ranks: Vec<u32>,
    /// By the size of the set, its rank, the city among those outside it, and the price. They are rounded up.
    layers: Vec<Vec<f32>>,
}

/// The lines on arriving in a city, each with the tangent at about the load where it is the lowest.
struct Arrival {
    city: usize,
    heights: Heights,
    tangents: [Tangent; MOST_PRICES],
}

impl<'a> Table<'a> {
    /// It has as many prices as fit into `most_bytes`.
    pub fn new(setting: Setting<'a>, most_bytes: usize) -> Result<Self, Halt> {
        let (cities, items) = (setting.instance.city_count(), setting.instance.items());
        let sets = 1_usize
            .checked_shl(cities as u32 - 1)
            .filter(|_| cities <= u32::BITS as usize)
            .ok_or(Halt::Memory)?;
        let bytes_per_price = (sets * cities / 2).max(1) * size_of::<f32>();
        let affordable = most_bytes.saturating_sub(2 * sets * size_of::<u32>()) / bytes_per_price;
        if affordable == 0 {
            return Err(Halt::Memory);
        }
        let prices = prices(
            &setting,
            affordable.min((items.len() / ITEMS_PER_PRICE).clamp(FEWEST_PRICES, MOST_PRICES)),
        );
        let (mut gains, mut weights) = (vec![[0.0; MOST_PRICES]; cities], vec![0; cities]);
        for item in items {
            weights[item.city] += item.weight;
            for (sum, &price) in gains[item.city].iter_mut().zip(&prices) {
                *sum += gain(item, setting.weights, price, setting.clock.thief.capacity);
            }
        }
        let (mut by_size, mut ranks) = (vec![Vec::new(); cities], Vec::with_capacity(sets));
        for set in 0..sets as u32 {
            let peers = &mut by_size[set.count_ones() as usize];
            ranks.push(peers.len() as u32);
            peers.push(set);
            if set % (1 << 20) == 0 {
                setting.go_on()?;
            }
        }
        let mut table =
            Self { setting, prices, everywhere: sets as u32 - 1, gains, weights, ranks, layers: Vec::new() };
        for peers in by_size {
            table.layers.push(table.layer(&peers)?);
        }
        Ok(table)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.ranks[..]) + self.layers.iter().map(|layer| size_of_val(&layer[..])).sum::<usize>()
    }

    /// The lines that hold in `city` before its items are decided, with the cities of `left` still to visit.
    pub fn arriving(&self, left: u32, city: usize) -> Heights {
        let (count, outside) = (self.prices.len(), self.everywhere & !left);
        let place = if city == 0 { 0 } else { (outside & (only(city) - 1)).count_ones() };
        let start = (self.ranks[left as usize] as usize * outside.count_ones().max(1) as usize
            + place as usize)
            * count;
        let (stored, mut heights) =
            (&self.layers[left.count_ones() as usize][start..][..count], self.gains[city]);
        heights.iter_mut().zip(stored).for_each(|(height, &leaving)| *height += f64::from(leaving));
        heights
    }

    fn layer(&self, sets: &[u32]) -> Result<Vec<f32>, Halt> {
        let (count, cities) = (self.prices.len(), self.setting.instance.city_count());
        let leg = cities - 1 - sets[0].count_ones() as usize;
        let leg_alone: Vec<Heights> =
            (0..cities * cities).map(|pair| self.leg_alone(leg, pair / cities, pair % cities)).collect();
        let mut layer = vec![0.0; sets.len() * leg.max(1) * count];
        let rows = layer.par_chunks_mut(leg.max(1) * count).zip(sets).enumerate();
        rows.try_for_each_init(Vec::new, |arrivals, (index, (row, &left))| {
            if index % 64 == 0 {
                self.setting.go_on()?;
            }
            let outside = self.everywhere & !left;
            let weight: u64 = members(outside).chain([0]).map(|city| self.weights[city]).sum();
            let most_load = weight.min(self.setting.clock.thief.capacity) as f64;
            arrivals.clear();
            arrivals.extend(
                members(left)
                    .map(|city| self.arrival(city, self.arriving(left & !only(city), city), leg, most_load)),
            );
            if left == 0 {
                let heights = std::array::from_fn(|at| {
                    self.prices.get(at).map_or(0.0, |&price| Line::at_home(price, most_load).height)
                });
                arrivals.push(self.arrival(0, heights, leg, most_load));
            }
            for (city, stored) in members(outside).chain([0]).zip(row.chunks_mut(count)) {
                // Whichever city comes next, the highest of their lines holds.
                let mut highest = [f64::NEG_INFINITY; MOST_PRICES];
                for next in arrivals.iter() {
                    self.raise(&mut highest, city, next, &leg_alone[city * cities + next.city], most_load);
                }
                stored
                    .iter_mut()
                    .zip(highest)
                    .for_each(|(stored, height)| *stored = (height as f32).next_up());
            }
            Ok(())
        })?;
        Ok(layer)
    }

    fn arrival(&self, city: usize, mut heights: Heights, leg: usize, most_load: f64) -> Arrival {
        let (prices, last) = (&self.prices, self.prices.len() - 1);
        for (to, from) in (1..=last).map(|at| (at, at - 1)).chain((0..last).rev().map(|at| (at, at + 1))) {
            let neighbour = Line { price: prices[from], height: heights[from] };
            heights[to] = lesser(neighbour.height_at(prices[to], most_load), heights[to]);
        }
        let (mut tangents, mut load) = ([Tangent::default(); MOST_PRICES], 0.0);
        for (at, tangent) in tangents[..=last].iter_mut().enumerate() {
            let (low, high) = (at.saturating_sub(1), last.min(at + 1));
            load = f64::max(load, (heights[high] - heights[low]) / (prices[high] - prices[low]));
            *tangent = self.setting.clock.tangent(leg, load);
        }
        Arrival { city, heights, tangents }
    }

    /// The lines before a leg after which nothing is to come, each from the tangent that has its price.
    fn leg_alone(&self, leg: usize, from: usize, to: usize) -> Heights {
        let Setting { instance, clock, weights, .. } = &self.setting;
        let (cost, mut heights) = (weights.time * instance.distance(from, to), [0.0; MOST_PRICES]);
        for (height, &price) in heights.iter_mut().zip(&self.prices) {
            let line =
                Line::default().before_leg(cost, clock.tangent(leg, clock.load_with_rise(price / cost)));
            *height = line.height_at(price, clock.thief.capacity as f64);
        }
        heights
    }

    /// Raises `highest` to lines that hold before the leg from `city` to `next`.
    #[inline]
    fn raise(&self, highest: &mut Heights, city: usize, next: &Arrival, leg_alone: &Heights, most_load: f64) {
        let (cost, count) =
            (self.setting.weights.time * self.setting.instance.distance(city, next.city), self.prices.len());
        let line = |at: usize| {
            Line { price: self.prices[at], height: next.heights[at] }.before_leg(cost, next.tangents[at])
        };
        let (mut below, mut above, mut passed) = (line(0), line(0), 0);
        for (at, &price) in self.prices.iter().enumerate() {
            while above.price <= price && passed < count {
                passed += 1;
                (below, above) = (above, line(passed.min(count - 1)));
            }
            let shifted = match passed {
                0 => above.height,
                _ if passed == count => below.height_at(price, most_load),
                _ => below.height_between(above, price),
            };
            // The line of price 0 is level, so it adds to those of the leg alone.
            let height = lesser(shifted, next.heights[0] + leg_alone[at]);
            highest[at] = if height > highest[at] { height } else { highest[at] };
        }
    }
}

/// `b`, unless `a` is less.
#[inline(always)]
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// Any prices are sound. These lie where the items' choices turn.
fn prices(setting: &Setting, count: usize) -> Vec<f64> {
    let weighty = setting.instance.items().iter().filter(|item| item.weight > 0);
    let mut densities: Vec<f64> =
        weighty.map(|item| setting.weights.profit * item.profit as f64 / item.weight as f64).collect();
    densities.sort_by(f64::total_cmp);
    let quantile =
        |share: f64| densities.get((share * (densities.len() as f64 - 1.0)) as usize).copied().unwrap_or(0.0);
    let (even, uneven) = (count - count / 3, count / 3);
    let mut prices: Vec<f64> =
        (0..even).map(|step| quantile(EVEN_QUANTILE) * step as f64 / even as f64).collect();
    prices.extend((1..=uneven).map(|step| quantile((step as f64 / uneven as f64).sqrt())));
    prices.sort_by(f64::total_cmp);
    prices.dedup();
    prices
}
