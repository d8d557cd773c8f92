//! Filling the front with other packings of a good tour.

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Packer};

use super::tuning::{FAN_PACKINGS, FAN_REACH, SWEEP_POWERS};

/// Offers packings of `tour`, in both directions, at rates across the whole front.
pub fn offer_sweep(tour: &Tour, is_dense: bool, context: &mut Context) {
    let (space, total_profit) =
        (context.space(), context.instance().items().iter().map(|item| item.profit).sum::<u64>());
    let usual_rate = total_profit as f64 * space.thief().max_speed / space.length_of(tour).max(1.0);
    for (tour, is_first) in [(tour.clone(), true), (tour.reversed(), false)] {
        let packer = Packer::new(space, &tour);
        for (step, power) in SWEEP_POWERS.enumerate() {
            // Even a run that is cut short gets a few points across the range.
            if is_dense && !context.run_is_ending() || is_first && step % 6 == 1 {
                context.offer(Solution {
                    tour: tour.clone(),
                    packing: packer.pack(usual_rate * 2f64.powi(power)),
                });
            }
        }
    }
}

/// Offers packings of `centre`'s tour with a little more and a little less profit: items are picked in the order
/// of falling yield, or dropped in the order of rising yield.
pub fn offer_fan(centre: &Solution, context: &mut Context) {
    let (space, items) = (context.space(), context.instance().items());
    let tour = LoadedTour::new(space, &Subproblem::weighted(1.0, 0.0), centre);
    let reach = FAN_REACH * context.knapsack_optimum().profit as f64;
    let stride = reach / (context.max_points() / 10).clamp(FAN_PACKINGS.0, FAN_PACKINGS.1) as f64;
    for dropping in [true, false] {
        if context.run_is_ending() {
            return;
        }
        let movable = (0..items.len()).filter(|&item| centre.packing.contains(item) == dropping);
        let mut queue: Vec<(f64, usize)> =
            movable.map(|item| (tour.yield_of(item) * if dropping { 1.0 } else { -1.0 }, item)).collect();
        queue.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut room = space.thief().capacity - tour.load_at(space.city_count() - 1);
        let (mut solution, mut moved, mut offered_at) = (centre.clone(), 0.0, 0.0);
        for (_, item) in queue {
            if moved > reach || context.run_is_ending() {
                break;
            } else if !dropping {
                let Some(left) = room.checked_sub(items[item].weight) else { continue };
                room = left;
            }
            solution.packing.set(item, !dropping);
            moved += items[item].profit as f64;
            if moved - offered_at >= stride {
                context.offer(solution.clone());
                offered_at = moved;
            }
        }
    }
}
