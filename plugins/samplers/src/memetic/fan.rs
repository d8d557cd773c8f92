//! Filling the front with other packings of a good tour.

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Packer};

/// How far a fan reaches to either side, as a share of the largest profit.
const REACH: f64 = 0.03;
const SWEEP_RATES: i32 = 18;

/// Offers packings of `tour`, in both directions, at rates across the whole front.
pub fn offer_sweep(tour: &Tour, context: &mut Context) {
    let (space, total_profit) =
        (context.space(), context.instance().items().iter().map(|item| item.profit).sum::<u64>());
    let length: f64 = tour.edges().map(|(from, to)| space.distance(from, to)).sum();
    let usual_rate = total_profit as f64 * space.thief().max_speed / length.max(1.0);
    for (tour, is_first) in [(tour.clone(), true), (tour.reversed(), false)] {
        let packer = Packer::new(space, &tour);
        for step in 0..SWEEP_RATES {
            // Even a run that is cut short gets a few points across the range.
            if !context.run_is_ending() || is_first && step % 6 == 1 {
                context.offer(Solution {
                    tour: tour.clone(),
                    packing: packer.pack(usual_rate * 2f64.powi(step - 7)),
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
    let reach = REACH * context.knapsack_optimum().profit as f64;
    let stride = reach / (context.max_points() / 10).clamp(12, 200) as f64;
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
