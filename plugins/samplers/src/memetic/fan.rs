//! Filling the front with other packings of a good tour.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bittp_core::prelude::*;
use bittp_core::problem::Item;
use bittp_core::search::{LoadedTour, Packer};

use super::tuning::*;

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

/// Offers packings of `tour` at ever higher and ever lower rates than `rate`, for as long as they add to the front. A tour that
/// has gained at one rate has mostly gained at others too.
pub fn offer_spread(tour: &Tour, rate: f64, context: &mut Context) {
    if !rate.is_normal() {
        return;
    }
    let packer = Packer::new(context.space(), tour);
    for step in [SPREAD_STEP, SPREAD_STEP.recip()] {
        for power in 1..=MOST_SPREAD_STEPS {
            let solution = Solution { tour: tour.clone(), packing: packer.pack(rate * step.powi(power)) };
            if !context.try_offer(solution) || context.should_stop() {
                break;
            }
        }
    }
}

/// Offers packings of `centre`'s tour with a little more and a little less profit: items are picked in the order
/// of falling yield, or dropped in the order of rising yield. Once the call's time is spent, it offers few.
pub fn offer_fan(centre: &Solution, context: &mut Context) {
    let (space, items) = (context.space(), context.instance().items());
    let tour = LoadedTour::new(space, &Subproblem::weighted(1.0, 0.0), centre);
    let reach = FAN_REACH * context.knapsack_optimum().profit as f64;
    let fine = reach / (context.max_points() / 10).clamp(FAN_PACKINGS.0, FAN_PACKINGS.1) as f64;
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
                next_offer = moved + if context.should_stop() { reach / LATE_FAN_PACKINGS } else { fine };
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
/// they lie in the gaps that a fan leaves.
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
