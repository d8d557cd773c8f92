//! How large a difference is. Each interval holds the shifts that its test would not reject, so it assumes no distribution.

use super::snapped;

#[derive(Clone, Copy)]
pub struct Shift {
    pub estimate: f64,
    /// At least 95%. None where there are too few values for any interval to be that sure.
    pub interval: Option<[f64; 2]>,
}

impl Shift {
    /// The median of all differences between a value of `first` and one of `second`, which both rise.
    pub(super) fn between(first: &[f64], second: &[f64], beyond: usize) -> Self {
        let at = |index| select(|limit| differences_at_most(first, second, limit) > index);
        Self::of_order(first.len() * second.len(), beyond, at)
    }

    /// The median of the means of any two of `differences`, which rise.
    pub(super) fn of_pairs(differences: &[f64], beyond: usize) -> Self {
        let count = differences.len();
        let with_later = |at: usize, limit: f64| {
            differences[at..].partition_point(|b| (differences[at] + b) / 2.0 <= limit)
        };
        let at_most = |limit: f64| (0..count).map(|at| with_later(at, limit)).sum::<usize>();
        Self::of_order(count * (count + 1) / 2, beyond, |index| select(|limit| at_most(limit) > index))
    }

    pub(super) fn of_median(rising: &[f64], beyond: usize) -> Self {
        Self::of_order(rising.len(), beyond, |index| rising[index])
    }

    /// The middle of `count` rising values, and the ones that are number `beyond` from each end.
    fn of_order(count: usize, beyond: usize, at: impl Fn(usize) -> f64) -> Self {
        let interval = beyond.checked_sub(1).map(|index| [at(index), at(count - 1 - index)]);
        Self { estimate: (at((count - 1) / 2) + at(count / 2)) / 2.0, interval }
    }

    pub(super) fn snapped(self, tolerance: f64) -> Self {
        let snap = |value| snapped(value, tolerance);
        Self { estimate: snap(self.estimate), interval: self.interval.map(|ends| ends.map(snap)) }
    }

    pub fn reversed(self) -> Self {
        // Negation would give −0.
        Self {
            estimate: 0.0 - self.estimate,
            interval: self.interval.map(|[low, high]| [0.0 - high, 0.0 - low]),
        }
    }
}

/// Of all those between a value of `first`, which rises, and one of `second`.
pub(super) fn differences_at_most(first: &[f64], second: &[f64], limit: f64) -> usize {
    second.iter().map(|b| first.partition_point(|a| a - b <= limit)).sum()
}

/// How many of the numbers below `end` are rejected, if those come first.
pub(super) fn count_rejected(end: usize, is_rejected: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, end);
    while low < high {
        let middle = (low + high) / 2;
        if is_rejected(middle) { low = middle + 1 } else { high = middle }
    }
    low
}

/// The least limit that `is_high_enough`. That selects among values of which there are too many to list.
pub(super) fn select(is_high_enough: impl Fn(f64) -> bool) -> f64 {
    // These whole numbers have the order of the floats that they stand for.
    let float = |key: i64| f64::from_bits(key.unsigned_abs()).copysign(key as f64);
    let (mut low, mut high) = (-(f64::MAX.to_bits() as i64), f64::MAX.to_bits() as i64);
    while low < high {
        let middle = (low >> 1) + (high >> 1) + (low & high & 1);
        if is_high_enough(float(middle)) { high = middle } else { low = middle + 1 }
    }
    float(low)
}
