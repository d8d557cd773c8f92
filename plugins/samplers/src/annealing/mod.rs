mod chain;
mod proposals;

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Start, Window, fit_to};
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::neighbourhood::offer_state;
use chain::{Chain, Temperatures};

/// Simulated annealing of tour and packing together, on large instances one window of the map at a time.
///
/// Temperatures are in mean leg times, so they suit instances of any scale.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Annealing {
    /// The moves to try per city, at the usual effort.
    pub moves_per_city: u64,
    /// The temperature to start at.
    pub hot: f64,
    /// The temperature to end at.
    pub cold: f64,
    /// The share of the temperature at which items are flipped and swapped.
    pub item_heat: f64,
    /// The cities in a window. Instances of up to twice as many are annealed whole.
    pub window: usize,
    /// What the search starts from. With `"tuned"`, the result is also repacked by the true time.
    pub start: Start,
}

impl Default for Annealing {
    fn default() -> Self {
        Self { moves_per_city: 2000, hot: 0.25, cold: 0.02, item_heat: 0.5, window: 200, start: Start::Tuned }
    }
}

register!(Sampler, Annealing);

#[typetag::serde(name = "annealing")]
impl Sampler for Annealing {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let Some(start) = self.start.point(subproblem, context) else { return Ok(Samples::default()) };
        let found = context.with_share(0.97, |context| self.improve(subproblem, start.solution(), context));
        // At frozen speeds many solutions tie, and these two may be truly faster than the one that was found.
        let turned = Solution { tour: found.tour.reversed(), packing: found.packing.clone() };
        let variants =
            [&found, &turned].into_iter().filter(|_| self.start == Start::Tuned && !context.run_is_ending());
        let repacked =
            variants.filter_map(|variant| Some(fit_to(subproblem, variant, context)?.solution().clone()));
        Ok(repacked.chain([found.clone()]).collect())
    }

    fn check(&self, _: &Plan) -> Result<(), Refusal> {
        Refusal::unless_within("moves_per_city", self.moves_per_city, 1..=1_000_000_000)?;
        Refusal::unless_within("hot", self.hot, 1e-6..=100.0)?;
        Refusal::unless_within("cold", self.cold, 1e-6..=self.hot)?;
        Refusal::unless_within("item_heat", self.item_heat, 1e-6..=100.0)?;
        Refusal::unless_within("window", self.window, 10..=2000)
    }
}

impl Annealing {
    fn temperatures(&self) -> Temperatures {
        Temperatures { hot: self.hot, cold: self.cold, item_heat: self.item_heat }
    }

    /// The best solution met on the way from `start`, which must meet the constraints.
    pub fn improve(&self, subproblem: &Subproblem, start: &Solution, context: &mut Context) -> Solution {
        let count = context.space().city_count();
        let mut tour = LoadedTour::new(context.space(), subproblem, start);
        if count <= 2 * self.window || subproblem.frozen.is_some() || subproblem.time_weight == 0.0 {
            let moves = (self.moves_per_city as f64 * count as f64 * subproblem.effort) as u64;
            let chain = Chain { subproblem, temperatures: self.temperatures(), moves, is_whole: true };
            return chain.run(tour, context).unwrap_or_else(|| start.clone());
        }
        for _ in 0..(subproblem.effort * count as f64 / self.window as f64).ceil() as u64 {
            if context.should_stop() {
                break;
            }
            let centre = context.rng().random_range(0..count);
            self.improve_around(centre, &mut tour, context);
        }
        tour.solution()
    }

    /// Anneals the window around `centre`, and keeps the result if it is better.
    pub fn improve_around(&self, centre: usize, tour: &mut LoadedTour, context: &mut Context) {
        let Some(window) = Window::new(tour, &tour.space().region(centre, self.window)) else { return };
        let (subproblem, moves) = (window.subproblem(), self.moves_per_city * self.window as u64);
        let chain = Chain { subproblem, temperatures: self.temperatures(), moves, is_whole: false };
        let part = chain.run(LoadedTour::new(window.space(), subproblem, window.solution()), context);
        if part.is_some_and(|part| window.write_back(&part, tour)) {
            offer_state(tour, context);
        }
    }
}
