//! Bounds on the value that is still to come, as lines in the load.
//!
//! A line *holds* at some point of a tour if, for every load from 0 to the capacity, no way of going on from there with that load adds
//! more value than `height − price × load`. Prices are never negative. Each function here takes lines that hold, and gives one that does.

use bittp_core::problem::{Item, Objectives, Thief};

use super::trusted::problem::{Point, Weights};

impl Weights {
    #[inline(always)]
    pub fn value(self, Objectives { time, profit }: Objectives) -> f64 {
        self.of(Point { time, profit })
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Line {
    pub price: f64,
    pub height: f64,
}

/// The time per distance is at least `pace + rise × load`, at every load.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tangent {
    pub pace: f64,
    pub rise: f64,
}

impl Tangent {
    /// 1 / speed is convex in the load, so it lies above each of its tangents. Any `load` gives a sound one.
    #[inline(always)]
    pub fn at(thief: Thief, slowdown: f64, load: f64) -> Self {
        let load = if load > 0.0 { load.min(thief.capacity as f64) } else { 0.0 };
        let pace = (thief.max_speed - slowdown * load).recip();
        let rise = slowdown * pace * pace;
        Self { pace: pace - rise * load, rise }
    }
}

impl Line {
    /// At the end nothing is to come, and `price × (capacity − load)` is not negative.
    pub fn at_home(price: f64, capacity: f64) -> Self {
        Self { price, height: price * capacity }
    }

    /// Before a leg. It costs at least `cost × tangent`, where `cost` is its length times the weight on time, and it leaves the load as it is.
    #[inline(always)]
    pub fn before_leg(self, cost: f64, tangent: Tangent) -> Self {
        Self { price: self.price + cost * tangent.rise, height: self.height - cost * tangent.pace }
    }

    /// The same bound at another price. A lower price only raises the line. A higher one lowers it by at most the difference times
    /// `most_load`, which is added back; the result then holds up to that load.
    #[inline(always)]
    pub fn height_at(self, price: f64, most_load: f64) -> f64 {
        self.height + (price - self.price).max(0.0) * most_load
    }

    /// The height at a price from this line's up to, but not at, `other`'s. A weighted mean of two upper bounds is one.
    #[inline(always)]
    pub fn height_between(self, other: Self, price: f64) -> f64 {
        self.height + (other.height - self.height) * ((price - self.price) / (other.price - self.price))
    }

    #[inline(always)]
    pub fn at(self, load: u64) -> f64 {
        self.height - self.price * load as i64 as f64
    }
}

/// What picking an item changes under a line with `price`: its profit comes in, and its weight lowers the line.
#[inline(always)]
pub(super) fn margin(item: &Item, weights: Weights, price: f64) -> f64 {
    weights.profit * item.profit as f64 - price * item.weight as f64
}

/// What a line's height must rise by to hold before the choice of an item: the better of leaving it and, if it can fit, picking it. The
/// worse choice therefore ends at least the margin's size below the bound.
#[inline(always)]
pub(super) fn gain(item: &Item, weights: Weights, price: f64, capacity: u64) -> f64 {
    if item.weight > capacity { 0.0 } else { margin(item, weights, price).max(0.0) }
}
