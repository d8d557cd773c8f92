//! WSM: Chagas and Wagner, "A weighted-sum method for solving the bi-objective traveling thief problem", Computers & Operations
//! Research, 2022, arXiv 2011.05081.
//!
//! The defaults are the paper's general setting. Our Lin-Kernighan search stands in for Concorde's. As in the paper, the best 2-opt
//! move counts if it beats the pivot; the authors' program asks instead whether its value is above 0.

use bittp_core::prelude::*;
use bittp_core::quality::Front;
use bittp_core::search::{LoadedTour, Move};
use bittp_core::toolkit::chained_lin_kernighan;
use rand::RngExt;
use rand_distr::{Beta, Normal};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::fixed_tour::{FixedTour, Knapsack, logarithm, ranked};
use crate::incumbent::{Incumbent, refuse_bands};

/// On a larger instance, the mean distance is that from about so many of its cities.
const CITIES_AVERAGED: usize = 2000;

/// Packs fresh short tours for random weights α on profit and 1 − α on the rent, and varies the archive's best for one more: WSM
/// (Chagas and Wagner, 2022).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Wsm {
    /// If set, α is drawn from the normal distribution with this mean and standard deviation, and clamped to 0 to 1. Otherwise it is uniform.
    #[schemars(inner(range(min = 0.0, max = 1000.0)))]
    normal: Option<[f64; 2]>,
    /// If set, α is drawn from the beta distribution with these two shapes.
    #[schemars(inner(range(min = 0.001, max = 1000.0)))]
    beta: Option<[f64; 2]>,
    /// The weights that each tour is packed for, η.
    #[schemars(range(min = 1, max = 100_000))]
    weights_per_tour: u32,
    /// The randomised packings for each weight, ρ.
    #[schemars(range(min = 1, max = 100_000))]
    attempts: u32,
    /// A packing is at first checked about this many times over α on the way through the items, γ.
    #[schemars(range(min = 1, max = 100_000))]
    checks: u32,
    /// Whether 2-opt moves are tried. The paper writes β = −∞ for none.
    two_opt: bool,
    /// A 2-opt move may lengthen the tour by this share of the mean distance, β.
    #[schemars(range(min = 0.0, max = 1000.0))]
    detour: f64,
    /// The chance that each item is flipped, λ.
    #[schemars(range(min = 0.0, max = 1.0))]
    flip_probability: f64,
    /// The kicks of the chained Lin-Kernighan search, per city.
    #[schemars(range(min = 0.0, max = 1000.0))]
    kicks_per_city: f64,
    /// The price of a unit of time, R. If unset, the instance's renting ratio.
    #[schemars(range(min = 0.0, max = 1e15))]
    ratio: Option<f64>,
}

impl Default for Wsm {
    fn default() -> Self {
        Self {
            normal: None,
            beta: None,
            weights_per_tour: 117,
            attempts: 12,
            checks: 41,
            two_opt: true,
            detour: 0.001,
            flip_probability: 0.22,
            kicks_per_city: 1.0,
            ratio: None,
        }
    }
}

register!(Sampler, Wsm);

#[typetag::serde(name = "wsm")]
impl Sampler for Wsm {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let (instance, mut incumbent, mut archive) =
            (context.instance(), Incumbent::new(subproblem), Front::default());
        let ratio = self.ratio.or(instance.renting_ratio()).ok_or("the instance has no renting ratio")?;
        let weights_for = |alpha: f64| Subproblem::weighted((1.0 - alpha) * ratio, alpha);
        let kicks = (self.kicks_per_city * instance.city_count() as f64) as usize;
        let longest_detour = self.detour * mean_distance(instance);
        while incumbent.goes_on(context) {
            let route = FixedTour::new(instance, chained_lin_kernighan(context, kicks));
            let logarithms: Vec<[f64; 3]> = (instance.items().iter())
                .map(|item| {
                    [item.profit as f64, item.weight as f64, route.distance_to_last_city(item)].map(logarithm)
                })
                .collect();
            for _ in 0..self.weights_per_tour {
                let weights = weights_for(self.alpha(context)?);
                archive.insert(incumbent.meet(self.pack(&route, &logarithms, &weights, context), context)?);
                if context.should_stop() {
                    return Ok(incumbent.result());
                }
            }

            let weights = weights_for(self.alpha(context)?);
            let cost = |member: &Evaluated| weights.cost(member.objectives());
            let Some(pivot) = archive.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))) else { continue };
            let pivot = LoadedTour::new(context.space(), &weights, pivot.solution());
            if self.two_opt
                && let Some(reversed) = best_reversal(&pivot, longest_detour, context)
            {
                archive.insert(incumbent.meet(reversed, context)?);
            }
            let unflipped = pivot.solution();
            for item in 0..instance.items().len() {
                if !context.rng().random_bool(self.flip_probability) || !could_add(&pivot, item, &archive) {
                    continue;
                } else if context.should_stop() {
                    break;
                }
                let mut flipped = unflipped.clone();
                flipped.packing.set(item, !unflipped.packing.contains(item));
                archive.insert(incumbent.meet(flipped, context)?);
            }
        }
        Ok(incumbent.result())
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        if plan.instance.is_some_and(|instance| self.ratio.or(instance.renting_ratio()).is_none()) {
            let fix =
                "give the instance one with --renting-ratio or a RENTING RATIO line, or set `sampler.ratio`";
            return Err(Refusal::new("ratio", "is not set, and the instance has no renting ratio", fix));
        }
        if self.normal.is_some() && self.beta.is_some() {
            return Err(Refusal::new("beta", "is set, and so is `normal`", "choose one distribution"));
        }
        refuse_bands(plan)
    }
}

