//! The hypervolume indicator, scaled as in the GECCO 2019 competition.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Front;
use crate::problem::Objectives;

/// The box that is scaled to the unit square. The reference point is (`time_max`, profit 0).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "[f64; 3]", into = "[f64; 3]")]
#[non_exhaustive]
pub struct Bounds {
    /// The time that is scaled to 0.
    pub time_min: f64,
    /// The time that is scaled to 1. Slower points count for nothing.
    pub time_max: f64,
    /// The profit that is scaled to 0.
    pub profit_max: f64,
}

/// Bounds that enclose no area.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("bounds are TIME_MIN, TIME_MAX, PROFIT_MAX, all finite, with TIME_MIN < TIME_MAX and PROFIT_MAX > 0")]
#[non_exhaustive]
pub struct InvalidBounds;

impl Bounds {
    /// The extremes of `front`, or `None` if it has fewer than two points.
    pub fn of<T: AsRef<Objectives>>(front: &Front<T>) -> Option<Self> {
        let (first, last) = (front.first()?.as_ref(), front.last()?.as_ref());
        [first.time, last.time, last.profit as f64].try_into().ok()
    }

    /// As [`Self::describe_outside`] for a front that was thinned, which keeps its slow end on purpose.
    #[doc(hidden)]
    pub fn describe_outside_thinned<T: AsRef<Objectives>>(self, points: &[T]) -> Option<String> {
        let is_only_the_end = points.split_last().is_some_and(|(last, others)| {
            last.as_ref().profit as f64 <= self.profit_max
                && !others.is_empty()
                && self.describe_outside(others).is_none()
        });
        self.describe_outside(points).filter(|_| !is_only_the_end)
    }

    /// How many of `points` lie outside the box and on which side, as a sentence. None if all are inside, up to the rounding
    /// of published bounds.
    pub fn describe_outside<T: AsRef<Objectives>>(self, points: &[T]) -> Option<String> {
        let slack = (1e-11 * self.time_max).max(1e-4);
        let sides = |point: &T| {
            let Objectives { time, profit } = *point.as_ref();
            [time > self.time_max + slack, time < self.time_min - slack, profit as f64 > self.profit_max]
        };
        let [least, largest] = [self.time_min, self.time_max].map(|time| (time * 1e4).round() / 1e4);
        let descriptions = [
            format!("slower than the largest time, {largest}, where they count for nothing"),
            format!("faster than the least time, {least}, which can lift the hypervolume above 1"),
            format!(
                "richer than the largest profit, {}, which can lift the hypervolume above 1",
                self.profit_max
            ),
        ];
        let counts = (0..).map(|side: usize| points.iter().filter(|point| sides(point)[side]).count());
        let beyond = descriptions.iter().zip(counts).filter(|(_, count)| *count > 0);
        let beyond: Vec<String> = beyond.map(|(side, count)| format!("{count} {side}")).collect();
        let outside = points.iter().filter(|point| sides(point).contains(&true)).count();
        (outside > 0).then(|| {
            format!("{outside} of {} points lie outside the bounds: {}", points.len(), beyond.join("; "))
        })
    }
}

impl TryFrom<[f64; 3]> for Bounds {
    type Error = InvalidBounds;

    fn try_from(values @ [time_min, time_max, profit_max]: [f64; 3]) -> Result<Self, InvalidBounds> {
        let valid = values.iter().all(|value| value.is_finite()) && time_min < time_max && profit_max > 0.0;
        valid.then_some(Self { time_min, time_max, profit_max }).ok_or(InvalidBounds)
    }
}

impl From<Bounds> for [f64; 3] {
    fn from(bounds: Bounds) -> Self {
        [bounds.time_min, bounds.time_max, bounds.profit_max]
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{},{}", self.time_min, self.time_max, self.profit_max)
    }
}

/// The area that `front` dominates, as a share of the box. Points beyond the best bounds are not clipped, so it
/// can pass 1.
pub fn hypervolume<T: AsRef<Objectives>>(front: &Front<T>, bounds: Bounds) -> f64 {
    let (mut area, mut reached) = (0.0, 0);
    for point in front.iter().map(T::as_ref).take_while(|point| point.time < bounds.time_max) {
        area += (bounds.time_max - point.time) * (point.profit - reached) as f64;
        reached = point.profit;
    }
    area / ((bounds.time_max - bounds.time_min) * bounds.profit_max)
}
