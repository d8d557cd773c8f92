//! Rewards for doing as a tour does. On a tour they add up to 0 or more, so a tour with its rewards is worth no less than without.

use std::collections::BTreeSet;

/// A larger multiplier, or one that is not a number, counts as 0. So no sum overflows, even in single precision.
const LARGEST: f64 = 1e25;

/// An inequality that every tour meets: its legs across the border of a set of cities, less twice those along teeth, are at
/// least [`Cut::least`].
#[derive(Clone, PartialEq)]
pub(super) struct Cut {
    inside: Vec<bool>,
    /// Edges across the border, with the inner city first.
    teeth: BTreeSet<(usize, usize)>,
}

impl Cut {
    /// A subtour cut if there are no teeth, and else a blossom. `None` unless it is sure to hold.
    pub fn new(inside: Vec<bool>, teeth: BTreeSet<(usize, usize)>) -> Option<Self> {
        // With two cities, a tour drives one edge twice.
        let has_border = inside.len() > 2 && inside.contains(&true) && inside.contains(&false);
        let are_across = teeth.iter().all(|&(inner, outer)| inside[inner] && !inside[outer]);
        (has_border
            && are_across
            && (teeth.is_empty() || teeth.len() % 2 == 1 && teeth.len() <= 2 * inside.len()))
        .then_some(Self { inside, teeth })
    }

    /// A tour crosses a border an even number of times, and at least twice. So if it takes all of an odd number of teeth, it
    /// crosses once more.
    pub fn least(&self) -> f64 {
        if self.teeth.is_empty() { 2.0 } else { 1.0 - self.teeth.len() as f64 }
    }

    /// What a leg adds to the left side.
    pub fn count(&self, from: usize, to: usize) -> f64 {
        if self.inside[from] == self.inside[to] {
            return 0.0;
        }
        let edge = if self.inside[from] { (from, to) } else { (to, from) };
        if self.teeth.contains(&edge) { -1.0 } else { 1.0 }
    }
}

#[derive(Clone)]
pub(super) struct Multipliers {
    pub cuts: Vec<Cut>,
    /// One for each city, of any sign, and then one for each cut. A cut's counts only if it is positive.
    pub values: Vec<f64>,
}

/// A walk gets `at_start`, and the reward of each of its legs.
pub(super) struct Rewards {
    pub at_start: f64,
    /// By the cities from and to.
    pub legs: Vec<Vec<f64>>,
    /// No sum of rewards, nor any on the way to one, is larger in size.
    pub magnitude: f64,
    /// The number of multipliers.
    pub terms: usize,
}

impl Rewards {
    /// Each multiplier times what the walk has of its constraint, less what a tour must have.
    pub fn new(cuts: &[Cut], values: &[f64]) -> Self {
        let values: Vec<f64> =
            values.iter().map(|&value| if value.abs() <= LARGEST { value } else { 0.0 }).collect();
        let (of_cities, of_cuts) = values.split_at(values.len() - cuts.len());
        let count = of_cities.len();
        let (mut legs, mut at_start) = (vec![of_cities.to_vec(); count], -of_cities.iter().sum::<f64>());
        // Every leg from or to the smaller side is rewarded, and those within it give that back.
        let mut of_ends = vec![0.0; count];
        for (cut, &value) in cuts.iter().zip(of_cuts).filter(|(_, value)| **value > 0.0) {
            let (inner, outer): (Vec<_>, Vec<_>) = (0..count).partition(|&city| cut.inside[city]);
            let side = if inner.len() < outer.len() { inner } else { outer };
            for &from in &side {
                of_ends[from] += value;
                side.iter().for_each(|&to| legs[from][to] -= 2.0 * value);
            }
            for &(inner, outer) in &cut.teeth {
                legs[inner][outer] -= 2.0 * value;
                legs[outer][inner] -= 2.0 * value;
            }
            at_start -= value * cut.least();
        }
        for (row, of_from) in legs.iter_mut().zip(&of_ends) {
            row.iter_mut().zip(&of_ends).for_each(|(reward, of_to)| *reward += of_from + of_to);
        }
        let magnitude = 8.0 * count as f64 * values.iter().map(|value| value.abs()).sum::<f64>();
        Self { at_start, legs, magnitude, terms: values.len() }
    }
}
