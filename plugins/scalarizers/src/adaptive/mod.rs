mod aims;
mod closing;
mod scouts;
mod tuning;

use bittp_core::prelude::*;
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::pacing;
use aims::Aims;
use scouts::Scouts;
use tuning::*;

/// Aims at the points that will be kept, each with the weights under which its hypervolume grows fastest.
///
/// The first round asks for the shortest tour, and the second spreads weights over the whole front. Later rounds
/// work on the front's best points, while some scouts develop tours of their own, apart from the front. Under a time
/// limit the last rounds only fill the front.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Adaptive {
    /// The subproblems in a round. Under a time limit it is rounded up to a multiple of the threads, and is less if time is short.
    batch: usize,
    /// The share of them that are scouts at first, on instances of up to 400 cities.
    scout_share: f64,
    /// The share of aims that also hold the profit up, and so reach the hollows that weights alone miss.
    band_share: f64,
    #[serde(skip)]
    scouts: Scouts,
    #[serde(skip)]
    is_closing: bool,
}

impl Default for Adaptive {
    fn default() -> Self {
        Self { batch: 16, scout_share: 0.35, band_share: 0.2, scouts: Scouts::default(), is_closing: false }
    }
}

register!(Scalarizer, Adaptive);

#[typetag::serde(name = "adaptive")]
impl Scalarizer for Adaptive {
    fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError> {
        if state.round == 0 {
            return Ok(pacing::first_round(state, context));
        } else if state.front.is_empty() {
            return Err("the sampler gave no tour for the least time, so there is nothing to aim from".into());
        }
        let batch = self.batch.next_multiple_of(state.parallelism);
        let affordable = pacing::affordable(state, context).map_or(batch, |most| most.min(batch));
        let subproblems = match state.round {
            1 => self.spread(affordable, state, context),
            _ if closing::share_before(state, context) <= 0.0 => {
                let is_first = !std::mem::replace(&mut self.is_closing, true);
                return Ok(closing::round(is_first, state, context));
            }
            _ => self.aim(affordable, 2 * affordable <= batch, state, context),
        };
        let round = pacing::later_round(subproblems, state, context);
        let share = round.time_share.min(closing::share_before(state, context).max(LEAST_ROUND_TIME_SHARE));
        Ok(round.with_time_share(share))
    }

    fn check(&self, _: &Plan) -> Result<(), Refusal> {
        Refusal::unless_within("batch", self.batch, 4..=10_000)?;
        Refusal::unless_within("scout_share", self.scout_share, 0.0..=0.75)?;
        Refusal::unless_within("band_share", self.band_share, 0.0..=1.0)
    }
}

impl Adaptive {
    /// The richest end, and rates in equal steps of ratio, all from the short tours.
    fn spread(&mut self, batch: usize, state: &RunState, context: &mut Context) -> Vec<Subproblem> {
        self.scouts.short_tours = state.results[0].iter().map(|found| found.solution().clone()).collect();
        let usual_rate = aims::usual_rate(state.front, context);
        let rates = (1..batch)
            .map(|step| usual_rate * LOWEST_SPREAD_RATE * SPREAD_RATE_SPAN.powf(step as f64 / batch as f64));
        let all = [aims::richest(state.front, context)]
            .into_iter()
            .chain(rates.map(|rate| Subproblem::weighted(rate, 1.0)));
        all.map(|subproblem| subproblem.with_starts(self.scouts.short_tour_both_ways(context))).collect()
    }

    fn aim(
        &mut self,
        batch: usize,
        is_hurried: bool,
        state: &RunState,
        context: &mut Context,
    ) -> Vec<Subproblem> {
        let aims = Aims::new(state, context);
        let scouted = (CITIES_SCOUTED_IN_FULL / context.instance().city_count() as f64).min(1.0);
        let scout_count =
            batch as f64 * self.scout_share * scouted * (1.0 - state.progress.powi(SCOUT_FADING));
        let mut subproblems = self.scouts.next_round(scout_count as usize, &aims, state, context);

        let ratio = context
            .instance()
            .renting_ratio()
            .filter(|_| !is_hurried && state.round.is_multiple_of(ROUNDS_PER_SCORE_AIM));
        subproblems.extend(ratio.map(|ratio| aims.at_rate(ratio)));

        let (slots, offset) = (batch - subproblems.len(), context.rng().random::<f64>());
        for slot in 0..slots {
            let quantile = (slot as f64 + offset) / slots as f64;
            if is_hurried {
                subproblems.push(aims.hurried_subproblem(
                    aims.rank_at(quantile * HURRIED_QUANTILES),
                    state,
                    context,
                ));
                continue;
            }
            let rank = aims.rank_at(quantile);
            if context.rng().random_bool(self.band_share) {
                subproblems.push(aims.banded_subproblem(rank, context));
                continue;
            }
            let mut subproblem = aims.subproblem(rank, context);
            if context.rng().random_bool(COMPANY_PROBABILITY) {
                subproblem.starts.extend(aims.neighbours(rank, context));
                subproblem.starts.extend(self.scouts.any_solution(context));
            }
            subproblems.push(subproblem);
        }
        subproblems
    }
}
