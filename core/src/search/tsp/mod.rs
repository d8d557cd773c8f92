//! Short tours, load aside: Lin-Kernighan search with kicks, and edge assembly crossover.

mod assembly;
mod crossover;
mod cycle;
mod evolution;
mod greedy;
mod lin_kernighan;
mod neighbours;
mod sites;

pub use crossover::Crossover;
pub(super) use sites::Sites;

use super::SearchSpace;
use crate::plugin::{Context, Random};
use crate::problem::Tour;
use lin_kernighan::LinKernighan;

/// A tour from a randomised greedy start, improved by Lin-Kernighan search and then `kicks` times kicked and
/// repaired, or until the call's time is spent.
///
/// With no kicks it is about 2% above the optimum; with a few per city, a few tenths of a percent.
pub fn short_tour(context: &mut Context, kicks: usize) -> Tour {
    let mut rng = context.fork_rng();
    short_tour_in(context.space(), &mut rng, kicks, &|| context.should_stop())
}

pub(crate) fn short_tour_in(
    space: &SearchSpace,
    rng: &mut Random,
    kicks: usize,
    stop: &dyn Fn() -> bool,
) -> Tour {
    let sites = sites_of(space);
    let start = greedy::greedy_cycle(&sites.graph, rng);
    sites.tour(&LinKernighan::improve(&sites.graph, start, kicks, rng, stop))
}

/// Near-optimal tours, the shortest first: a population of up to `population` tours evolved by edge assembly
/// crossover, on all idle threads.
///
/// It ends when the population has converged or the call's time is spent, and it uses a smaller population when
/// time is short.
pub fn shortest_tours(context: &mut Context, population: usize) -> Vec<Tour> {
    let (sites, mut rng) = (sites_of(context.space()), context.fork_rng());
    evolution::evolve(&sites.graph, population.max(1), &mut rng, context)
        .iter()
        .map(|cycle| sites.tour(cycle))
        .collect()
}

fn sites_of(space: &SearchSpace) -> &Sites {
    space.sites.as_ref().expect("a run's space is a whole instance")
}
