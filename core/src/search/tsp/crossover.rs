//! Edge assembly crossover for plugins, which judge the children by their own objective.

use super::assembly::{Offspring, Parent};
use crate::problem::Tour;
use crate::search::{Random, SearchSpace};

/// Makes tours that are mostly one tour, with a part taken from a donor.
#[derive(Clone, Debug)]
pub struct Crossover<'a> {
    space: &'a SearchSpace,
    donor: Parent,
}

impl<'a> Crossover<'a> {
    /// Prepares `donor`, a tour of `space`.
    pub fn new(space: &'a SearchSpace, donor: &Tour) -> Self {
        Self { space, donor: Parent::new(&space.graph, donor.cities().to_vec()) }
    }

    /// Up to `count` children of `tour`, in no set direction. Each takes over one closed walk of edges that
    /// alternate between the two tours, so equal tours have none.
    pub fn children(&self, tour: &Tour, count: usize, rng: &mut Random) -> Vec<Tour> {
        let parent = Parent::new(&self.space.graph, tour.cities().to_vec());
        let mut offspring = Offspring::new(&self.space.graph, &parent, &self.donor);
        let mut children = Vec::new();
        while let Some(walk) = offspring.next_walk(rng).filter(|_| children.len() < count) {
            children.extend(
                offspring
                    .complete(walk, f64::NEG_INFINITY)
                    .map(|child| Tour::from_cycle(&parent.order_of(&child))),
            );
        }
        children
    }
}
