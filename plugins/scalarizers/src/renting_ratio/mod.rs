mod restarts;

use bittp_core::prelude::*;
use rand::seq::IndexedRandom;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::goal::Goal;
use crate::pacing;
use crate::race::{Lineage, Race, best_at};

/// The single-objective problem: spends the whole budget on the score, profit − renting ratio × time.
///
/// The first round asks for the shortest tour. Then several lineages, each a tour that is improved apart from the
/// others, race, and the rounds narrow to the best one.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RentingRatio {
    /// The price of a unit of time. If unset, the instance's.
    ratio: Option<f64>,
    /// The lineages that race at first on 2,000 cities. A larger instance has fewer, and a smaller one up to four times as many. It
    /// can also be written `lines`.
    #[serde(alias = "lines")]
    lineages: usize,
    #[serde(skip)]
    race: Race,
}

impl Default for RentingRatio {
    fn default() -> Self {
        Self { ratio: None, lineages: 9, race: Race::default() }
    }
}

impl RentingRatio {
    pub fn at(ratio: Option<f64>) -> Self {
        Self { ratio, ..Self::default() }
    }
}

/// On larger instances a lineage takes longer to show its worth, so there are ever fewer.
const CITIES_RACED_IN_FULL: f64 = 2000.0;
/// On small ones a lineage soon settles, and the best shape is found by trying many.
const MOST_LINEAGES_FACTOR: f64 = 4.0;
/// The share of the budget after which only the best lineage is left. Later finds better shapes, and polishes them less.
const END_OF_RACE: f64 = 0.85;
/// Longer rounds give a perturbed tour the time to settle, and pass gains on later.
const LEAST_ROUND_TIME_SHARE: f64 = 0.04;
/// The best lineage gets a further subproblem for every so many lineages. Fewer polishes it more, and explores less.
const LINEAGES_PER_FURTHER_TRY: usize = 4;
/// Each further try has so many other lineages as donors.
const DONORS: usize = 2;

register!(Scalarizer, RentingRatio);

#[typetag::serde(name = "renting-ratio")]
impl Scalarizer for RentingRatio {
    fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError> {
        let instance = context.instance();
        let ratio = self.score_ratio(instance).ok_or("the instance has no renting ratio")?;
        if state.round == 0 {
            return Ok(pacing::first_round(state, context));
        } else if ratio == 0.0 {
            return Ok(richest(state, context));
        }
        let smallness = CITIES_RACED_IN_FULL / instance.city_count() as f64;
        let raced = smallness.min(smallness.sqrt()).min(MOST_LINEAGES_FACTOR);
        let width = (self.lineages as f64 * raced * (1.0 - (state.progress / END_OF_RACE).powi(2)))
            .ceil()
            .max(1.0) as usize;
        self.race.hear(state);
        self.select(width, ratio, state);
        restarts::restart(&mut self.race, width, ratio, state, context);
        let round = pacing::later_round(self.subproblems(state.parallelism, context), state, context);
        let share = round.time_share.max(LEAST_ROUND_TIME_SHARE * raced.min(1.0));
        Ok(round.with_time_share(share))
    }

    fn score_ratio(&self, instance: &Instance) -> Option<f64> {
        Goal::Score.score_ratio(self.ratio, instance)
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        Goal::Score.check(self.ratio, plan)?;
        Refusal::unless_within("lineages", self.lineages, 1..=1000)
    }
}

impl RentingRatio {
    /// Keeps up to `width` lineages, the best first, without those that have stalled or joined a better one.
    fn select(&mut self, width: usize, ratio: f64, state: &RunState) {
        let lineages = &mut self.race.lineages;
        // A further try, an offer or a start may have beaten them all. It counts as the best lineage's.
        if let Some(best) =
            best_at(ratio, state.front).filter(|_| lineages.iter().all(|lineage| lineage.gap > 0.0))
        {
            lineages.splice(..lineages.len().min(1), [Lineage::leading(ratio, best)]);
        }
        lineages.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        lineages.dedup_by(|worse, better| worse.cost.is_finite() && worse.cost == better.cost);
        lineages.retain(Lineage::is_catching_up);
        lineages.truncate(width);
    }

    /// One for each lineage, and then further tries of the best, with others as donors.
    fn subproblems(&self, parallelism: usize, context: &mut Context) -> Vec<Subproblem> {
        let (lineages, mut subproblems) = (&self.race.lineages, self.race.subproblems());
        let count =
            (lineages.len() + 1 + lineages.len() / LINEAGES_PER_FURTHER_TRY).next_multiple_of(parallelism);
        subproblems.resize_with(count, || {
            let donors = lineages[1..].sample(context.rng(), DONORS).filter_map(Lineage::solution);
            lineages[0].subproblem().with_donors(donors.cloned())
        });
        subproblems
    }
}

/// Where time is free, the score is that of the knapsack, and one round does.
fn richest(state: &RunState, context: &Context) -> Round {
    let band = ProfitBand { min: context.knapsack_optimum().profit, max: u64::MAX };
    let posed =
        Subproblem::banded(band).with_starts(state.front.first().map(|fastest| fastest.solution().clone()));
    Round::new(Vec::from_iter((state.round == 1).then_some(posed)))
}
