//! Solutions that are made without a look at the travel time.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::band::{move_into_band, search_exhaustively};
use super::{KnapsackOptimum, SearchSpace};
use crate::plugin::{ProfitBand, Random};
use crate::problem::{Instance, Packing, Solution, Tour};

/// Any order of the cities, and any items up to a load that is drawn too.
pub(super) fn random_solution(instance: &Instance, rng: &mut Random) -> Solution {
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
/// reached by dropping them from the `richest` packing.
pub(super) fn pack_in_band<'a>(
    space: &SearchSpace,
    packing: Packing,
    band: ProfitBand,
    richest: impl Fn() -> &'a KnapsackOptimum,
    rng: &mut Random,
) -> Option<Packing> {
    let order = shuffled(0..space.items().len(), rng);
    let steer = |packing| move_into_band(space, packing, band, order.iter().copied());
    steer(packing).or_else(|| steer(richest().packing.clone())).or_else(|| {
        (band.min <= richest().upper_bound.min(band.max)).then(|| search_exhaustively(space, band))?
    })
}

fn shuffled(items: impl Iterator<Item = usize>, rng: &mut Random) -> Vec<usize> {
    let mut order: Vec<usize> = items.collect();
    order.shuffle(rng);
    order
}
