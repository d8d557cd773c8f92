//! The points worth improving, and the subproblem for each.

use bittp_core::prelude::*;
use bittp_core::quality::{Front, best_subset};
use rand::RngExt;

use super::tuning::*;
use crate::race::best_at;

/// The front's best points, by rank from the fastest.
pub struct Aims<'a> {
    front: &'a Front<Evaluated>,
    points: Vec<&'a Evaluated>,
    /// Whether this round treats all ranks alike.
    is_even: bool,
}

impl<'a> Aims<'a> {
    pub fn new(&RunState { front, round, .. }: &RunState<'a>, context: &mut Context) -> Self {
        let count = context.max_points().clamp(FEWEST_AIMS, context.rng().random_range(MOST_AIMS));
        let points = best_subset(front, count, None).into_iter().map(|index| &front[index]).collect();
        // Where many points are kept, the fast end must be filled in too.
        let fills_in =
            context.max_points() > *MOST_AIMS.end() && round % ROUNDS_PER_EVEN_ONE == FIRST_EVEN_ROUND;
        Self { front, points, is_even: fills_in || front.len() <= LARGEST_SPARSE_FRONT }
    }

    /// Maps 0..1 to the ranks, favouring the rich end: there the load shapes the tour, and most is left to gain.
    pub fn rank_at(&self, quantile: f64) -> usize {
        let skew = if self.is_even { 1.0 } else { RICH_SKEW };
        ((quantile.powf(skew) * self.points.len() as f64) as usize).min(self.points.len() - 1)
    }

    /// The profit that a unit of time is worth to a point.
    ///
    /// The point alone dominates a rectangle that reaches down to the previous point's profit and out to the next
    /// point's time. A unit of time saved adds the rectangle's height, and a unit of profit its width.
    pub fn ratio(&self, rank: usize, context: &Context) -> f64 {
        let at = |rank: usize| self.points[rank.min(self.points.len() - 1)].objectives();
        let (previous, next) = (at(rank.saturating_sub(1)), at(rank + 1));
        let height =
            if rank == 0 { next.profit - previous.profit } else { at(rank).profit - previous.profit };
        let width = next.time - if rank + 1 == self.points.len() { previous.time } else { at(rank).time };
        Some(height as f64 / width)
            .filter(|ratio| ratio.is_finite())
            .unwrap_or_else(|| usual_ratio(self.front, context))
    }

    /// A point's subproblem for a call that is short. There is no time to pass each gain along the front, so it also starts from the
    /// last round's nearest results. The shortest tour is a donor, since it has the best of the details.
    pub fn hurried_subproblem(&self, rank: usize, state: &RunState, context: &Context) -> Subproblem {
        let mut latest: Vec<&Evaluated> =
            state.results.iter().filter_map(|results| results.first()).collect();
        latest.sort_by_key(|found| found.objectives().profit.abs_diff(self.points[rank].objectives().profit));
        let others = latest.iter().take(HURRIED_DONORS).map(|found| found.solution().clone());
        let mut subproblem = with_others(self.subproblem(rank, context), others);
        subproblem.donors.push(self.front[0].solution().clone());
        subproblem
    }

    pub fn subproblem(&self, rank: usize, context: &Context) -> Subproblem {
        let is_last = rank + 1 == self.points.len();
        let subproblem = if is_last {
            richest(self.front, context)
        } else {
            Subproblem::weighted(self.ratio(rank, context), 1.0)
        };
        subproblem.with_starts([self.points[rank].solution().clone()])
    }

    /// The subproblem for any ratio, from the front's best point for it.
    pub fn at_ratio(&self, ratio: f64) -> Subproblem {
        Subproblem::weighted(ratio, 1.0)
            .with_starts(best_at(ratio, self.front).map(|best| best.solution().clone()))
    }

    /// A point's subproblem with the profit held clear of the point before it. On a sparse front, the least time
    /// above that point's profit, which finds any point that is missing between the two.
    pub fn banded_subproblem(&self, rank: usize, context: &Context) -> Subproblem {
        let mut subproblem = self.subproblem(rank, context);
        let [previous, own] =
            [rank.saturating_sub(1), rank].map(|rank| self.points[rank].objectives().profit);
        if self.front.len() <= LARGEST_SPARSE_FRONT && rank > 0 {
            return Subproblem::banded(ProfitBand { min: previous + 1, max: u64::MAX })
                .with_starts(subproblem.starts);
        }
        subproblem.band.get_or_insert(ProfitBand { min: (previous + own).div_ceil(2), max: u64::MAX });
        subproblem
    }

    /// A solution from a little way off on either side.
    pub fn neighbours(&self, rank: usize, context: &mut Context) -> [Solution; 2] {
        let mut reach = || context.rng().random_range(1..=1 + self.points.len() / DONOR_REACH_DIVISOR);
        let ranks = [rank.saturating_sub(reach()), (rank + reach()).min(self.points.len() - 1)];
        ranks.map(|rank| self.points[rank].solution().clone())
    }
}

/// Any of the `others` may be the better start at this ratio, and the rest are then its donors.
pub fn with_others(mut subproblem: Subproblem, others: impl IntoIterator<Item = Solution>) -> Subproblem {
    subproblem.starts.extend(others);
    subproblem.donors.clone_from(&subproblem.starts);
    subproblem
}

/// The largest profit per least time: the scale of all useful ratios.
pub fn usual_ratio(front: &Front<Evaluated>, context: &Context) -> f64 {
    context.knapsack_optimum().profit.max(1) as f64 / front[0].objectives().time.max(1e-9)
}

/// The least time at the largest profit.
pub fn richest(front: &Front<Evaluated>, context: &Context) -> Subproblem {
    let largest = context.knapsack_optimum().profit.max(front[front.len() - 1].objectives().profit);
    Subproblem::banded(ProfitBand { min: largest, max: u64::MAX })
}
