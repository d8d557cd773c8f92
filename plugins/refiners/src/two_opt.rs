use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::descent::{descend, legs_at};

/// Reverses stretches of the tour while that saves time at the real load.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct TwoOpt {}

register!(Refiner, TwoOpt);

#[typetag::serde(name = "two-opt")]
impl Refiner for TwoOpt {
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        let space = context.space();
        let mut tour = LoadedTour::new(space, subproblem, start.solution());
        descend(&mut tour, space.city_count(), context, |tour, city, moves| {
            for &neighbour in space.neighbours(city) {
                // Replacing the legs into both cities, or out of both, makes them adjacent.
                for (a, b) in legs_at(tour, city).into_iter().zip(legs_at(tour, neighbour as usize)) {
                    moves.push(Move::Reverse { first: a.min(b) + 1, last: a.max(b) });
                }
            }
        });
        Ok(tour.solution())
    }
}
