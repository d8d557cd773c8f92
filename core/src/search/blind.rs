//! Solutions that are made without a look at the travel time.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Random;
use super::band::{PackingTools, move_into_band, search_exhaustively};
use super::fit::shed_to_ceilings;
use crate::problem::{Instance, Packing, Solution, Subproblem, Tour};

/// Any order of the cities, and any items up to a load that is drawn too.
pub fn random_solution(instance: &Instance, rng: &mut Random) -> Solution {
    let mut cities: Vec<u32> = (0..instance.city_count() as u32).collect();
    cities[1..].shuffle(rng);
    let (items, mut room) = (instance.items(), rng.random_range(0..=instance.thief().capacity));
    let mut packing = Packing::empty(items.len());
    for item in shuffled(0..items.len(), rng) {
        if let Some(left) = room.checked_sub(items[item].weight) {
            packing.set(item, true);
            room = left;
        }
    }
    Solution { tour: Tour::from_cycle(&cities), packing }
}

/// Picks or drops random items until the profit is in the band. Random items cannot fill a knapsack well, so a rich band is
/// reached by dropping them from the richest packing.
pub(crate) fn fit(
    subproblem: &Subproblem,
    start: Solution,
    tools: PackingTools,
    rng: &mut Random,
) -> Option<Solution> {
    let (PackingTools { space, richest, .. }, band) = (tools, subproblem.allowed_profits());
    let order = shuffled(0..space.items().len(), rng);
    let steer = |packing| move_into_band(space, packing, band, order.iter().copied());
    let mut packing = steer(start.packing).or_else(|| steer(richest().packing.clone())).or_else(|| {
        (band.min <= richest().upper_bound.min(band.max)).then(|| search_exhaustively(space, band))?
    })?;
    if let Some(frozen) = &subproblem.frozen {
        shed_to_ceilings(&start.tour, &mut packing, frozen, space);
    }
    Some(Solution { tour: start.tour, packing })
}

fn shuffled(items: impl Iterator<Item = usize>, rng: &mut Random) -> Vec<usize> {
    let mut order: Vec<usize> = items.collect();
    order.shuffle(rng);
    order
}
