//! Lines of tours that develop apart from the front.
//!
//! Tours that visit the regions in another order are worse at first, and would never get a start of their own. A
//! scout keeps such a tour alive for as long as it is catching up.

use bittp_core::prelude::*;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::aims::{Aims, best_for};
use super::tuning::{MOMENTUM_KEPT, SCOUT_SKEW};

#[derive(Clone, Debug)]
struct Scout {
    rate: f64,
    /// `None` in its first round.
    latest: Option<Evaluated>,
    /// Its recent gains. It is recalled once they are less than its distance to the front.
    momentum: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Scouts {
    pub short_tours: Vec<Solution>,
    /// They are the first subproblems of each round, in this order.
    active: Vec<Scout>,
}

impl Scouts {
    pub fn next_round(
        &mut self,
        count: usize,
        aims: &Aims,
        state: &RunState,
        context: &mut Context,
    ) -> Vec<Subproblem> {
        let reports = self.active.iter().zip(state.results);
        self.active =
            reports.filter_map(|(scout, results)| scout.after(results.first()?, state)).take(count).collect();
        while self.active.len() < count {
            let rank = aims.rank_at(context.rng().random::<f64>().powi(SCOUT_SKEW));
            self.active.push(Scout { rate: aims.rate(rank, context), latest: None, momentum: 0.0 });
        }
        let pose = |scout: &Scout| {
            let starts = match &scout.latest {
                Some(latest) => vec![latest.solution().clone()],
                None if context.rng().random() => self.short_tour_both_ways(context),
                // With no start, the sampler builds a tour of its own.
                None => Vec::new(),
            };
            Subproblem::weighted(scout.rate, 1.0).with_starts(starts)
        };
        self.active.iter().map(pose).collect()
    }

    pub fn short_tour_both_ways(&self, context: &mut Context) -> Vec<Solution> {
        let both = |one: &Solution| {
            [one.clone(), Solution { tour: one.tour.reversed(), packing: one.packing.clone() }]
        };
        self.short_tours.choose(context.rng()).into_iter().flat_map(both).collect()
    }

    /// A scout's tour, for the front's points to take parts from.
    pub fn any_solution(&self, context: &mut Context) -> Option<Solution> {
        Some(self.active.choose(context.rng())?.latest.as_ref()?.solution().clone())
    }
}

impl Scout {
    /// The scout with its new result, unless it has joined the front or stalled.
    fn after(&self, result: &Evaluated, state: &RunState) -> Option<Self> {
        let subproblem = Subproblem::weighted(self.rate, 1.0);
        let cost = |solution: &Evaluated| subproblem.cost(solution.objectives());
        let gap = cost(result) - cost(best_for(&subproblem, state.front)?);
        let momentum = self
            .latest
            .as_ref()
            .map_or(gap, |latest| MOMENTUM_KEPT * self.momentum + cost(latest) - cost(result));
        (gap > 0.0 && momentum >= gap).then(|| Self {
            rate: self.rate,
            latest: Some(result.clone()),
            momentum,
        })
    }
}
