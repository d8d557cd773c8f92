//! The subproblem in which only the tour's length counts.

use bittp_core::prelude::*;
use bittp_core::search::Packer;
use bittp_core::toolkit::shortest_tours;

/// Of the shortest tours, so many are returned. More give more variety, and worse ones.
const TOURS_RETURNED: usize = 8;
/// Multiples of the total profit over the tour's time. They span the front.
const FIRST_RATIOS: [f64; 3] = [1.0 / 64.0, 1.0, 64.0];

pub fn counts_only_length(subproblem: &Subproblem) -> bool {
    subproblem.profit_weight == 0.0 && subproblem.allowed_profits().min == 0 && subproblem.frozen.is_none()
}

/// The shortest tour of a population, with the next ones as alternatives.
pub fn sample(population: usize, subproblem: &Subproblem, context: &mut Context) -> Samples {
    let mut tours = shortest_tours(context, population);
    tours.dedup();
    tours.truncate(TOURS_RETURNED);
    offer_first_packings(&tours[0], context);
    let packing = Packing::empty(context.instance().items().len());
    let unloaded = |tour: &Tour| Solution { tour: tour.clone(), packing: packing.clone() };
    let given = subproblem.starts.iter().map(|start| &start.tour);
    Samples::from_iter(tours[..1].iter().chain(given).map(unloaded))
        .with_alternatives(tours[1..].iter().map(unloaded))
}

/// This call can take most of a short run, and a run that ends in it should have some profit to show.
fn offer_first_packings(tour: &Tour, context: &mut Context) {
    let space = context.space();
    let total_profit: u64 = space.items().iter().map(|item| item.profit).sum();
    let usual_ratio = total_profit as f64 * space.thief().max_speed / space.length_of(tour).max(1.0);
    let packer = Packer::new(space, tour);
    for multiple in FIRST_RATIOS {
        context.offer(Solution { tour: tour.clone(), packing: packer.pack(usual_ratio * multiple) });
    }
}
