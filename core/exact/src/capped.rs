//! The best solution of a subproblem with a cap on time or a reference point.
//!
//! The points that keep the constraints and are as good as the best so far form a convex region. A pass whose floor is the least
//! value in that region, by any weights, meets each of them or one that dominates it.

use bittp_core::problem::{Evaluated, Objectives, ProfitBand, Solution, Subproblem};

use super::optimum::{Optimum, guide_for};
use super::prover::{Prover, Quest, Terms};
use super::trusted::problem::{Dominance, Halt, Weights};

/// The region is widened by this share of the terms that its edge is made of, so that rounding cuts nothing off.
const LEEWAY: f64 = 1e-12;

struct Search<'a> {
    goal: &'a Subproblem,
    band: ProfitBand,
    least_time: f64,
    best: Option<(Objectives, Solution)>,
}

impl Search<'_> {
    /// The most time that a wanted point with this `profit` can take. It never falls, and is concave where it is finite.
    fn slowest(&self, profit: u64) -> f64 {
        let (goal, cap) = (self.goal, self.goal.time_cap.unwrap_or(f64::INFINITY));
        let Some((best, _)) = self.best else { return cap };
        if goal.time_weight == 0.0 {
            return if profit >= best.profit { cap } else { f64::NEG_INFINITY };
        }
        let (gain, bit) =
            (goal.profit_weight * (profit as f64 - best.profit as f64), Subproblem::AUGMENTATION);
        let Some(reference) = goal.reference else { return cap.min(best.time + gain / goal.time_weight) };
        let (cost, poor) = (goal.cost(best), goal.profit_weight * (reference.profit - profit as f64));
        let cost = cost + LEEWAY * (cost.abs() + poor.abs());
        // Whichever shortfall is the larger, it must stay within the cost.
        let late = ((cost - bit * poor) / (1.0 + bit)).min((cost - (1.0 + bit) * poor) / bit);
        cap.min(reference.time + late / goal.time_weight)
    }

    /// The least profit that a wanted point can have.
    fn least_profit(&self) -> u64 {
        let (mut low, mut high) =
            (self.band.min, self.best.as_ref().map_or(self.band.min, |best| best.0.profit));
        while low < high {
            let middle = low.midpoint(high);
            if self.slowest(middle) >= self.least_time { high = middle } else { low = middle + 1 }
        }
        low
    }
}

impl Quest for Search<'_> {
    /// The value along the region's edge is convex in the profit, so a ternary search finds its least.
    fn worst_wanted(&self, weights: Weights) -> Option<Objectives> {
        let edge = |profit| Objectives { time: self.slowest(profit), profit };
        let (mut low, mut high) = (self.least_profit(), self.band.max);
        while high - low > 2 {
            let (left, right) = (low + (high - low) / 3, high - (high - low) / 3);
            if weights.value(edge(left)) <= weights.value(edge(right)) { high = right } else { low = left }
        }
        let worst = (low..=high).map(edge).min_by(|a, b| weights.value(*a).total_cmp(&weights.value(*b)));
        worst.filter(|point| point.time.is_finite())
    }

    fn meet(&mut self, point: Objectives, build: &dyn Fn() -> Solution) {
        let rank = |point: Objectives| (self.goal.cost(point), point.time, u64::MAX - point.profit);
        if self.goal.allows(point) && self.best.as_ref().is_none_or(|best| rank(point) < rank(best.0)) {
            self.best = Some((point, build()));
        }
    }
}

/// `known` must meet the constraints of `goal`.
pub(crate) fn prove_capped(prover: &Prover, goal: &Subproblem, known: Option<&Evaluated>) -> Optimum {
    let allowed = goal.allowed_profits();
    let band = ProfitBand { max: allowed.max.min(prover.ideal.profit), ..allowed };
    if band.min > band.max {
        return Optimum { best: None, least_cost: f64::INFINITY, halt: None, steps: 0, trees: Vec::new() };
    }
    let best = known.map(|known| (known.objectives(), known.solution().clone()));
    let mut search = Search { goal, band, least_time: prover.ideal.time * (1.0 - LEEWAY), best };
    let by_time = Weights::new(0.0, 1.0);
    let weights = known.map_or(by_time, |known| {
        let profit = known.objectives().profit;
        guide_for(prover, known, by_time, ProfitBand { min: profit, max: profit })
    });
    let dominance = if band.max < prover.ideal.profit { Dominance::SameProfit } else { Dominance::Both };
    let band = ProfitBand { min: search.least_profit(), ..band };
    let outcome = prover.pursue(&mut search, Terms { weights, band, dominance, frozen: None });
    let is_refuted = search.best.as_ref().is_some_and(|best| weights.value(best.0) > outcome.ceiling);
    let cost = search.best.as_ref().map_or(f64::INFINITY, |best| goal.cost(best.0));
    Optimum {
        best: search.best.map(|best| best.1),
        least_cost: if outcome.halt.is_none() { cost } else { f64::NEG_INFINITY },
        halt: if is_refuted { Some(Halt::Refuted) } else { outcome.halt },
        steps: outcome.steps,
        trees: Vec::new(),
    }
}
