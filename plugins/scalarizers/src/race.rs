//! Lineages: solutions that are improved apart from the front, one subproblem a round each.
//!
//! A tour that visits the regions in another order is worse at first, and would never be chosen as a start. So a lineage is kept
//! for as long as it is catching up with the front.

use bittp_core::prelude::*;
use rand::seq::IndexedRandom;

/// How much of its momentum a lineage keeps from one round to the next. More is more patient with a tour that stalls.
const MOMENTUM_KEPT: f64 = 0.6;

#[derive(Clone, Debug)]
pub struct Lineage {
    /// The renting ratio at which it is judged.
    ratio: f64,
    /// Its best solution, or at first what it begins from. With none, the sampler builds a tour of its own.
    starts: Vec<Solution>,
    /// It is infinite until the lineage has a result at its ratio.
    pub cost: f64,
    /// How far it lies behind the front.
    pub gap: f64,
    /// Its recent gains.
    momentum: f64,
}

impl Lineage {
    pub fn new(ratio: f64, starts: impl IntoIterator<Item = Solution>) -> Self {
        let starts = Vec::from_iter(starts);
        Self { ratio, starts, cost: f64::INFINITY, gap: f64::INFINITY, momentum: 0.0 }
    }

    /// The lineage of the front's best solution at `ratio`.
    pub fn leading(ratio: f64, best: &Evaluated) -> Self {
        Self {
            cost: -best.objectives().score(ratio),
            gap: 0.0,
            ..Self::new(ratio, [best.solution().clone()])
        }
    }

    pub fn solution(&self) -> Option<&Solution> {
        self.starts.first()
    }

    pub fn subproblem(&self) -> Subproblem {
        Subproblem::weighted(self.ratio, 1.0).with_starts(self.starts.clone())
    }

    /// Whether its recent gains would close the gap, or it is too young to tell.
    pub fn is_catching_up(&self) -> bool {
        self.cost.is_infinite() || self.momentum.max(0.0) >= self.gap
    }

    fn hear(&mut self, result: &Evaluated, least: f64) {
        let cost = -result.objectives().score(self.ratio);
        self.momentum = match self.cost.is_finite() {
            true => MOMENTUM_KEPT * self.momentum + (self.cost - cost).max(0.0),
            false => cost - least,
        };
        if cost < self.cost {
            (self.starts, self.cost) = (vec![result.solution().clone()], cost);
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Race {
    /// Theirs are the first subproblems of each round, in this order.
    pub lineages: Vec<Lineage>,
    /// The first round's tours.
    pub short_tours: Vec<Solution>,
}

impl Race {
    /// Takes in the last round.
    pub fn hear(&mut self, state: &RunState) {
        if state.round == 1 {
            let results = state.results.iter().filter_map(|results| results.first());
            let tours = results.chain(state.alternatives.iter().flatten());
            self.short_tours = tours.map(|found| found.solution().clone()).collect();
        }
        for (lineage, results) in self.lineages.iter_mut().zip(state.results) {
            let Some(best) = best_at(lineage.ratio, state.front) else { continue };
            let least = -best.objectives().score(lineage.ratio);
            results.first().inspect(|result| lineage.hear(result, least));
            lineage.gap = lineage.cost - least;
        }
    }

    /// Any of them, in both directions.
    pub fn short_tour_both_ways(&self, context: &mut Context) -> Vec<Solution> {
        let chosen = self.short_tours.choose(context.rng());
        chosen.into_iter().flat_map(|short| [short.clone(), reversed(short)]).collect()
    }

    pub fn subproblems(&self) -> Vec<Subproblem> {
        self.lineages.iter().map(Lineage::subproblem).collect()
    }
}

/// The solution with the best score at a renting ratio.
pub fn best_at(ratio: f64, front: &[Evaluated]) -> Option<&Evaluated> {
    front.iter().max_by(|a, b| a.objectives().score(ratio).total_cmp(&b.objectives().score(ratio)))
}

/// The same items, with the tour in the other direction.
pub fn reversed(solution: &Solution) -> Solution {
    Solution { tour: solution.tour.reversed(), packing: solution.packing.clone() }
}
