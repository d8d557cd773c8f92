//! Taking over the parts of another solution's tour that pay at the real load.

use bittp_core::prelude::*;
use bittp_core::search::fit_to;
use bittp_core::search::tsp::Crossover;

use super::tuning::CHILDREN_PER_GENERATION;

/// Replaces `current` by its best child with `donor`, for as long as that is a gain.
pub fn recombine(
    subproblem: &Subproblem,
    mut current: Evaluated,
    donor: &Tour,
    context: &mut Context,
) -> Evaluated {
    let (instance, crossover) = (context.instance(), Crossover::new(context.space(), donor));
    let value = |candidate: &Evaluated| subproblem.value(instance, candidate).unwrap_or(f64::INFINITY);
    while !context.should_stop() {
        let Solution { tour, packing } = current.solution();
        let tours = crossover.children(tour, CHILDREN_PER_GENERATION, context.rng());
        let directed =
            tours.into_iter().take_while(|_| !context.should_stop()).flat_map(|tour| [tour.reversed(), tour]);
        let children =
            directed.filter_map(|tour| instance.evaluate(Solution { tour, packing: packing.clone() }).ok());
        let best = children.map(|child| (value(&child), child)).min_by(|a, b| a.0.total_cmp(&b.0));
        // A child that loses with its parent's items may still win with its own.
        let best = best.and_then(|(cost, child)| {
            if cost < value(&current) { Some(child) } else { fit_to(subproblem, child.solution(), context) }
        });
        match best.filter(|child| value(child) < value(&current)) {
            Some(child) => current = child,
            None => break,
        }
    }
    current
}
