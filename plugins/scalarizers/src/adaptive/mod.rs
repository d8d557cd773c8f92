mod aims;
mod filling;
mod tuning;

use bittp_core::plugin::Filling;
use bittp_core::prelude::*;
use rand::RngExt;
use rand::seq::IndexedRandom;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::pacing;
use crate::race::{Lineage, Race};
use aims::{Aims, with_others};
use tuning::*;

/// Aims at the points that will be kept, each with the weights under which its hypervolume grows fastest.
///
/// The first round asks for the shortest tour, and the second poses renting ratios across the whole front. Later rounds
/// work on the front's best points, while some lineages develop tours of their own, apart from the front. Under a time
/// limit the last rounds only fill the front.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Adaptive {
    /// The subproblems in a round. Under a time limit it is rounded up to a multiple of the threads, and is less if time is short.
    #[schemars(range(min = 4, max = 10_000))]
    batch: usize,
    /// The share of them that are lineages at first, on instances of up to 400 cities.
    #[schemars(range(min = 0.0, max = 0.75))]
    lineage_share: f64,
    /// The share of aims that also hold the profit up, and so reach the hollows that weights alone miss.
    #[schemars(range(min = 0.0, max = 1.0))]
    band_share: f64,
    /// The most of a time limit that the last rounds take, which only fill the front. Unless it is 0, `fill-front` runs even if the refiners leave it out.
    #[schemars(range(min = 0.0, max = 0.9))]
    filling_share: f64,
    #[serde(skip)]
    race: Race,
    #[serde(skip)]
    lacks_filler: bool,
    #[serde(skip)]
    is_filling: bool,
    /// The progress at which the last round of search began, and the share that it was given.
    #[serde(skip)]
    last_round: Option<(f64, f64)>,
}

impl Default for Adaptive {
    fn default() -> Self {
        Self {
            batch: 16,
            lineage_share: 0.35,
            band_share: 0.2,
            filling_share: 0.16,
            race: Race::default(),
            lacks_filler: false,
            is_filling: false,
            last_round: None,
        }
    }
}

register!(Scalarizer, Adaptive);

#[typetag::serde(name = "adaptive")]
impl Scalarizer for Adaptive {
    fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError> {
        if state.round == 0 {
            return Ok(pacing::first_round(state, context));
        } else if state.front.is_empty() {
            return Err("the sampler gave no tour for the least time, so there is nothing to aim from; if it needs a start, set its \
                 `start` to \"tuned\"".into());
        }
        let batch = self.batch.next_multiple_of(state.parallelism);
        let affordable = pacing::affordable(state, context).map_or(batch, |most| most.min(batch));
        let filling_share = if self.lacks_filler { 0.0 } else { self.filling_share };
        let search_left = filling::share_before(filling_share, state, context);
        self.race.hear(state);
        let subproblems = match state.round {
            1 => self.across_the_front(affordable, state, context),
            _ if self.is_filling || search_left <= self.unavoidable_share(state) => {
                let is_first = !std::mem::replace(&mut self.is_filling, true);
                return Ok(filling::round(is_first, state, context));
            }
            _ => self.aim(affordable, 2 * affordable <= batch, state, context),
        };
        let round = pacing::later_round(subproblems, state, context);
        let share = round.time_share.min(search_left.max(LEAST_ROUND_TIME_SHARE));
        self.last_round = Some((state.progress, share));
        Ok(round.with_time_share(share))
    }

    fn filling(&self) -> Option<Filling> {
        let options_without = vec![("filling_share".to_owned(), 0.0.into())];
        (self.filling_share > 0.0).then_some(Filling { refiner: "fill-front", options_without })
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.lacks_filler = !plan.fills_front;
        Ok(())
    }
}

impl Adaptive {
    /// The share of the time limit that another round takes, however little it is given. A sampler that cannot keep to its share
    /// would otherwise use up the time for filling the front.
    fn unavoidable_share(&self, state: &RunState) -> f64 {
        let Some((began, given)) = self.last_round else { return 0.0 };
        let taken = state.progress - began;
        if taken > OVERRUN_FACTOR * given { taken } else { 0.0 }
    }

    /// The richest end, and ratios in equal factors, all from the short tours.
    fn across_the_front(&self, batch: usize, state: &RunState, context: &mut Context) -> Vec<Subproblem> {
        let usual_ratio = aims::usual_ratio(state.front, context);
        let ratios =
            (1..batch).map(|step| usual_ratio * LOWEST_RATIO * RATIO_SPAN.powf(step as f64 / batch as f64));
        let all = [aims::richest(state.front, context)]
            .into_iter()
            .chain(ratios.map(|ratio| Subproblem::weighted(ratio, 1.0)));
        all.map(|subproblem| subproblem.with_starts(self.race.short_tour_both_ways(context))).collect()
    }

    fn aim(
        &mut self,
        batch: usize,
        is_hurried: bool,
        state: &RunState,
        context: &mut Context,
    ) -> Vec<Subproblem> {
        let aims = Aims::new(state, context);
        let smallness = (CITIES_RACED_IN_FULL / context.instance().city_count() as f64).min(1.0);
        let width =
            batch as f64 * self.lineage_share * smallness * (1.0 - state.progress.powi(LINEAGE_FADING));
        self.renew_lineages(width as usize, &aims, context);
        let mut subproblems = self.race.subproblems();

        let ratio = context
            .instance()
            .renting_ratio()
            .filter(|_| !is_hurried && state.round.is_multiple_of(ROUNDS_PER_SCORE_AIM));
        subproblems.extend(ratio.map(|ratio| aims.at_ratio(ratio)));

        let (slots, offset) = (batch - subproblems.len(), context.rng().random::<f64>());
        for slot in 0..slots {
            let quantile = (slot as f64 + offset) / slots as f64;
            if is_hurried {
                let rank = aims.rank_at(quantile * HURRIED_QUANTILES);
                subproblems.push(aims.hurried_subproblem(rank, state, context));
                continue;
            }
            let rank = aims.rank_at(quantile);
            if context.rng().random_bool(self.band_share) {
                subproblems.push(aims.banded_subproblem(rank, context));
                continue;
            }
            let mut subproblem = aims.subproblem(rank, context);
            if context.rng().random_bool(DONOR_PROBABILITY) {
                let neighbours = aims.neighbours(rank, context);
                let lineage =
                    self.race.lineages.choose(context.rng()).filter(|lineage| lineage.cost.is_finite());
                let others = neighbours.into_iter().chain(lineage.and_then(Lineage::solution).cloned());
                subproblem = with_others(subproblem, others);
            }
            subproblems.push(subproblem);
        }
        subproblems
    }

    /// Replaces the lineages that have stalled or joined the front, so that there are `width`.
    fn renew_lineages(&mut self, width: usize, aims: &Aims, context: &mut Context) {
        self.race.lineages.retain(|lineage| lineage.gap > 0.0 && lineage.is_catching_up());
        self.race.lineages.truncate(width);
        while self.race.lineages.len() < width {
            let rank = aims.rank_at(context.rng().random::<f64>().powi(LINEAGE_SKEW));
            let starts =
                if context.rng().random() { self.race.short_tour_both_ways(context) } else { Vec::new() };
            self.race.lineages.push(Lineage::new(aims.ratio(rank, context), starts));
        }
    }
}
