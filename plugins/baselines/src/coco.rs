//! CoCo: Namazi, Newton, Sanderson and Sattar, "Solving travelling thief problems using coordination based methods", Journal of
//! Heuristics, 2023, doi 10.1007/s10732-023-09518-7.
//!
//! It follows the default of the authors' program, PGCH with MBFS, which later papers call CoCoP or CoCo+. Our Lin-Kernighan search
//! stands in for Concorde's. Two slips are left out: its PackIterative can return another plan than its best, and its greedy plan
//! takes the load per distance, rounded down, for the speed lost per distance.

use bittp_core::prelude::*;
use bittp_core::problem::Item;
use bittp_core::search::LoadedTour;
use bittp_core::toolkit::chained_lin_kernighan;
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::fixed_tour::{FixedTour, Knapsack, ranked};
use crate::incumbent::{Incumbent, refuse_bands, within_seconds};
use crate::mbfs::flip_marginal_items;
use crate::pack_iterative::{PackIterative, Program};
use crate::pgch::Pgch;

/// Restarts from fresh short tours, and alternates `pgch` and `mbfs` on each: CoCo (Namazi and others, 2023).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct CoCo {
    /// Each chained Lin-Kernighan search gets a random number of kicks, up to this many per city.
    #[schemars(range(min = 0.0, max = 1000.0))]
    kicks_per_city: f64,
    /// It also gets a random cap on its time, from half of this to all of it.
    #[schemars(range(min = 0.001, max = 1e6))]
    tour_secs: f64,
    /// The options of `pack-iterative`.
    packing: PackIterative,
    /// The options of `pgch`.
    tour_search: Pgch,
}

impl Default for CoCo {
    fn default() -> Self {
        Self {
            kicks_per_city: 1.0,
            tour_secs: 2.0,
            packing: PackIterative::default(),
            tour_search: Pgch::default(),
        }
    }
}

register!(Sampler, CoCo);

#[typetag::serde(name = "coco")]
impl Sampler for CoCo {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let mut incumbent = Incumbent::new(subproblem);
        // The searches work on the true time and the weights alone.
        let weights = &Subproblem::weighted(subproblem.time_weight, subproblem.profit_weight);
        while incumbent.goes_on(context) {
            let mut tour = LoadedTour::new(context.space(), weights, &self.fresh_solution(weights, context));
            self.tour_search.search(&mut tour, weights, context)?;
            while flip_marginal_items(&mut tour, context)
                && self.tour_search.search(&mut tour, weights, context)?
            {}
            incumbent.meet(tour.solution(), context)?;
        }
        Ok(incumbent.result())
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        refuse_bands(plan)?;
        self.packing.check(plan).map_err(|refusal| refusal.within("packing"))?;
        self.tour_search.check(plan).map_err(|refusal| refusal.within("tour_search"))
    }
}

impl CoCo {
    fn fresh_solution(&self, subproblem: &Subproblem, context: &mut Context) -> Solution {
        let most_kicks = self.kicks_per_city * context.instance().city_count() as f64;
        let kicks = (most_kicks * context.rng().random::<f64>()) as usize;
        let seconds = self.tour_secs * context.rng().random_range(0.5..=1.0);
        let tour = within_seconds(seconds, context, |context| chained_lin_kernighan(context, kicks));
        let route = FixedTour::new(context.instance(), tour);
        let (packed, greedy) =
            (self.packing.search(&route, Program::CoCo, subproblem, context), greedy(&route, subproblem));
        if greedy.score(subproblem) > packed.score(subproblem) { greedy } else { packed }.solution()
    }
}

/// Takes the items by their gain per weight in an empty knapsack, each if it is estimated to pay at the present load.
fn greedy<'a>(route: &'a FixedTour, subproblem: &Subproblem) -> Knapsack<'a> {
    let (items, thief, length) = (route.instance.items(), route.instance.thief(), route.length());
    let gain = |item: &Item, delay: f64| -subproblem.cost(Objectives { time: delay, profit: item.profit });
    let speeds = |item: &Item, load: u64| [thief.speed(load + item.weight), thief.speed(load)];
    // If all of the load were picked before the item.
    let worst_delay = |item: &Item, load: u64| {
        let [with, without] = speeds(item, load);
        route.distance_home(item) * (1.0 / with - 1.0 / without)
    };
    // If the load were spread evenly over the tour.
    let expected_delay = |item: &Item, load: u64| {
        let ([with, without], slope) = (speeds(item, load), thief.slowdown() * load as f64 / length);
        let [whole, before] = [length, length - route.distance_home(item)].map(|way| slope * way);
        ((whole + with) * (before + without) / ((before + with) * (whole + without))).ln() / slope
    };

    let mut sack = Knapsack::empty(route);
    for index in ranked(items.iter().map(|item| gain(item, worst_delay(item, 0)) / item.weight.max(1) as f64))
    {
        let (item, load) = (&items[index as usize], sack.load());
        if item.weight <= sack.room()
            && (gain(item, worst_delay(item, load)) > 0.0
                || load > 0 && gain(item, expected_delay(item, load)) > 0.0)
        {
            sack.add(index);
        }
    }
    sack
}
