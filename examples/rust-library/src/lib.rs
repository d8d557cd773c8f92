//! A refiner in a shared library. But for `export!`, it is written as a built-in one is.

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move};
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Exchanges each picked item for the first of some random others that does better.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Exchange {
    /// The others to try for each picked item.
    #[schemars(range(min = 1, max = 100_000))]
    tries: usize,
}

impl Default for Exchange {
    fn default() -> Self {
        Self { tries: 50 }
    }
}

register!(Refiner, Exchange);
export!();

#[typetag::serde(name = "exchange")]
impl Refiner for Exchange {
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        let mut tour = LoadedTour::new(context.space(), subproblem, start.solution());
        let (items, mut rng) = (context.instance().items().len(), context.fork_rng());
        for drop in start.solution().packing.picked() {
            if context.should_stop() {
                break;
            }
            let swaps = (0..self.tries).map(|_| Move::Swap { drop, pick: rng.random_range(0..items) });
            let mut counted = swaps.inspect(|_| context.count_steps(1));
            if let Some(swap) = counted.find(|&swap| tour.change_below(swap, -tour.resolution()).is_some()) {
                tour.apply(swap);
                if context.wants(tour.objectives()) {
                    context.offer(tour.solution());
                }
            }
        }
        Ok(tour.solution())
    }
}
