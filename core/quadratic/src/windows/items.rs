//! Flipping some items on a fixed tour, with the travel time expanded to second order in the load.

use bittp_core::problem::{Packing, Subproblem};
use bittp_core::search::LoadedTour;

/// A pull doubles its limit's price this many usual items beyond it. Less keeps more samples within the limit, and blurs their costs.
const PULL_REACH: f64 = 3.0;

/// What flipping an item adds.
#[derive(Clone, Copy)]
pub(super) struct Flip {
    item: usize,
    pub position: usize,
    pub weight: f64,
    profit: f64,
    /// The weighted second derivative of the time by a weight that is picked at its position.
    curvature: f64,
}

/// The terms of some items' flips.
///
/// Slack bits would take half of a small solver, so a limit that binds is a price and a mild pull instead. Samples can
/// therefore pass a limit, and need repair.
pub(super) struct Flips {
    pub flips: Vec<Flip>,
    pub linear: Vec<f64>,
    /// The second derivatives of the pulls, by profit and by weight.
    pulls: [f64; 2],
    /// What the profit may lose and gain, and the weight gain.
    rooms: [f64; 3],
}

impl Flips {
    pub fn new(tour: &LoadedTour, subproblem: &Subproblem, items: &[usize]) -> Self {
        // At frozen speeds weight is free, and the true time only breaks ties where profit counts for nothing.
        let is_free = subproblem.frozen.is_some() && subproblem.profit_weight > 0.0;
        let time_weight = if is_free { 0.0 } else { subproblem.time_weight };
        let curvatures = if items.is_empty() { Vec::new() } else { curvatures(tour) };
        let flip = |&item: &usize| {
            let found = tour.space().items()[item];
            let (sign, position) =
                (if tour.packing().contains(item) { -1.0 } else { 1.0 }, tour.position_of(found.city));
            let (weight, profit) = (sign * found.weight as f64, sign * found.profit as f64);
            Flip { item, position, weight, profit, curvature: time_weight * curvatures[position] }
        };
        let flips: Vec<Flip> = items.iter().map(flip).collect();
        let first_order = |flip: &Flip| {
            time_weight * flip.weight * tour.load_price_at(flip.position)
                - subproblem.profit_weight * flip.profit
        };
        let (band, profit) = (subproblem.allowed_profits(), tour.objectives().profit);
        let room = tour.space().thief().capacity - tour.load_at(tour.city_count() - 1);
        let rooms = [profit - band.min, band.max - profit, room].map(|room| room as f64);
        let mut model =
            Self { linear: flips.iter().map(first_order).collect(), flips, pulls: [0.0; 2], rooms };
        model.price_limits();
        for index in 0..items.len() {
            model.linear[index] += model.coupling(index, index) / 2.0;
        }
        model
    }

    fn price_limits(&mut self) {
        for (limit, room) in self.rooms.into_iter().enumerate() {
            let amounts: Vec<f64> = self.flips.iter().map(|flip| flip.amounts()[limit]).collect();
            let Some(price) = least_price(&self.linear, &amounts, room) else { continue };
            let usual = amounts.iter().map(|amount| amount.abs()).sum::<f64>() / amounts.len() as f64;
            let pull = price / (PULL_REACH * usual);
            self.linear
                .iter_mut()
                .zip(&amounts)
                .for_each(|(cost, amount)| *cost += (price - pull * room) * amount);
            self.pulls[limit / 2] += pull;
        }
    }

    #[inline]
    pub fn coupling(&self, a: usize, b: usize) -> f64 {
        let (a, b) = (&self.flips[a], &self.flips[b]);
        // The later of the two has the lesser curvature.
        a.weight * b.weight * (a.curvature.min(b.curvature) + self.pulls[1])
            + a.profit * b.profit * self.pulls[0]
    }

    /// Makes the flips, and says whether they kept to the limits. If not, the last ones that work against a broken limit are left out.
    pub fn make(&self, bits: &[bool], packing: &mut Packing) -> bool {
        let mut chosen: Vec<&Flip> =
            self.flips.iter().zip(bits).filter(|pair| *pair.1).map(|pair| pair.0).collect();
        let asked = chosen.len();
        let mut totals = [0, 1, 2].map(|limit| chosen.iter().map(|flip| flip.amounts()[limit]).sum::<f64>());
        while let Some(broken) = (0..3).find(|&limit| totals[limit] > self.rooms[limit])
            && let Some(last) = chosen.iter().rposition(|flip| flip.amounts()[broken] > 0.0)
        {
            totals.iter_mut().zip(chosen.remove(last).amounts()).for_each(|(total, amount)| *total -= amount);
        }
        chosen.iter().for_each(|flip| packing.set(flip.item, !packing.contains(flip.item)));
        chosen.len() == asked
    }
}

impl Flip {
    /// What it takes of each of the rooms.
    fn amounts(&self) -> [f64; 3] {
        [-self.profit, self.profit, self.weight]
    }
}

fn curvatures(tour: &LoadedTour) -> Vec<f64> {
    let (thief, mut curvatures) = (tour.space().thief(), vec![0.0; tour.city_count() + 1]);
    let (slowdown, factor) = (thief.slowdown(), 2.0 * thief.slowdown().powi(2));
    for position in (0..tour.city_count()).rev() {
        let speed = thief.max_speed - slowdown * tour.load_at(position) as f64;
        curvatures[position] = curvatures[position + 1] + factor * tour.leg_length(position) / speed.powi(3);
    }
    curvatures
}

/// The least price per amount at which the flips that pay on their own fit into `room`. `None` if they fit for free.
fn least_price(costs: &[f64], amounts: &[f64], room: f64) -> Option<f64> {
    let terms = || costs.iter().zip(amounts);
    let fits = |price: f64| {
        terms().filter(|&(cost, amount)| cost + price * amount < 0.0).map(|(_, amount)| amount).sum::<f64>()
            <= room
    };
    if fits(0.0) {
        return None;
    }
    let mut turning_points: Vec<f64> = terms()
        .map(|(cost, amount)| -cost / amount * (1.0 + 1e-9))
        .filter(|price| price.is_finite() && *price > 0.0)
        .collect();
    turning_points.sort_by(f64::total_cmp);
    turning_points.get(turning_points.partition_point(|&price| !fits(price))).copied()
}
