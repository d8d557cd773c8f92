//! Pack and PackIterative: Faulkner, Polyakovskiy, Schultz and Wagner, "Approximate Approaches to the Traveling Thief Problem",
//! GECCO 2015.
//!
//! The paper leaves the first interval between checks open and misprints the order of the items, so Pack follows the authors'
//! program. PackIterative follows the paper, with the absolute value that its test for stopping lacks.

use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::fixed_tour::{FixedTour, Knapsack, logarithm, ranked, ratio};
use crate::incumbent::refuse_bands;

/// Packs the tour anew with PackIterative (Faulkner and others, 2015): greedily by (profit / weight)^exponent / distance, with a
/// search for the best exponent.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct PackIterative {
    /// The first exponent, c.
    #[schemars(range(min = 0.0, max = 100.0))]
    exponent: f64,
    /// How far to either side of it the search begins, δ. It halves each round.
    #[schemars(range(min = 0.0, max = 100.0))]
    spread: f64,
    /// The most rounds, q.
    #[schemars(range(min = 0, max = 1000))]
    max_rounds: u32,
    /// The search ends when both sides score within this of the middle.
    #[schemars(range(min = 0.0, max = 1e9))]
    tolerance: f64,
    /// The score is at first checked this many times on the way through the items, τ.
    #[schemars(range(min = 1, max = 1_000_000))]
    checks: usize,
}

impl Default for PackIterative {
    fn default() -> Self {
        Self { exponent: 5.0, spread: 2.5, max_rounds: 20, tolerance: 0.1, checks: 100 }
    }
}

register!(Refiner, PackIterative);

/// Whose Pack to follow. They differ in details, which each one's published results depend on.
#[derive(Clone, Copy, PartialEq)]
pub enum Program {
    S5,
    CoCo,
}

#[typetag::serde(name = "pack-iterative")]
impl Refiner for PackIterative {
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        let route = FixedTour::new(context.instance(), start.solution().tour.clone());
        let packed =
            context.instance().evaluate(self.search(&route, Program::S5, subproblem, context).solution())?;
        let gains = subproblem.allowed_profits().contains(packed.objectives().profit)
            && subproblem.cost(packed.objectives()) < subproblem.cost(start.objectives());
        Ok(if gains { &packed } else { start }.solution().clone())
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        refuse_bands(plan)
    }
}

impl PackIterative {
    pub fn search<'a>(
        &self,
        route: &'a FixedTour,
        program: Program,
        subproblem: &Subproblem,
        context: &Context,
    ) -> Knapsack<'a> {
        let distance = |item| match program {
            Program::S5 => route.distance_to_last_city(item),
            Program::CoCo => route.distance_home(item),
        };
        let logarithms: Vec<[f64; 2]> =
            route.instance.items().iter().map(|item| [ratio(item), distance(item)].map(logarithm)).collect();
        let pack_at = |exponent: f64| {
            let order = ranked(logarithms.iter().map(|[ratio, distance]| exponent * ratio - distance));
            let sack = self.pack(route, &order, program, subproblem);
            Attempt { exponent, score: sack.score(subproblem), sack }
        };

        let (mut middle, mut spread) = (pack_at(self.exponent), self.spread);
        for _ in (0..self.max_rounds).take_while(|_| !context.should_stop()) {
            let [left, right] = [middle.exponent - spread, middle.exponent + spread].map(pack_at);
            let is_close = |side: &Attempt| {
                (side.score - middle.score).abs() <= self.tolerance * subproblem.profit_weight
            };
            let has_settled = is_close(&left) && is_close(&right);
            let better = if left.score > right.score { left } else { right };
            if better.score > middle.score {
                middle = better;
            }
            if has_settled {
                break;
            }
            spread /= 2.0;
        }
        middle.sack
    }

    /// Goes down `order` and adds what fits. Whenever a check finds the score lower, it goes back, and checks twice as often.
    fn pack<'a>(
        &self,
        route: &'a FixedTour,
        order: &[u32],
        program: Program,
        subproblem: &Subproblem,
    ) -> Knapsack<'a> {
        let (mut sack, mut interval) = (Knapsack::empty(route), (order.len() / self.checks).max(1));
        let (is_s5, skips_what_hurts) = (program == Program::S5, program == Program::S5 && interval == 1);
        let mut best = if is_s5 && interval > 1 { f64::NEG_INFINITY } else { sack.score(subproblem) };
        let (mut rank, mut checkpoint) = (0, (0, 0));
        // S5 counts a rank again each time that it comes back to it.
        let mut steps_left = if is_s5 { order.len() } else { usize::MAX };
        while rank < order.len() && steps_left > 0 {
            let is_added = sack.add(order[rank]);
            if rank % interval == 0 && (is_added || !is_s5) {
                let score = sack.score(subproblem);
                if score >= best {
                    (best, checkpoint) = (score, (rank, sack.item_count()));
                } else if skips_what_hurts {
                    sack.restore(checkpoint.1);
                } else {
                    sack.restore(checkpoint.1);
                    (rank, interval) = (checkpoint.0, interval.div_ceil(2));
                    if interval < 2 {
                        break;
                    }
                }
            }
            if sack.room() == 0 {
                break;
            }
            (rank, steps_left) = (rank + 1, steps_left - 1);
        }
        sack
    }
}

struct Attempt<'a> {
    exponent: f64,
    score: f64,
    sack: Knapsack<'a>,
}
