mod lines;

use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::pacing;
use lines::Lines;

/// The single-objective problem: spends the whole budget on the score, profit − renting ratio × time.
///
/// The first round asks for the shortest tour. Then several lines of tours race, and the rounds narrow to the best one.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RentingRatio {
    /// The price of a unit of time. If unset, the instance's.
    ratio: Option<f64>,
    /// The lines that race at first on 2,000 cities. A larger instance has fewer, and a smaller one up to four times as many.
    lines: usize,
    #[serde(skip)]
    race: Lines,
}

impl Default for RentingRatio {
    fn default() -> Self {
        Self { ratio: None, lines: 9, race: Lines::default() }
    }
}

impl RentingRatio {
    pub fn at(ratio: Option<f64>) -> Self {
        Self { ratio, ..Self::default() }
    }
}

/// On larger instances a line takes longer to show its worth, so there are ever fewer.
const CITIES_RACED_IN_FULL: f64 = 2000.0;
/// On small ones a line soon settles, and the best shape is found by trying many.
const MOST_LINES_FACTOR: f64 = 4.0;
/// The share of the budget after which only the best line is left. Later finds better shapes, and polishes them less.
const END_OF_RACE: f64 = 0.85;
/// Longer rounds give a leap the time to settle, and pass gains on later.
const LEAST_ROUND_TIME_SHARE: f64 = 0.04;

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
        let raced = smallness.min(smallness.sqrt()).min(MOST_LINES_FACTOR);
        let width = (self.lines as f64 * raced * (1.0 - (state.progress / END_OF_RACE).powi(2)))
            .ceil()
            .max(1.0) as usize;
        self.race.hear(ratio, state);
        self.race.fill(width, ratio, context);
        let round = pacing::later_round(self.race.pose(ratio, state.parallelism, context), state, context);
        let share = round.time_share.max(LEAST_ROUND_TIME_SHARE * raced.min(1.0));
        Ok(round.with_time_share(share))
    }

    fn score_ratio(&self, instance: &Instance) -> Option<f64> {
        self.ratio.or(instance.renting_ratio())
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        if plan.instance.is_some_and(|instance| self.score_ratio(instance).is_none()) {
            let fix = "add a RENTING RATIO line to the instance, or set `scalarizer.ratio`";
            return Err(Refusal::new("ratio", "is not set, and the instance has no renting ratio", fix));
        }
        Refusal::unless_within("ratio", self.ratio.unwrap_or(0.0), 0.0..=1e15)?;
        Refusal::unless_within("lines", self.lines, 1..=1000)
    }
}

/// Where time is free, the score is that of the knapsack, and one round does.
fn richest(state: &RunState, context: &Context) -> Round {
    let band = ProfitBand { min: context.knapsack_optimum().profit, max: u64::MAX };
    let posed =
        Subproblem::banded(band).with_starts(state.front.first().map(|fastest| fastest.solution().clone()));
    Round::new(Vec::from_iter((state.round == 1).then_some(posed)))
}
