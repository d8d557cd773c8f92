//! Flipping some items on a fixed tour, with the travel time expanded to second order in the load.

use super::Qubo;
use crate::problem::Subproblem;
use crate::search::LoadedTour;

/// Bit `i` flips `items[i]`. The energy is about the change of the subproblem's weighted sum at the true time.
///
/// Slack bits would take half of a small solver, so a limit that binds is a price and a mild pull instead. Samples can
/// therefore pass a limit, and need repair.
pub(crate) fn item_qubo(tour: &LoadedTour, subproblem: &Subproblem, items: &[usize]) -> Qubo {
    let (space, count) = (tour.space(), tour.city_count());
    let thief = space.thief();
    // Half the second derivative of the time by a weight that is picked at each position.
    let mut curvature = vec![0.0; count + 1];
    for position in (0..count).rev() {
        let length = space.distance(tour.city_at(position), tour.city_at(position + 1));
        curvature[position] = curvature[position + 1]
            + length * thief.slowdown().powi(2) / thief.speed(tour.load_at(position)).powi(3);
    }
    let signed = |amount: u64, item: usize| {
        if tour.packing().contains(item) { -(amount as f64) } else { amount as f64 }
    };
    let weights: Vec<f64> = items.iter().map(|&item| signed(space.items()[item].weight, item)).collect();
    let profits: Vec<f64> = items.iter().map(|&item| signed(space.items()[item].profit, item)).collect();
    let positions: Vec<usize> =
        items.iter().map(|&item| tour.position_of(space.items()[item].city)).collect();

    // At frozen speeds weight is free, and the true time only breaks ties where profit counts for nothing.
    let time_weight = if subproblem.frozen.is_some() && subproblem.profit_weight > 0.0 {
        0.0
    } else {
        subproblem.time_weight
    };
    let first_order = |i: usize| {
        time_weight * weights[i] * tour.load_price_at(positions[i]) - subproblem.profit_weight * profits[i]
    };
    let mut linear: Vec<f64> = (0..items.len()).map(first_order).collect();
    let all_pairs = || (0..items.len()).flat_map(|i| (0..items.len()).map(move |j| (i, j)));
    let second_order = |(i, j): (usize, usize)| {
        (i, j, time_weight * weights[i] * weights[j] * curvature[positions[i].max(positions[j])])
    };
    let mut pairs: Vec<(usize, usize, f64)> = all_pairs().map(second_order).collect();

    let (band, profit) = (subproblem.allowed_profits(), tour.objectives().profit);
    let limits = [
        (profits.iter().map(|profit| -profit).collect(), profit - band.min),
        (profits, band.max - profit),
        (weights.clone(), thief.capacity - tour.load_at(count - 1)),
    ];
    for (amounts, room) in limits {
        let Some(price) = least_price(&linear, &amounts, room as f64) else { continue };
        let pull =
            price / (4.0 * amounts.iter().map(|amount| amount.abs()).sum::<f64>() / amounts.len() as f64);
        linear
            .iter_mut()
            .zip(&amounts)
            .for_each(|(cost, amount)| *cost += (price - 2.0 * pull * room as f64) * amount);
        all_pairs().zip(&mut pairs).for_each(|((i, j), pair)| pair.2 += pull * amounts[i] * amounts[j]);
    }
    Qubo::new(0.0, linear, pairs)
}

/// The least price per amount at which the flips that pay on their own fit into `room`. `None` if they fit for free.
fn least_price(costs: &[f64], amounts: &[f64], room: f64) -> Option<f64> {
    let terms = || costs.iter().zip(amounts);
    let fits = |price: f64| {
        terms().filter(|&(cost, amount)| cost + price * amount < 0.0).map(|(_, amount)| amount).sum::<f64>()
            <= room
    };
    let mut turning_points: Vec<f64> = terms()
        .map(|(cost, amount)| -cost / amount * (1.0 + 1e-9))
        .filter(|price| price.is_finite() && *price > 0.0)
        .collect();
    turning_points.sort_by(f64::total_cmp);
    turning_points.get(turning_points.partition_point(|&price| !fits(price))).copied().filter(|_| !fits(0.0))
}
