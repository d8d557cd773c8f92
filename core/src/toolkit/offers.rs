//! Offering the states that a local search passes through.

use crate::plugin::Context;
use crate::problem::Objectives;
use crate::search::LoadedTour;

/// Whether a search should offer each state of `tour`. On a large tour, copying every state that would add to the front costs more time and memory than it brings.
pub fn offers_every_state(tour: &LoadedTour) -> bool {
    tour.city_count() <= 1000
}

/// Offers the present state if it would add to the front.
#[inline(always)]
pub fn offer_state(tour: &LoadedTour, context: &mut Context) {
    let Objectives { time, profit } = tour.objectives();
    // The margin keeps rounding errors from making a known point look new again and again.
    if context.wants(Objectives { time: time * (1.0 + 1e-11), profit }) {
        context.offer(tour.solution());
    }
}
