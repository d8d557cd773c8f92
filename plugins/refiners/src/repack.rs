use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move, SearchSpace};
use bittp_core::toolkit::fit_to;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::descent::descend;

/// About what it takes, for each city and each eight items, before it gains anything. With less time it would only overrun its share.
const SET_UP_SECS: f64 = 4e-7;

/// Packs the tour afresh: exactly where the knapsack is small, else by shooting, flips and swaps.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Repack {
    /// Without a band, the packing is exact if (cities + items) × capacity is at most this.
    #[schemars(range(min = 0, max = 100_000_000))]
    exact_cells: u64,
    /// How many items nearest the margin are flipped and swapped with one another.
    #[schemars(range(min = 0, max = 10_000))]
    marginal_items: usize,
}

impl Default for Repack {
    fn default() -> Self {
        Self { exact_cells: 1_000_000, marginal_items: 64 }
    }
}

register!(Refiner, Repack);

#[typetag::serde(name = "repack")]
impl Refiner for Repack {
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        let space = context.space();
        let rows = (space.city_count() + space.items().len()) as u64;
        let set_up_secs = SET_UP_SECS * (space.city_count() + space.items().len() / 8) as f64;
        if context.should_stop() || context.time_left().is_some_and(|left| left.as_secs_f64() < set_up_secs) {
            return Ok(start.solution().clone());
        } else if subproblem.band.is_none()
            && rows.saturating_mul(space.thief().capacity + 1) <= self.exact_cells
        {
            let tour = start.solution().tour.clone();
            return Ok(Solution { packing: best_packing(space, subproblem, &tour), tour });
        }
        let shot = fit_to(subproblem, start.solution(), context);
        let mut tour = LoadedTour::new(space, subproblem, shot.as_ref().unwrap_or(start).solution());
        let marginal = tour.marginal_items(self.marginal_items);
        descend(&mut tour, marginal.len(), context, |_, index, moves| {
            moves.push(Move::Flip { item: marginal[index] });
            moves.extend(marginal.iter().map(|&pick| Move::Swap { drop: marginal[index], pick }));
        });
        Ok(tour.solution())
    }
}

/// Dynamic programming along the tour: the least cost so far of carrying each load.
fn best_packing(space: &SearchSpace, subproblem: &Subproblem, tour: &Tour) -> Packing {
    let width = space.thief().capacity as usize + 1;
    let leg_costs: Vec<f64> =
        (0..width).map(|load| subproblem.time_weight / space.thief().speed(load as u64)).collect();
    let (mut costs, mut before) = (vec![f64::INFINITY; width], Vec::new());
    costs[0] = 0.0;
    let mut choices: Vec<(usize, Vec<bool>)> = Vec::new();
    for (city, next) in tour.edges() {
        for index in space.items_in(city).iter().map(|&index| index as usize) {
            let item = space.items()[index];
            let (weight, reward) =
                ((item.weight as usize).min(width), subproblem.profit_weight * item.profit as f64);
            let mut picked = vec![false; width];
            before.clone_from(&costs);
            for ((cost, picked), lighter) in
                costs[weight..].iter_mut().zip(&mut picked[weight..]).zip(&before)
            {
                *picked = lighter - reward < *cost;
                *cost = if *picked { lighter - reward } else { *cost };
            }
            choices.push((index, picked));
        }
        let length = space.distance(city, next);
        costs.iter_mut().zip(&leg_costs).for_each(|(cost, per_length)| *cost += length * per_length);
    }

    let mut load = (0..width).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
    let mut packing = Packing::empty(space.items().len());
    for (index, picked) in choices.into_iter().rev() {
        if picked[load] {
            packing.set(index, true);
            load -= space.items()[index].weight as usize;
        }
    }
    packing
}
