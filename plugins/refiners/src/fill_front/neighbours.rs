//! Packings that differ from a good one in a few items.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bittp_core::prelude::*;
use bittp_core::problem::Item;
use bittp_core::search::LoadedTour;

/// The least and the most packings on each side. More give a denser front, and each is evaluated.
const PACKINGS: (usize, usize) = (12, 200);
/// Once the call's time is spent, there are only so many on each side.
const LATE_PACKINGS: f64 = 6.0;

/// Offers packings of `centre`'s tour with a little more and a little less profit: items are picked in the order
/// of falling yield, or dropped in the order of rising yield. They `reach` a share of the largest profit to either side.
pub fn offer_neighbours(centre: &Solution, reach: f64, context: &mut Context) {
    let (space, items) = (context.space(), context.instance().items());
    let tour = LoadedTour::new(space, &Subproblem::weighted(1.0, 0.0), centre);
    let reach = reach * context.knapsack_optimum().profit as f64;
    let fine = reach / (context.max_points() / 10).clamp(PACKINGS.0, PACKINGS.1) as f64;
    for dropping in [true, false] {
        if context.run_is_ending() {
            return;
        }
        let movable = (0..items.len()).filter(|&item| centre.packing.contains(item) == dropping);
        // Yields are never negative, so their bits sort as they do.
        let rank = |item: usize| tour.yield_of(item).to_bits() ^ if dropping { 0 } else { u64::MAX };
        let mut queue: BinaryHeap<_> = movable.map(|item| Reverse((rank(item), item))).collect();
        let mut room = space.thief().capacity - tour.load_at(space.city_count() - 1);
        let (mut solution, mut hoped, mut next_offer) = (centre.clone(), tour.objectives(), fine);
        while let Some(Reverse((_, index))) = queue.pop() {
            let Item { profit, weight, city } = items[index];
            // Time is convex in the load, so it can only be more than this.
            let delay = weight as f64 * tour.load_price_at(tour.position_of(city));
            hoped = if dropping {
                Objectives { time: hoped.time - delay, profit: hoped.profit - profit }
            } else if let Some(left) = room.checked_sub(weight) {
                room = left;
                Objectives { time: hoped.time + delay, profit: hoped.profit + profit }
            } else {
                continue;
            };
            solution.packing.set(index, !dropping);
            let moved = hoped.profit.abs_diff(tour.objectives().profit) as f64;
            if moved >= next_offer && context.wants(hoped) {
                context.offer(solution.clone());
                next_offer = moved + if context.should_stop() { reach / LATE_PACKINGS } else { fine };
                if context.run_is_ending() {
                    return;
                }
            }
            if moved > reach {
                break;
            }
        }
    }
    offer_flips(centre, &tour, fine, context);
}

/// Offers the packings that differ from `centre`'s in one item and would add to the front. Where a single item is a wide step,
/// they lie in the gaps that the order of yields leaves.
fn offer_flips(centre: &Solution, tour: &LoadedTour, least_step: f64, context: &mut Context) {
    let room = context.space().thief().capacity - tour.load_at(tour.city_count() - 1);
    let Objectives { time, profit } = tour.objectives();
    for (index, item) in context.instance().items().iter().enumerate() {
        let is_picked = centre.packing.contains(index);
        if (item.profit as f64) < least_step || !is_picked && item.weight > room {
            continue;
        }
        let delay = item.weight as f64 * tour.load_price_at(tour.position_of(item.city));
        let hoped = match is_picked {
            true => Objectives { time: time - delay, profit: profit - item.profit },
            false => Objectives { time: time + delay, profit: profit + item.profit },
        };
        if context.wants(hoped) && !context.run_is_ending() {
            let mut solution = centre.clone();
            solution.packing.set(index, !is_picked);
            context.offer(solution);
        }
    }
}
