//! The rounds of the scalarizers that go on until the budget ends, and the time that each gets.

use bittp_core::prelude::*;

/// The first round's share of the limit is the cities over this, within [`FIRST_ROUND_TIME_SHARE`].
const CITIES_PER_TIME_LIMIT: f64 = 12_000.0;
/// More gives a shorter tour to build on, and a later front.
const FIRST_ROUND_TIME_SHARE: (f64, f64) = (0.1, 0.3);
/// The share of the limit for an ordinary round. Shorter rounds pass gains on sooner, and wait at more barriers.
const ROUND_TIME_SHARE: f64 = 0.02;
/// The time per city and item that a call needs before it does more than set itself up. More means fewer, fuller rounds.
const LEAST_SECS_PER_ELEMENT: f64 = 2e-6;

/// It asks for the shortest tour.
pub fn first_round(state: &RunState, instance: &Instance) -> Round {
    let shortest =
        Subproblem::weighted(1.0, 0.0).with_starts(state.front.first().map(|known| known.solution().clone()));
    let (least, most) = FIRST_ROUND_TIME_SHARE;
    let share = (instance.city_count() as f64 / CITIES_PER_TIME_LIMIT).clamp(least, most);
    Round::new(vec![shortest]).with_time_share(share)
}

pub fn later_round(subproblems: Vec<Subproblem>, state: &RunState, context: &Context) -> Round {
    let elements = (context.instance().city_count() + context.instance().items().len()) as f64;
    let least_secs = LEAST_SECS_PER_ELEMENT * elements * subproblems.len().div_ceil(state.parallelism) as f64;
    let least_share =
        context.time_left().map_or(0.0, |left| least_secs * (1.0 - state.progress) / left.as_secs_f64());
    Round::new(subproblems).with_time_share(ROUND_TIME_SHARE.max(least_share))
}
