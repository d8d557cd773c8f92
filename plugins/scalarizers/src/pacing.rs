//! The rounds of the scalarizers that go on until the budget ends, and the time that each gets.

use bittp_core::prelude::*;

/// The first round's share of the limit is the cities over this, within [`FIRST_ROUND_TIME_SHARE`].
const CITIES_PER_TIME_LIMIT: f64 = 12_000.0;
/// A short limit gives it more, since with less time than this the tour is still rough.
const FIRST_ROUND_SECS_PER_CITY: f64 = 1.3e-4;
/// More gives a shorter tour to build on, and a later front.
const FIRST_ROUND_TIME_SHARE: (f64, f64) = (0.04, 0.3);
/// The share of the limit for an ordinary round. Shorter rounds pass gains on sooner, and wait at more barriers.
const ROUND_TIME_SHARE: f64 = 0.02;
/// Where that is too short for its calls, a round gets up to this share, and then fewer calls.
const LONGEST_ROUND_TIME_SHARE: f64 = 0.06;
/// A call needs this time, times [`size`] to this power, before it does more than set itself up. More means fewer, fuller calls.
const LEAST_CALL_SECS: (f64, f64) = (5e-5, 0.8);
const ITEMS_PER_CITY_OF_WORK: f64 = 8.0;

/// It asks for the shortest tour.
pub fn first_round(state: &RunState, context: &Context) -> Round {
    let shortest =
        Subproblem::weighted(1.0, 0.0).with_starts(state.front.first().map(|known| known.solution().clone()));
    let (least, most) = FIRST_ROUND_TIME_SHARE;
    let cities = context.instance().city_count() as f64;
    let needed = limit_secs(state, context).map_or(0.0, |limit| FIRST_ROUND_SECS_PER_CITY * cities / limit);
    let share = (cities / CITIES_PER_TIME_LIMIT).max(needed).clamp(least, most);
    Round::new(vec![shortest]).with_time_share(share)
}

/// The most subproblems that a round has time for, if there is a clock.
pub fn affordable(state: &RunState, context: &Context) -> Option<usize> {
    let waves = limit_secs(state, context)? * LONGEST_ROUND_TIME_SHARE / least_call_secs(context.instance());
    Some((waves as usize).max(1).saturating_mul(state.parallelism))
}

pub fn later_round(subproblems: Vec<Subproblem>, state: &RunState, context: &Context) -> Round {
    let least_secs =
        least_call_secs(context.instance()) * subproblems.len().div_ceil(state.parallelism) as f64;
    let least_share = limit_secs(state, context).map_or(0.0, |limit| least_secs / limit);
    Round::new(subproblems).with_time_share(ROUND_TIME_SHARE.max(least_share))
}

/// The time that the search has in all.
pub fn limit_secs(state: &RunState, context: &Context) -> Option<f64> {
    context.time_left().map(|left| left.as_secs_f64() / (1.0 - state.progress).max(1e-9))
}

/// About what a pass over a solution costs, in cities.
pub fn size(instance: &Instance) -> f64 {
    instance.city_count() as f64 + instance.items().len() as f64 / ITEMS_PER_CITY_OF_WORK
}

fn least_call_secs(instance: &Instance) -> f64 {
    LEAST_CALL_SECS.0 * size(instance).powf(LEAST_CALL_SECS.1)
}
