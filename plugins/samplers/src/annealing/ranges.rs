//! Annealing with a size and temperatures that are drawn anew for each cooling run.

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, MixedProposer};
use bittp_core::toolkit::{Annealer, Temperatures};
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Annealing;
use crate::draw::log_uniform;

/// How often a small tour that is not perturbed is annealed whole, which can reshape it, and not in windows, which polishes it.
const WHOLE_PROBABILITY: f64 = 0.3;
/// A window gets the moves per city over this. Fewer moves mean more windows, each less settled.
const WINDOW_MOVES_DIVISOR: f64 = 2.0;
/// The power that draws windows to the slow end of the tour, where most time can be saved, and away from its start.
const LATE_WINDOW_BIAS: i32 = 3;

/// The ranges that each call draws its settings from, each as the least and the largest value.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct Ranges {
    /// The cities in a region. A large one can change more, and needs many more moves to settle. A tour of up to twice the largest
    /// can be annealed whole without undoing more than is gained.
    #[schemars(inner(range(min = 10.0, max = 2000.0)))]
    window: [f64; 2],
    /// For the smallest region. Hotter escapes further, and more often ends worse.
    #[schemars(inner(range(min = 1e-6, max = 100.0)))]
    hot: [f64; 2],
    /// For a whole tour of the largest region's size.
    #[schemars(inner(range(min = 1e-6, max = 100.0)))]
    whole_hot: [f64; 2],
    /// Hotter lets the packing follow a new tour, and blurs the price of its moves.
    #[schemars(inner(range(min = 1e-6, max = 100.0)))]
    item_heat: [f64; 2],
}

impl Default for Ranges {
    fn default() -> Self {
        Self { window: [20.0, 200.0], hot: [0.2, 2.5], whole_hot: [0.08, 0.5], item_heat: [0.1, 1.5] }
    }
}

impl Ranges {
    pub fn check(&self, cold: f64) -> Result<(), Refusal> {
        let all = [
            ("window", self.window),
            ("hot", self.hot),
            ("whole_hot", self.whole_hot),
            ("item_heat", self.item_heat),
        ];
        for (key, [low, high]) in all {
            if low > high {
                return Err(Refusal::new(key, format!("{low} is above {high}"), "write the lower end first"));
            } else if key.ends_with("hot") && low < cold {
                let cause = format!("{low} is below `cold`, which is {cold}");
                return Err(Refusal::new(key, cause, format!("raise `{key}`, or lower `cold`")));
            }
        }
        Ok(())
    }

    /// The best solution met on the way from `start`, which must meet the constraints.
    pub fn anneal(
        &self,
        &Annealing { moves_per_city, cold, moves, .. }: &Annealing,
        subproblem: &Subproblem,
        start: &Solution,
        context: &mut Context,
    ) -> Solution {
        let mut annealer = Annealer::new(MixedProposer::new(moves));
        let (space, [smallest, largest]) = (context.space(), self.window);
        let count = space.city_count();
        let mut moves_left = subproblem.effort * moves_per_city as f64 * count as f64;
        if self.chooses_whole(subproblem, context) {
            // Like a small window, a small tour recovers from more heat.
            let smallness = (largest / count as f64).max(1.0).sqrt();
            let hot = log_uniform(self.whole_hot[0]..self.whole_hot[1] * smallness, context.rng());
            let temperatures = self.temperatures(hot, cold, context);
            return annealer.anneal(subproblem, start, temperatures, moves_left as u64, context);
        }
        let mut tour = LoadedTour::new(space, subproblem, start);
        let window_moves_per_city =
            (moves_per_city as f64 / WINDOW_MOVES_DIVISOR * subproblem.effort.min(1.0)).ceil();
        while moves_left > 0.0 && !context.should_stop() {
            // A small window recovers from more heat than a large one.
            let window = log_uniform(smallest..largest, context.rng());
            let hot = log_uniform(self.hot[0]..self.hot[1], context.rng()) * (smallest / window).sqrt();
            let (temperatures, moves) =
                (self.temperatures(hot, cold, context), window * window_moves_per_city);
            let from_end = count as f64 * context.rng().random::<f64>().powi(LATE_WINDOW_BIAS);
            let cities = space.region(tour.city_at(count - 1 - from_end as usize), window as usize);
            annealer.anneal_window(&mut tour, &cities, temperatures, moves as u64, context);
            moves_left -= moves;
        }
        tour.solution()
    }

    fn chooses_whole(&self, subproblem: &Subproblem, context: &mut Context) -> bool {
        let (count, [smallest, largest]) = (context.instance().city_count() as f64, self.window);
        let has_no_windows =
            subproblem.frozen.is_some() || subproblem.time_weight == 0.0 || count <= smallest;
        has_no_windows
            || count <= 2.0 * largest
                && (subproblem.perturbed || context.rng().random_bool(WHOLE_PROBABILITY))
    }

    fn temperatures(&self, hot: f64, cold: f64, context: &mut Context) -> Temperatures {
        Temperatures::new(hot, cold, log_uniform(self.item_heat[0]..self.item_heat[1], context.rng()))
    }
}
