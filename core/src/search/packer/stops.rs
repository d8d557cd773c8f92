//! A tour's cities as a shot sees them.

use crate::search::space::PackingItem;

/// A city and the leg that leaves it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stop<'a> {
    pub length: f64,
    pub ballast: f64,
    pub packing_items: &'a [PackingItem],
}

/// What a shot picked at a stop. The next one mostly picks the same, and need not look at the wares.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// The prices between which it holds.
    pub low: f32,
    pub high: f32,
    pub count: usize,
    pub weight: f64,
}

pub(super) const NO_CHOICE: Choice = Choice { low: f32::INFINITY, high: 0.0, count: 0, weight: 0.0 };

impl Choice {
    pub fn at(price: f64, packing_items: &[PackingItem]) -> Self {
        let (mut count, mut weight) = (0, 0.0);
        while let Some(ware) = packing_items.get(count).filter(|ware| f64::from(ware.density) > price) {
            (count, weight) = (count + 1, weight + ware.weight);
        }
        let density = |rank: usize| packing_items.get(rank).map(|ware| ware.density);
        Self {
            low: density(count).unwrap_or(0.0),
            high: density(count.wrapping_sub(1)).unwrap_or(f32::INFINITY),
            count,
            weight,
        }
    }
}
