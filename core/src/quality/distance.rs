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
    let unreached: Vec<Objectives> = reference.iter().copied().filter(|&goal| front.admits(goal)).collect();
    sum_of_distances(front, &unreached, bounds) / reference.len() as f64
}

/// A squared distance is a convex function of the difference in time plus one of that in profit, and both rise along both
/// fronts. So a later goal's nearest point is never an earlier one, and the middle goal's splits the search in two.
fn sum_of_distances(points: &[Objectives], goals: &[Objectives], bounds: Bounds) -> f64 {
    let (earlier, rest) = goals.split_at(goals.len() / 2);
    let Some((goal, later)) = rest.split_first() else { return 0.0 };
    let square = |point| {
        let (slower, poorer) = shortfalls(point, goal, bounds);
        slower.max(0.0).powi(2) + poorer.max(0.0).powi(2)
    };
    let Some((nearest, least_square)) =
        points.iter().map(square).enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
    else {
        return f64::INFINITY;
    };
    sum_of_distances(&points[..=nearest], earlier, bounds)
        + least_square.sqrt()
        + sum_of_distances(&points[nearest..], later, bounds)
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
