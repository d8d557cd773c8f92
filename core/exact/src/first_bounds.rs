//! The bounds that a run has before any long work, however soon it ends. They take a few passes over the instance, and no clock.

use bittp_core::problem::{Instance, Objectives, ProfitBand, Tour};
use bittp_core::quality::Front;
use bittp_core::search::knapsack_optimum;

use super::front::roof;
use super::laden_legs::LadenLegs;
use super::pass::Clock;
use super::plain_bounds::least_time;
use super::prover::slack;
use super::trusted::problem::Weights;

/// About the most cities and items that the lines of a front look at, in all.
const MOST_WORK: usize = 1_000_000;
const BISECTIONS: usize = 12;
const MOST_RATES: usize = 32;
/// The highest of them over the lowest.
const RATIO_SPAN: f64 = 1e4;

/// No solution, on `tour` or else on any, has a higher profit − `ratio` × time.
pub(crate) fn first_score_bound(instance: &Instance, tour: Option<&Tour>, ratio: f64) -> f64 {
    let on_tour = tour.map_or(f64::INFINITY, |tour| {
        let weights = Weights::new(1.0, ratio);
        ceiling(instance, &LadenLegs::new(instance, tour), weights) / weights.profit
    });
    ideal(instance, tour).score(ratio).min(on_tour)
}

/// Each solution, on `tour` or else on any, is matched or dominated by one of these points.
pub(crate) fn first_front_bound(instance: &Instance, tour: Option<&Tour>) -> Front<Objectives> {
    let (ideal, mut lines) = (ideal(instance, tour), Vec::new());
    if let Some(chain) = tour.map(|tour| LadenLegs::new(instance, tour)) {
        let work_each = BISECTIONS * (instance.city_count() + instance.items().len());
        let count = (MOST_WORK / work_each).clamp(1, MOST_RATES);
        let usual_ratio = ideal.profit as f64 / ideal.time.max(1e-9);
        for step in 0..count {
            let ratio = usual_ratio * RATIO_SPAN.powf((step as f64 + 0.5) / count as f64 - 0.5);
            let weights = Weights::new(1.0, ratio);
            lines.push((weights, ceiling(instance, &chain, weights)));
        }
    }
    roof(ProfitBand { min: 0, max: ideal.profit }, ideal.time, lines).collect()
}

fn ideal(instance: &Instance, tour: Option<&Tour>) -> Objectives {
    Objectives {
        time: least_time(instance, tour),
        // Stopped at once, it gives the bound of the fractional knapsack.
        profit: knapsack_optimum(instance, &|| true).upper_bound,
    }
}

fn ceiling(instance: &Instance, chain: &LadenLegs, weights: Weights) -> f64 {
    let height = chain.lowest_lines(Clock::new(instance.thief(), None), weights, 0..BISECTIONS)[0].height;
    height + slack(instance, weights, height)
}
