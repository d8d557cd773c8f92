//! What the scalarizers that pose each subproblem only once have in common.

use bittp_core::prelude::*;
use bittp_core::problem::ReferencePoint;
use bittp_core::toolkit::short_tour;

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

/// The time of a short tour with the profit of the knapsack optimum, and the time and profit that this packing adds to that tour. A
/// range of zero counts as 1.
pub fn ideal_and_ranges(context: &mut Context) -> Result<(ReferencePoint, [f64; 2]), PluginError> {
    let (instance, optimum) = (context.instance(), context.knapsack_optimum());
    let tour = context.with_share(0.1, |context| short_tour(context, 0));
    let time = |tour, packing| {
        instance.evaluate(Solution { tour, packing }).map(|solution| solution.objectives().time)
    };
    let loaded =
        time(tour.reversed(), optimum.packing.clone())?.min(time(tour.clone(), optimum.packing.clone())?);
    let unloaded = time(tour, Packing::empty(instance.items().len()))?;
    let (ideal, delay) =
        (ReferencePoint { time: unloaded, profit: optimum.profit as f64 }, loaded - unloaded);
    Ok((ideal, [if delay > 1e-9 * loaded { delay } else { 1.0 }, ideal.profit.max(1.0)]))
}
