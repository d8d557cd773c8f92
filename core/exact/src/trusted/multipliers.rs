//! Rewards for doing as a tour does. On a tour they add up to 0 or more, so a tour with its rewards is worth no less than without.

/// A larger multiplier, or one that is not a number, counts as 0. So no sum overflows, even in single precision.
const LARGEST: f64 = 1e25;

/// An inequality that every tour meets: its legs across the border of a set of cities, less twice those within a tooth, are at
/// least [`Cut::least`].
#[derive(Clone, PartialEq)]
pub struct Cut {
    inside: Vec<bool>,
    teeth: Vec<Vec<usize>>,
    /// By city: the number of its tooth, counted from 1, or else 0.
    tooth_of: Vec<u32>,
}

impl Cut {
    /// A subtour cut if there are no teeth, and else a comb. `None` unless it is sure to hold.
    pub fn new(city_count: usize, cities: &[usize], mut teeth: Vec<Vec<usize>>) -> Option<Self> {
        let (mut inside, mut tooth_of) = (vec![false; city_count], vec![0; city_count]);
        for &city in cities {
            *inside.get_mut(city)? = true;
        }
        teeth.iter_mut().for_each(|tooth| tooth.sort_unstable());
        teeth.sort_unstable();
        for (tooth, number) in teeth.iter().zip(1..) {
            for &city in tooth {
                *tooth_of.get_mut(city).filter(|other| **other == 0)? = number;
            }
            let has_both_sides =
                [true, false].into_iter().all(|side| tooth.iter().any(|&city| inside[city] == side));
            (has_both_sides && tooth.len() < city_count).then_some(())?;
        }
        let has_border = inside.contains(&true) && inside.contains(&false);
        (has_border && (teeth.is_empty() || teeth.len() % 2 == 1)).then_some(Self { inside, teeth, tooth_of })
    }

    /// A tour crosses a border an even number of times, and at least twice. `docs/proofs.md` has the argument for a comb.
    pub fn least(&self) -> f64 {
        let of_teeth = self.teeth.iter().map(|tooth| 3.0 - 2.0 * tooth.len() as f64).sum::<f64>();
        if self.teeth.is_empty() { 2.0 } else { 1.0 + of_teeth }
    }

    /// What a leg adds to the left side.
    #[inline]
    pub fn count(&self, from: usize, to: usize) -> f64 {
        let is_within_a_tooth = self.tooth_of[from] != 0 && self.tooth_of[from] == self.tooth_of[to];
        f64::from(i32::from(self.inside[from] != self.inside[to]) - 2 * i32::from(is_within_a_tooth))
    }

    pub fn cities(&self) -> Vec<usize> {
        (0..self.inside.len()).filter(|&city| self.inside[city]).collect()
    }

    pub fn teeth(&self) -> &[Vec<usize>] {
        &self.teeth
    }
}

/// A walk gets `at_start`, and the reward of each of its legs.
pub struct Rewards {
    pub at_start: f64,
    /// By the cities from and to.
    pub legs: Vec<Vec<f64>>,
    /// No sum of rewards, nor any on the way to one, is larger in size.
    pub magnitude: f64,
    /// The number of multipliers.
    pub terms: usize,
}

impl Rewards {
    /// Each multiplier times what the walk has of its constraint, less what a tour must have. There is a value for each
    /// city, of any sign, and then one for each cut. A cut's counts only if it is positive.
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
            for tooth in &cut.teeth {
                tooth.iter().for_each(|&from| tooth.iter().for_each(|&to| legs[from][to] -= 2.0 * value));
            }
            at_start -= value * cut.least();
        }
        for (row, of_from) in legs.iter_mut().zip(&of_ends) {
            row.iter_mut().zip(&of_ends).for_each(|(reward, of_to)| *reward += of_from + of_to);
        }
        let magnitude = 12.0 * count as f64 * values.iter().map(|value| value.abs()).sum::<f64>();
        Self { at_start, legs, magnitude, terms: values.len() }
    }
}
