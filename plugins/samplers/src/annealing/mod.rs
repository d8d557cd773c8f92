mod ranges;

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, MixedProposer, MoveMix};
use bittp_core::toolkit::{Annealer, Start, Temperatures, fit_to};
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use ranges::Ranges;

/// The rest of the call's time is for repacking the result.
const ANNEALING_TIME_SHARE: f64 = 0.97;

/// Simulated annealing of tour and packing together, on large instances one region of the map at a time.
///
/// Temperatures are in mean leg times, so they suit instances of any scale.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Annealing {
    /// The moves to try per city, at the usual effort.
    #[schemars(range(min = 1, max = 1_000_000_000))]
    pub moves_per_city: u64,
    /// The temperature to start at.
    #[schemars(range(min = 1e-6, max = 100.0))]
    pub hot: f64,
    /// The temperature to end at.
    #[schemars(range(min = 1e-6, max = 100.0))]
    pub cold: f64,
    /// The share of the temperature at which items are flipped and swapped.
    #[schemars(range(min = 1e-6, max = 100.0))]
    pub item_heat: f64,
    /// The cities in a region. Instances of up to twice as many are annealed whole.
    #[schemars(range(min = 10, max = 2000))]
    pub window: usize,
    /// What the search starts from. With `"tuned"`, the result is also repacked by the true time.
    pub start: Start,
    /// How often each kind of move is tried, in proportion.
    pub moves: MoveMix,
    /// If set, even to `{}`, each cooling run draws `window`, `hot` and `item_heat` from the `[low, high]` of that name, or `whole_hot`
    /// for a whole tour. Regions then lie mostly late in the tour, and the result is repacked. The default search anneals so.
    pub ranges: Option<Ranges>,
}

impl Default for Annealing {
    fn default() -> Self {
        Self {
            moves_per_city: 2000,
            hot: 0.25,
            cold: 0.02,
            item_heat: 0.5,
            window: 200,
            start: Start::Tuned,
            moves: MoveMix::default(),
            ranges: None,
        }
    }
}

register!(Sampler, Annealing);

#[typetag::serde(name = "annealing")]
impl Sampler for Annealing {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let Some(start) = self.start.point(subproblem, context) else { return Ok(Samples::default()) };
        let found = context.with_share(ANNEALING_TIME_SHARE, |context| match &self.ranges {
            Some(ranges) => ranges.anneal(self, subproblem, start.solution(), context),
            None => self.anneal(subproblem, start.solution(), context),
        });
        let to_repack = match (&self.ranges, self.start) {
            _ if context.run_is_ending() => vec![],
            (Some(_), _) if subproblem.band.is_none() => vec![found.tour.clone()],
            // At frozen speeds many solutions tie, and these two may be truly faster than the one that was found.
            (None, Start::Tuned) => vec![found.tour.clone(), found.tour.reversed()],
            _ => vec![],
        };
        let repacked = to_repack.into_iter().filter_map(|tour| {
            let fitted = fit_to(subproblem, &Solution { tour, packing: found.packing.clone() }, context)?;
            Some(fitted.solution().clone())
        });
        Ok(repacked.chain([found.clone()]).collect())
    }

    fn check(&self, _: &Plan) -> Result<(), Refusal> {
        if self.ranges.is_none() && self.cold > self.hot {
            let cause = format!("{} is above `hot`, which is {}", self.cold, self.hot);
            return Err(Refusal::new("cold", cause, "lower `cold`, or raise `hot`"));
        }
        if self.moves.is_empty() {
            return Err(Refusal::new("moves", "every kind of move has 0", "give one of them 1 or more"));
        }
        let Some(ranges) = &self.ranges else { return Ok(()) };
        ranges.check(self.cold).map_err(|refusal| refusal.within("ranges"))
    }
}

impl Annealing {
    /// The best solution met on the way from `start`, which must meet the constraints.
    fn anneal(&self, subproblem: &Subproblem, start: &Solution, context: &mut Context) -> Solution {
        let mut annealer = Annealer::new(MixedProposer::new(self.moves));
        let (space, temperatures) = (context.space(), Temperatures::new(self.hot, self.cold, self.item_heat));
        let count = space.city_count();
        if count <= 2 * self.window || subproblem.frozen.is_some() || subproblem.time_weight == 0.0 {
            let moves = (self.moves_per_city as f64 * count as f64 * subproblem.effort) as u64;
            return annealer.anneal(subproblem, start, temperatures, moves, context);
        }
        let mut tour = LoadedTour::new(space, subproblem, start);
        for _ in 0..(subproblem.effort * count as f64 / self.window as f64).ceil() as u64 {
            if context.should_stop() {
                break;
            }
            let cities = space.region(context.rng().random_range(0..count), self.window);
            let moves = self.moves_per_city * self.window as u64;
            annealer.anneal_window(&mut tour, &cities, temperatures, moves, context);
        }
        tour.solution()
    }
}
