mod cuts;
mod tuning;

use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::chain::{self, Schedule, affordable_kicks};
use crate::draw::log_uniform;
use tuning::*;

/// Anneals the tour by kicks and descents, each priced with its new packing: first the order of whole regions, and then single
/// cities. Its result may be worse than its start.
///
/// Where two distant parts of a tour pass each other, their legs can be reconnected at little cost in length. And early in a tour
/// length is cheap, so even a long detour can pay if it leaves a dense cluster for the end. That shows only once the items are
/// chosen anew, so annealing with the packing in hand misses it. At frozen speeds it returns its start.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Reroute {
    /// The share of calls that begin by reordering the regions. If unset, 0.9.
    #[schemars(range(min = 0.0, max = 1.0))]
    pub kick_probability: Option<f64>,
    /// The work on single cities after that, in annealing moves per city. A kick with its descent counts as 50.
    #[schemars(range(min = 0, max = 1_000_000_000))]
    pub mending_moves_per_city: u64,
    /// What the search starts from.
    pub start: Start,
}

impl Default for Reroute {
    fn default() -> Self {
        Self { kick_probability: None, mending_moves_per_city: 500, start: Start::Tuned }
    }
}

register!(Sampler, Reroute);

#[typetag::serde(name = "reroute")]
impl Sampler for Reroute {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let Some(start) = self.start.point(subproblem, context) else { return Ok(Samples::default()) };
        let cities = context.instance().city_count() as f64;
        let work = subproblem.effort * cities * (cities / CITIES_REROUTED_IN_FULL).min(1.0);
        let (mut current, mut heat) = (start.clone(), MENDING_HEAT);
        if !context.should_stop()
            && context.rng().random_bool(self.kick_probability.unwrap_or(REORDERING_PROBABILITY))
        {
            let reorder = |context: &mut Context| {
                reorder(subproblem, start.solution(), work * REORDERING_KICKS_PER_CITY, context)
            };
            current = context.with_share(REORDERING_TIME_SHARE, reorder).unwrap_or(current);
            heat *= HEAT_AFTER_REORDERING;
        }
        let kicks = work * self.mending_moves_per_city as f64 / MOVES_PER_KICK;
        if kicks > 0.0 && !context.should_stop() {
            current = mend(subproblem, current.solution(), &start.solution().tour, heat, kicks, context)
                .unwrap_or(current);
        }
        let is_worse = subproblem.cost(current.objectives()) > subproblem.cost(start.objectives());
        if is_worse && cities <= LARGEST_SMALL_TOUR && context.rng().random_bool(SMALL_RETURN_PROBABILITY) {
            current = start;
        }
        Ok(Samples::from_iter([current.solution().clone()]))
    }
}

/// A hot chain that cuts the tour only in a few places, so that what lies between them stays good.
fn reorder(
    subproblem: &Subproblem,
    start: &Solution,
    kicks: f64,
    context: &mut Context,
) -> Option<Evaluated> {
    let (space, affordable) = (context.space(), kicks.min(affordable_kicks(context)));
    let (cities, rng) = (space.city_count() as f64, context.rng());
    let crossings =
        (affordable.sqrt() * log_uniform(CROSSINGS, rng)).min(cities / LEAST_CITIES_PER_CROSSING).max(1.0);
    let boldness = (CITIES_REORDERED_BOLDLY / cities).sqrt().min(1.0);
    let hot = boldness * cities / crossings * log_uniform(REORDERING_HEAT, rng);
    let emphasis = log_uniform(EMPHASIS, rng).powf(boldness * boldness);
    let schedule = Schedule {
        is_free: cuts::between_regions(space, &start.tour, crossings as usize, rng),
        kicks,
        hot,
        cold: hot * FINAL_TEMPERATURE_SHARE,
        reach: (boldness * boldness * REORDERING_REACH * cities).max(LEAST_REORDERING_REACH),
        joins: REORDERING_JOINS,
        hope: REORDERING_HOPE,
        emphasis: [emphasis, emphasis.powf(EMPHASIS_KEPT)],
        donors: &[],
        donor_probability: 0.0,
    };
    chain::anneal(subproblem, start, &schedule, context)
}

/// A cooler chain on all legs, or on as many as there is time for. It can take back parts of the `old` tour, and of the donors.
fn mend(
    subproblem: &Subproblem,
    rough: &Solution,
    old: &Tour,
    heat: f64,
    kicks: f64,
    context: &mut Context,
) -> Option<Evaluated> {
    let (space, affordable) = (context.space(), kicks.min(affordable_kicks(context)));
    let wanted = (affordable / LEAST_KICKS_PER_LEG) as usize;
    let is_free = cuts::within_regions(space, &rough.tour, old, wanted, context.rng());
    // The more kicks each leg gets, the more heat it recovers from.
    let kicks_per_leg = affordable / is_free.iter().filter(|&&is_free| is_free).count().max(1) as f64;
    let hot = (heat * kicks_per_leg.sqrt() * log_uniform(HEAT_SPREAD, context.rng())).max(1e-3);
    let donors: Vec<&Tour> = subproblem.donors.iter().map(|donor| &donor.tour).chain([old]).collect();
    let schedule = Schedule {
        is_free,
        kicks,
        hot,
        cold: MENDING_COLD.min(hot / 2.0),
        reach: MENDING_REACH,
        joins: MENDING_JOINS,
        hope: kicks_per_leg.max(LEAST_KICKS_PER_LEG),
        emphasis: [MENDING_EMPHASIS, 1.0],
        donors: &donors,
        donor_probability: DONOR_PROBABILITY,
    };
    chain::anneal(subproblem, rough, &schedule, context)
}
