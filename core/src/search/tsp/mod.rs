//! Short tours, load aside: Lin-Kernighan search with kicks, and edge assembly crossover.

mod assembly;
mod crossover;
mod cycle;
mod evolution;
mod greedy;
mod lin_kernighan;
mod neighbours;
mod sites;
mod teamwork;

pub use crossover::Crossover;
pub(super) use sites::Sites;

use super::{Random, SearchSpace, Stop};
use crate::problem::Tour;
pub(crate) use lin_kernighan::{CHAINED, SHALLOW};
use lin_kernighan::{Candidates, Depth, LinKernighan};

/// The `effort` is the depth of the search, and its number of kicks.
pub(crate) fn short_tour_in(
    space: &SearchSpace,
    rng: &mut Random,
    effort: (Depth, usize),
    stop: &dyn Fn() -> bool,
) -> Tour {
    let sites = sites_of(space);
    let start = greedy::greedy_cycle(&sites.graph, 1.0, rng);
    sites.tour(&LinKernighan::improve(&Candidates::new(&sites.graph), start, effort, rng, stop))
}

pub(crate) fn shortest_tours_in(
    space: &SearchSpace,
    rng: &mut Random,
    population: usize,
    stop: &dyn Stop,
) -> Vec<Tour> {
    let sites = sites_of(space);
    evolution::evolve(&sites.graph, population.max(1), rng, stop)
        .iter()
        .map(|cycle| sites.tour(cycle))
        .collect()
}

fn sites_of(space: &SearchSpace) -> &Sites {
    space.sites.as_ref().expect("a run's space is a whole instance")
}
