use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move};
use rand::RngExt;

/// Reverses random stretches of the tour, and keeps each reversal that helps.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Plugin {
    /// The reversals to try per call.
    tries: usize,
}

impl Default for Plugin {
    fn default() -> Self {
        Self { tries: 20 }
    }
}

register!(Refiner, Plugin);
export!();

#[typetag::serde(name = "my-refiner")]
impl Refiner for Plugin {
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        let mut tour = LoadedTour::new(context.space(), subproblem, start.solution());
        for _ in 0..self.tries {
            if context.should_stop() {
                break;
            }
            let first = context.rng().random_range(0..tour.city_count());
            let reversal = Move::Reverse { first, last: context.rng().random_range(first..tour.city_count()) };
            if tour.change_below(reversal, -tour.resolution()).is_some() {
                tour.apply(reversal);
            }
        }
        Ok(tour.solution())
    }
}
