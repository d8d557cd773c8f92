use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::descent::{descend, legs_at};

/// Moves short stretches of the tour next to a neighbouring city while that saves time at the real load.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct OrOpt {
    /// The most cities in a stretch.
    #[schemars(range(min = 1, max = 100))]
    max_cities: usize,
}

impl Default for OrOpt {
    fn default() -> Self {
        Self { max_cities: 3 }
    }
}

register!(Refiner, OrOpt);

#[typetag::serde(name = "or-opt")]
impl Refiner for OrOpt {
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        let space = context.space();
        let mut tour = LoadedTour::new(space, subproblem, start.solution());
        descend(&mut tour, space.city_count(), context, |tour, city, moves| {
            let here = tour.position_of(city);
            for &neighbour in space.neighbours(city) {
                let [before, after] = legs_at(tour, neighbour as usize);
                moves.extend([before, after].map(|after| Move::Shift {
                    first: here,
                    last: here,
                    after,
                    reversed: false,
                }));
                // A longer stretch starts or ends at `city`, and is turned so that `city` meets the neighbour.
                for reach in 1..self.max_cities {
                    for (first, last) in [(here, here + reach), (here.saturating_sub(reach), here)] {
                        moves.push(Move::Shift { first, last, after, reversed: last == here });
                        moves.push(Move::Shift { first, last, after: before, reversed: first == here });
                    }
                }
            }
        });
        Ok(tour.solution())
    }
}
