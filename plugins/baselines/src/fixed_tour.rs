//! A fixed tour, and a knapsack that is filled along it.

use bittp_core::prelude::*;
use bittp_core::problem::Item;

/// Stands in for a profit, weight or distance of 0, which has no logarithm.
const NEXT_TO_NOTHING: f64 = 1e-30;

pub struct FixedTour<'a> {
    pub instance: &'a Instance,
    tour: Tour,
    positions: Vec<u32>,
    /// By the position that they leave.
    legs: Vec<f64>,
    /// From each position to the end, the way home included.
    onward: Vec<f64>,
}

impl<'a> FixedTour<'a> {
    pub fn new(instance: &'a Instance, tour: Tour) -> Self {
        let legs: Vec<f64> = tour.edges().map(|(from, to)| instance.distance(from, to)).collect();
        let mut onward = legs.clone();
        (1..onward.len()).rev().for_each(|position| onward[position - 1] += onward[position]);
        Self { instance, positions: tour.positions(), tour, legs, onward }
    }

    pub fn length(&self) -> f64 {
        self.onward[0]
    }

    /// How far `item` would be carried.
    pub fn distance_home(&self, item: &Item) -> f64 {
        self.onward[self.positions[item.city] as usize]
    }

    /// The same without the last leg, as the programs of S5 and WSM have it.
    pub fn distance_to_last_city(&self, item: &Item) -> f64 {
        self.distance_home(item) - self.legs[self.legs.len() - 1]
    }
}

/// Items in the order that they were added, so that the latest can be taken out again.
#[derive(Clone)]
pub struct Knapsack<'a> {
    route: &'a FixedTour<'a>,
    picked: Vec<u32>,
    /// By position.
    weights: Vec<f64>,
    load: u64,
    profit: u64,
}

impl<'a> Knapsack<'a> {
    pub fn empty(route: &'a FixedTour<'a>) -> Self {
        Self { route, picked: Vec::new(), weights: vec![0.0; route.legs.len()], load: 0, profit: 0 }
    }

    pub fn item_count(&self) -> usize {
        self.picked.len()
    }

    pub fn load(&self) -> u64 {
        self.load
    }

    pub fn room(&self) -> u64 {
        self.route.instance.thief().capacity - self.load
    }

    /// Adds the item if it fits, and says whether it did.
    pub fn add(&mut self, index: u32) -> bool {
        let item = self.route.instance.items()[index as usize];
        let fits = item.weight <= self.room();
        if fits {
            self.picked.push(index);
            self.weights[self.route.positions[item.city] as usize] += item.weight as f64;
            (self.load, self.profit) = (self.load + item.weight, self.profit + item.profit);
        }
        fits
    }

    /// Goes back to when it held `item_count` items.
    pub fn restore(&mut self, item_count: usize) {
        for index in self.picked.drain(item_count..) {
            let item = self.route.instance.items()[index as usize];
            self.weights[self.route.positions[item.city] as usize] -= item.weight as f64;
            (self.load, self.profit) = (self.load - item.weight, self.profit - item.profit);
        }
    }

    /// The papers' Z. It takes one pass over the tour.
    pub fn score(&self, subproblem: &Subproblem) -> f64 {
        let thief = self.route.instance.thief();
        let (slowdown, mut load, mut time) = (thief.slowdown(), 0.0, 0.0);
        for (weight, leg) in self.weights.iter().zip(&self.route.legs) {
            load += weight;
            time += leg / (thief.max_speed - slowdown * load);
        }
        -subproblem.cost(Objectives { time, profit: self.profit })
    }

    pub fn solution(&self) -> Solution {
        let mut packing = Packing::empty(self.route.instance.items().len());
        self.picked.iter().for_each(|&item| packing.set(item as usize, true));
        Solution { tour: self.route.tour.clone(), packing }
    }
}

/// Profit per weight.
pub fn ratio(item: &Item) -> f64 {
    item.profit as f64 / (item.weight as f64).max(NEXT_TO_NOTHING)
}

/// Products of powers are ranked by their logarithms, which are far quicker to add up.
pub fn logarithm(value: f64) -> f64 {
    value.max(NEXT_TO_NOTHING).ln()
}

/// The indices of `keys`, the largest key first.
pub fn ranked(keys: impl Iterator<Item = f64>) -> Vec<u32> {
    // A key and its index in one integer sort several times as fast as a pair does.
    let falling = |key: f64| match (key as f32).to_bits() {
        negative if negative >> 31 == 1 => negative,
        positive => i32::MAX as u32 - positive,
    };
    let mut entries: Vec<u64> =
        keys.zip(0..).map(|(key, index)| u64::from(falling(key)) << 32 | index).collect();
    entries.sort_unstable();
    entries.into_iter().map(|entry| entry as u32).collect()
}
