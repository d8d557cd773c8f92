//! Bitflip: Faulkner, Polyakovskiy, Schultz and Wagner, "Approximate Approaches to the Traveling Thief Problem", GECCO 2015.
//!
//! The paper gives no order for the items. This is that of the authors' program, from the end of the tour to its start, without
//! the slip that misses the first item.

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Flips each item in turn, and keeps the flips that gain: Bitflip (Faulkner and others, 2015).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Bitflip {
    /// The most passes over the items. They end sooner when one gains nothing, which is when the paper's S2 stops.
    #[schemars(range(min = 1, max = 1_000_000))]
    max_passes: u32,
}

impl Default for Bitflip {
    fn default() -> Self {
        Self { max_passes: 1 }
    }
}

register!(Refiner, Bitflip);

#[typetag::serde(name = "bitflip")]
impl Refiner for Bitflip {
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        let space = context.space();
        let mut tour = LoadedTour::new(space, subproblem, start.solution());
        for _ in 0..self.max_passes {
            let mut has_gained = false;
            for position in (0..tour.city_count()).rev() {
                if position % 16 == 0 && context.should_stop() {
                    return Ok(tour.solution());
                }
                for &item in space.items_in(tour.city_at(position)) {
                    let flip = Move::Flip { item: item as usize };
                    if tour.change_below(flip, -tour.resolution()).is_some() {
                        tour.apply(flip);
                        has_gained = true;
                    }
                }
            }
            context.count_steps(space.items().len() as u64);
            if !has_gained {
                break;
            }
        }
        Ok(tour.solution())
    }
}
