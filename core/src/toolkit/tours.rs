//! Short tours within a call's time.

use crate::plugin::Context;
use crate::problem::Tour;
use crate::search::tsp::{CHAINED, SHALLOW, short_tour_in, shortest_tours_in};

/// A tour from a randomised greedy start, improved by Lin-Kernighan search and then `kicks` times kicked and
/// repaired, or until the call's time is spent.
///
/// With no kicks it is about 2% above the optimum; with a few per city, a few tenths of a percent.
pub fn short_tour(context: &mut Context, kicks: usize) -> Tour {
    let mut rng = context.fork_rng();
    short_tour_in(context.space(), &mut rng, (SHALLOW, kicks), &|| context.should_stop())
}

/// The same with the deeper search and the wider kicks of Concorde's `linkern`, which most published methods take their tours from.
///
/// With that program's one kick per city, the tours are about as short and as varied as its own.
pub fn chained_lin_kernighan(context: &mut Context, kicks: usize) -> Tour {
    let mut rng = context.fork_rng();
    short_tour_in(context.space(), &mut rng, (CHAINED, kicks), &|| context.should_stop())
}

/// Near-optimal tours, the shortest first: a population of up to `population` tours evolved by edge assembly
/// crossover, on all idle threads.
///
/// It ends when the population has converged or the call's time is spent, and it uses a smaller population when
/// time is short.
pub fn shortest_tours(context: &mut Context, population: usize) -> Vec<Tour> {
    let mut rng = context.fork_rng();
    shortest_tours_in(context.space(), &mut rng, population, context)
}