impl Wsm {
    fn alpha(&self, context: &mut Context) -> Result<f64, PluginError> {
        Ok(match (self.normal, self.beta) {
            (Some([mean, deviation]), _) => context
                .rng()
                .sample(Normal::new(mean, deviation).map_err(|error| error.to_string())?)
                .clamp(0.0, 1.0),
            (_, Some([first, second])) => {
                context.rng().sample(Beta::new(first, second).map_err(|error| error.to_string())?)
            }
            (None, None) => context.rng().random(),
        })
    }

    /// The best of the empty plan and some greedy ones, each by profit^a / (weight^b × distance^c) with random exponents.
    fn pack(
        &self,
        route: &FixedTour,
        logarithms: &[[f64; 3]],
        weights: &Subproblem,
        context: &mut Context,
    ) -> Solution {
        let mut best = Knapsack::empty(route);
        let mut best_score = best.score(weights);
        for _ in 0..self.attempts {
            // The paper divides them by their sum, which changes no order.
            let [a, b, c]: [f64; 3] = context.rng().random();
            let order = ranked(
                logarithms.iter().map(|[profit, weight, distance]| a * profit - b * weight - c * distance),
            );
            let (sack, score) = self.pack_in_order(route, &order, weights);
            if score > best_score {
                (best, best_score) = (sack, score);
            }
            if context.should_stop() {
                break;
            }
        }
        best.solution()
    }

    /// Adds what fits. Whenever a check finds no gain, it goes back, and checks twice as often. Ranks count from 1.
    fn pack_in_order<'a>(
        &self,
        route: &'a FixedTour,
        order: &[u32],
        weights: &Subproblem,
    ) -> (Knapsack<'a>, f64) {
        let alpha = weights.profit_weight;
        let mut interval = (alpha * order.len() as f64 / f64::from(self.checks) + 0.00001).ceil() as usize;
        let mut sack = Knapsack::empty(route);
        let (mut best, mut rank, mut saved_rank, mut saved_items) = (sack.score(weights), 1, 1, 0);
        while rank <= order.len() && interval > 0 {
            sack.add(order[rank - 1]);
            if rank % interval == 0 && sack.item_count() > saved_items {
                let score = sack.score(weights);
                if score > best {
                    (best, saved_rank, saved_items) = (score, rank, sack.item_count());
                } else {
                    sack.restore(saved_items);
                    (rank, interval) = (saved_rank, interval / 2);
                }
            }
            rank += 1;
        }
        sack.restore(saved_items);
        (sack, best)
    }
}

fn mean_distance(instance: &Instance) -> f64 {
    let count = instance.city_count();
    let origins = (0..count).step_by(count.div_ceil(CITIES_AVERAGED));
    let pairs = origins.len() * (count - 1);
    origins.flat_map(|from| (0..count).map(move |to| instance.distance(from, to))).sum::<f64>()
        / pairs.max(1) as f64
}

/// The pivot after the best of all 2-opt moves that lengthen its tour by at most `longest_detour`, if that gains.
fn best_reversal(pivot: &LoadedTour, longest_detour: f64, context: &Context) -> Option<Solution> {
    let distance = |from: usize, to: usize| pivot.space().distance(pivot.city_at(from), pivot.city_at(to));
    let legs: Vec<f64> = (0..pivot.city_count()).map(|position| distance(position, position + 1)).collect();
    let (mut best, mut threshold) = (None, -pivot.resolution());
    for first in (1..legs.len()).take_while(|_| !context.should_stop()) {
        for last in first + 1..legs.len() {
            let allowed = legs[first - 1] + legs[last] + longest_detour - distance(first - 1, last);
            if allowed >= 0.0
                && distance(first, last + 1) <= allowed
                && let Some(change) = pivot.change_below(Move::Reverse { first, last }, threshold)
            {
                (best, threshold) = (Some(Move::Reverse { first, last }), change);
            }
        }
    }
    let mut reversed = pivot.clone();
    reversed.apply(best?);
    Some(reversed.solution())
}

/// Whether flipping `index` fits, and could give a point that the archive lacks. It saves evaluating most flips.
fn could_add(pivot: &LoadedTour, index: usize, archive: &Front<Evaluated>) -> bool {
    let (item, Objectives { time, profit }) = (pivot.space().items()[index], pivot.objectives());
    // The time is convex in the load, so its tangent lies below it.
    let delay = item.weight as f64 * pivot.load_price_at(pivot.position_of(item.city));
    if pivot.packing().contains(index) {
        return archive.admits(Objectives { time: time - delay, profit: profit - item.profit });
    }
    pivot.load_at(pivot.city_count() - 1) + item.weight <= pivot.space().thief().capacity
        && archive.admits(Objectives { time: time + delay, profit: profit + item.profit })
}
