//! Marginal bit-flip search: Namazi, Newton, Sanderson and Sattar, "Solving travelling thief problems using coordination based
//! methods", Journal of Heuristics, 2023, doi 10.1007/s10732-023-09518-7. It follows the authors' program.

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move};
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::thresholds::Thresholds;

/// Flips only the items on the border between those that are picked and those that are left: CoCo's marginal bit-flip search
/// (Namazi and others, 2023).
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Mbfs {}

register!(Refiner, Mbfs);

#[typetag::serde(name = "mbfs")]
impl Refiner for Mbfs {
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        let mut tour = LoadedTour::new(context.space(), subproblem, start.solution());
        flip_marginal_items(&mut tour, context);
        Ok(tour.solution())
    }
}

/// Tries them in random order until none gains. Says whether any did.
pub fn flip_marginal_items(tour: &mut LoadedTour, context: &mut Context) -> bool {
    let (mut thresholds, mut has_gained) = (Thresholds::of(tour), false);
    let mut untried = marginal_items(&thresholds);
    while !untried.is_empty() && !context.should_stop() {
        let item = untried.swap_remove(context.rng().random_range(0..untried.len()));
        if tour.change_below(Move::Flip { item }, -tour.resolution()).is_some() {
            tour.apply(Move::Flip { item });
            thresholds.refresh(tour, [tour.position_of(tour.space().items()[item].city)]);
            (untried, has_gained) = (marginal_items(&thresholds), true);
        }
    }
    has_gained
}

/// The items at which a threshold steps.
fn marginal_items(Thresholds { lowest_picked, highest_left, low, high }: &Thresholds) -> Vec<usize> {
    let mut items = Vec::new();
    for (position, (picked, left)) in lowest_picked.iter().zip(highest_left).enumerate() {
        if picked.ratio < position.checked_sub(1).map_or(f64::INFINITY, |before| low[before]) {
            items.push(picked.item);
        }
        if left.ratio > high.get(position + 1).copied().unwrap_or(0.0) {
            items.push(left.item);
        }
    }
    items
}
