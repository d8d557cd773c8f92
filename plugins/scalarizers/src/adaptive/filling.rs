//! The last rounds under a time limit. They demand no search, so that all their time fills the front.

use bittp_core::prelude::*;
use bittp_core::problem::Demand;
use rand::RngExt;

use super::aims::usual_ratio;
use super::tuning::*;
use crate::pacing;

/// The share of the time limit that is left before them, if they take at most the share `most`. It is infinite without a clock, or
/// without them.
pub fn share_before(most: f64, state: &RunState, context: &Context) -> f64 {
    let points = context.max_points().min(MOST_POINTS_PER_ITEM * context.instance().items().len()) as f64;
    let secs = FILLING_SECS_PER_POINT * (points + FILLING_EXTRA_POINTS) * pacing::size(context.instance())
        / state.parallelism as f64;
    pacing::limit_secs(state, context)
        .filter(|_| most > 0.0)
        .map_or(f64::INFINITY, |limit| 1.0 - state.progress - (secs / limit).min(most))
}

/// The first is for the latest results, whose tours may suit other ratios too. The others go in equal steps of profit.
pub fn round(is_first: bool, state: &RunState, context: &mut Context) -> Round {
    let (front, offset) = (state.front, context.rng().random::<f64>());
    let count = context.max_points().clamp(FEWEST_AIMS, MOST_FILLING_AIMS);
    let step = front[front.len() - 1].objectives().profit as f64 / count as f64;
    let at = |profit: f64| {
        &front
            [front.partition_point(|point| (point.objectives().profit as f64) < profit).min(front.len() - 1)]
    };
    let pose = |start: &Evaluated| {
        let [low, high] = [-step, step].map(|side| at(start.objectives().profit as f64 + side).objectives());
        let slope = Some((high.profit - low.profit) as f64 / (high.time - low.time))
            .filter(|ratio| ratio.is_normal());
        let ratio = slope.unwrap_or_else(|| usual_ratio(front, context));
        let mut posed = Subproblem::weighted(ratio, 1.0).with_starts([start.solution().clone()]);
        posed.demand = Demand::Filling;
        posed
    };
    let latest: Vec<Subproblem> =
        state.results.iter().filter_map(|results| results.first().filter(|_| is_first)).map(pose).collect();
    if !latest.is_empty() {
        return Round::new(latest).with_time_share((1.0 - state.progress).max(1e-6) * FIRST_FILLING_SHARE);
    }
    Round::new((0..count).rev().map(|index| pose(at(step * (index as f64 + offset)))).collect())
}
