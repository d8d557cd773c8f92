//! How far a front lies from a better one. Both objectives are scaled by the bounds, and less is better.

use super::{Bounds, Front};
use crate::problem::Objectives;

/// By how much `point` is slower and poorer than `goal`. Along a front the first rises and the second falls.
fn shortfalls(point: &Objectives, goal: &Objectives, bounds: Bounds) -> (f64, f64) {
    (
        (point.time - goal.time) / (bounds.time_max - bounds.time_min),
        (goal.profit as f64 - point.profit as f64) / bounds.profit_max,
    )
}

/// IGD+: the mean distance from each point of `reference` to the region that `front` dominates. It is infinite for an
/// empty front.
pub fn igd_plus(front: &Front<Objectives>, reference: &Front<Objectives>, bounds: Bounds) -> f64 {
    let distance = |goal: &Objectives| {
        // Of the points that are fast enough the last is nearest, and after the first that is rich enough none is nearer.
        let first = front.partition_point(|point| point.time <= goal.time).saturating_sub(1);
        let mut least_square = f64::INFINITY;
        for (slower, poorer) in front[first..].iter().map(|point| shortfalls(point, goal, bounds)) {
            least_square = least_square.min(slower.max(0.0).powi(2) + poorer.max(0.0).powi(2));
            if poorer <= 0.0 || slower.max(0.0).powi(2) >= least_square {
                break;
            }
        }
        least_square.sqrt()
    };
    reference.iter().map(distance).sum::<f64>() / reference.len() as f64
}

/// The additive epsilon indicator: the least that `front` must be moved in both objectives to cover `reference`.
pub fn additive_epsilon(front: &Front<Objectives>, reference: &Front<Objectives>, bounds: Bounds) -> f64 {
    let shift = |goal: &Objectives| {
        let crossing = front.partition_point(
            |point| matches!(shortfalls(point, goal, bounds), (slower, poorer) if slower < poorer),
        );
        let around =
            front[crossing.saturating_sub(1)..].iter().take(2).map(|point| shortfalls(point, goal, bounds));
        around.map(|(slower, poorer)| slower.max(poorer)).fold(f64::INFINITY, f64::min)
    };
    reference.iter().map(shift).fold(f64::NEG_INFINITY, f64::max)
}
