//! What the scalarizers that pose each subproblem only once have in common.

use bittp_core::prelude::*;

/// Enough for the time share to be what ends a call, except on the smallest instances.
const EFFORT_TO_FILL_THE_TIME: f64 = 200.0;
const EFFORT_WITHOUT_A_TIME_LIMIT: f64 = 5.0;

/// Gives `subproblem` its part of the whole time limit, and the best solution known for it as a start.
pub fn prepare(subproblem: Subproblem, state: &RunState, context: &Context) -> Subproblem {
    let valued =
        state.front.iter().filter_map(|known| Some((subproblem.value(context.instance(), known)?, known)));
    let start = valued.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, known)| known.solution().clone());
    let effort =
        if context.time_left().is_some() { EFFORT_TO_FILL_THE_TIME } else { EFFORT_WITHOUT_A_TIME_LIMIT };
    subproblem.with_starts(start).with_effort(effort)
}
