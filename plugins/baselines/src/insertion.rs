//! Insertion: Faulkner, Polyakovskiy, Schultz and Wagner, "Approximate Approaches to the Traveling Thief Problem", GECCO 2015.
//!
//! The paper's pseudocode moves a city to an earlier position. Its figure and the authors' program move it to a later one, as here.

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Moves each city to its best later position, so that its items are carried less far: Insertion (Faulkner and others, 2015).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Insertion {
    /// The most passes over the cities. They end sooner when one gains nothing, which is when the paper's S4 stops.
    #[schemars(range(min = 1, max = 1_000_000))]
    max_passes: u32,
}

impl Default for Insertion {
    fn default() -> Self {
        Self { max_passes: 1 }
    }
}

register!(Refiner, Insertion);

#[typetag::serde(name = "insertion")]
impl Refiner for Insertion {
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        let mut tour = LoadedTour::new(context.space(), subproblem, start.solution());
        let last = tour.city_count() - 1;
        for _ in 0..self.max_passes {
            let mut has_gained = false;
            for position in (1..last).rev() {
                if context.should_stop() {
                    return Ok(tour.solution());
                }
                let (mut best, mut threshold) = (None, -tour.resolution());
                for after in position + 1..=last {
                    let shift = Move::Shift { first: position, last: position, after, reversed: false };
                    if let Some(change) = tour.change_below(shift, threshold) {
                        (best, threshold) = (Some(shift), change);
                    }
                }
                context.count_steps((last - position) as u64);
                if let Some(shift) = best {
                    tour.apply(shift);
                    has_gained = true;
                }
            }
            if !has_gained {
                break;
            }
        }
        Ok(tour.solution())
    }
}
