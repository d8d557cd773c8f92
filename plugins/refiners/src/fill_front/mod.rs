mod neighbours;

use std::ops::Range;

use bittp_core::prelude::*;
use bittp_core::problem::Demand;
use bittp_core::search::Packer;
use bittp_core::toolkit::fit_to;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use neighbours::offer_neighbours;

/// The shortest tour is packed at the usual ratio times 2 to these powers. A wider range reaches both ends, and takes longer.
const SWEEP_POWERS: Range<i32> = -7..11;
/// With up to this many cities, neighbouring packings cost so little that they are offered even when the call's time is spent.
const MOST_CITIES_ALWAYS_FILLED: usize = 400;

/// Fills the front with other packings of the result's tour: at other renting ratios, and with a few items more or less. It returns
/// its start.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct FillFront {
    /// A new tour is packed at renting ratios that lie this factor apart. Closer gives a denser front, and takes longer.
    #[schemars(range(min = 1.001, max = 100.0))]
    ratio_factor: f64,
    /// The most such ratios on either side of the subproblem's. It stops at the first that adds nothing.
    #[schemars(range(min = 0, max = 100))]
    ratios: u16,
    /// How far items are added and dropped, as a share of the largest profit. Further fills gaps, with worse points.
    #[schemars(range(min = 0.0, max = 1.0))]
    reach: f64,
    #[serde(skip)]
    keeps_tour: bool,
}

impl Default for FillFront {
    fn default() -> Self {
        Self { ratio_factor: 1.4, ratios: 12, reach: 0.03, keeps_tour: false }
    }
}

register!(Refiner, FillFront);

#[typetag::serde(name = "fill-front")]
impl Refiner for FillFront {
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        let (found, ratio) = (start.solution(), subproblem.time_weight / subproblem.profit_weight);
        if subproblem.demand == Demand::Filling {
            let repacked = fit_to(subproblem, found, context);
            let centre = repacked.as_ref().unwrap_or(start).solution();
            context.offer(centre.clone());
            self.offer_other_ratios(&found.tour, ratio, context);
            offer_neighbours(centre, self.reach, context);
        } else if subproblem.profit_weight == 0.0 && subproblem.allowed_profits().min == 0 {
            self.offer_all_ratios(&found.tour, context);
        } else {
            if subproblem.starts.iter().all(|given| given.tour != found.tour) {
                self.offer_other_ratios(&found.tour, ratio, context);
            }
            if context.instance().city_count() <= MOST_CITIES_ALWAYS_FILLED || !context.should_stop() {
                offer_neighbours(found, self.reach, context);
            }
        }
        Ok(found.clone())
    }

    fn fills_front(&self) -> bool {
        true
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.keeps_tour = plan.keeps_tour;
        Ok(())
    }
}

impl FillFront {
    /// A tour that was chosen by its length alone suits all ratios alike, and both directions.
    fn offer_all_ratios(&self, tour: &Tour, context: &mut Context) {
        let space = context.space();
        let total_profit: u64 = space.items().iter().map(|item| item.profit).sum();
        let usual_ratio = total_profit as f64 * space.thief().max_speed / space.length_of(tour).max(1.0);
        for tour in [Some(tour.clone()), (!self.keeps_tour).then(|| tour.reversed())].into_iter().flatten() {
            let packer = Packer::new(space, &tour);
            for power in SWEEP_POWERS {
                if context.run_is_ending() {
                    return;
                }
                let packing = packer.pack(usual_ratio * 2f64.powi(power));
                context.offer(Solution { tour: tour.clone(), packing });
            }
        }
    }

    /// A tour that has gained at one ratio has mostly gained at others too.
    fn offer_other_ratios(&self, tour: &Tour, ratio: f64, context: &mut Context) {
        if !ratio.is_normal() || context.run_is_ending() {
            return;
        }
        let packer = Packer::new(context.space(), tour);
        for factor in [self.ratio_factor, self.ratio_factor.recip()] {
            for power in 1..=self.ratios {
                let solution =
                    Solution { tour: tour.clone(), packing: packer.pack(ratio * factor.powi(power.into())) };
                if !context.try_offer(solution) || context.should_stop() {
                    break;
                }
            }
        }
    }
}
