//! A renting ratio for a new instance.

use super::{Random, SearchSpace, knapsack_optimum, tsp};
use crate::problem::{Instance, Solution};

/// The renting ratio, to four digits, at which a rich packing on a short tour scores zero.
pub fn break_even_ratio(instance: &Instance, rng: &mut Random, stop: &dyn Fn() -> bool) -> Option<f64> {
    let space = (!stop()).then(|| SearchSpace::new(instance))?;
    let tour =
        (!stop()).then(|| tsp::short_tour_in(&space, rng, (tsp::SHALLOW, 0), stop)).filter(|_| !stop())?;
    let packing = knapsack_optimum(instance, &|| true).packing;
    let point = instance.evaluate(Solution { tour, packing }).ok()?.objectives();
    format!("{:.3e}", point.profit as f64 / point.time).parse().ok().filter(|ratio: &f64| ratio.is_finite())
}
