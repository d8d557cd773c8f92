use bittp_core::prelude::*;
use rand::RngExt;
use rand::seq::IndexedRandom;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::goal::Goal;
use crate::pacing;
use crate::race::{Lineage, Race, best_at, reversed};

/// The single-objective problem: spends the whole budget on the score, profit − renting ratio × time.
///
/// The first round asks for the shortest tour. Then many lineages, each a tour that is improved apart from the
/// others, race in short calls. Round by round the lineages become fewer and the calls longer.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RentingRatio {
    /// The price of a unit of time. If unset, the instance's.
    #[schemars(range(min = 0.0, max = 1e15))]
    ratio: Option<f64>,
    /// The lineages that race at first. Under a time limit that is for each thread, with 3 ms for each city; it grows with the square
    /// root of that time.
    #[schemars(range(min = 1, max = 1000))]
    lineages: usize,
    #[serde(skip)]
    race: Race,
}

impl Default for RentingRatio {
    fn default() -> Self {
        Self { ratio: None, lineages: 12, race: Race::default() }
    }
}

/// The time for each city at which `lineages` race.
const USUAL_SECS_PER_CITY: f64 = 3e-3;
/// However long the limit is for the instance, a thread has no more lineages than `lineages` times this, or times a tenth
/// of the cities.
const MOST_LINEAGES_FACTOR: f64 = 8.0;
/// Their number falls by this factor until this share of the budget is spent. Many short calls find the best order of the regions,
/// and few long ones the best tour within it.
const NARROWING: (f64, f64) = (0.03, 0.7);
/// After this share of the budget no new lineage has the time to catch up, and after the second only the best is left.
const END_OF_RESTARTS: f64 = 0.6;
const END_OF_RACE: f64 = 0.8;
/// The calls beyond one for each lineage are further tries of the best. More polish it more, and explore less.
const CALLS_PER_LINEAGE: f64 = 1.3;
/// The share of the limit for a round, and the most where each thread has one call. Shorter rounds pass gains on sooner, and have
/// fewer lineages.
const ROUND_TIME_SHARE: (f64, f64) = (0.1, 0.5);
/// Without a clock the number of threads is unknown, so a round has enough calls for many.
const LEAST_CALLS_WITHOUT_A_CLOCK: usize = 16;
/// A little less than a call takes for each city at the usual effort, so that the effort that follows from it fills the call's time.
const USUAL_CALL_SECS_PER_CITY: f64 = 4e-5;
/// A small tour gains nothing from more, and a proof that follows some rounds should not wait for it.
const MOST_EFFORT_PER_CITY: f64 = 0.15;
/// The best lineage has so many of the last round's results as donors. The others have only a short tour, so that they stay apart.
const DONORS: usize = 3;
/// From the second race on, how often a new lineage branches off one that goes on. More polish the good orders, and find fewer.
const BRANCH_PROBABILITY: f64 = 0.5;
/// How often any other is a tour that the sampler builds. The rest are a short tour, or a lineage's tour reversed.
const FRESH_PROBABILITY: f64 = 0.3;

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
        let (limit, cities) = (pacing::limit_secs(state, context), instance.city_count() as f64);
        let leisure = limit.map_or(1.0, |limit| (limit / cities / USUAL_SECS_PER_CITY).sqrt());
        let narrowed = NARROWING.0.powf((state.progress / NARROWING.1).min(1.0));
        let due = self.lineages as f64
            * CALLS_PER_LINEAGE
            * leisure.min(MOST_LINEAGES_FACTOR).min(cities / 10.0)
            * narrowed;
        let waves = due.round().max(1.0);
        let calls = waves as usize * state.parallelism;
        let width =
            if state.progress < END_OF_RACE { (calls as f64 / CALLS_PER_LINEAGE).ceil() as usize } else { 1 };
        self.race.hear(state);
        self.select(width, ratio, state);
        self.restart(width, ratio, state.round > 1, context);

        // The rounds that are left come out even.
        let left = (1.0 - state.progress).max(1e-6);
        let share =
            left / (left / (ROUND_TIME_SHARE.0 * waves / due).min(ROUND_TIME_SHARE.1)).round().max(1.0);
        let (calls, effort) = match limit {
            Some(limit) => (calls, limit * share / waves / cities / USUAL_CALL_SECS_PER_CITY),
            None => (calls.max(LEAST_CALLS_WITHOUT_A_CLOCK), 1.0),
        };
        let effort = effort.min(MOST_EFFORT_PER_CITY * cities).max(1.0);
        Ok(Round::new(self.subproblems(calls, effort, state, context)).with_time_share(share))
    }

    fn score_ratio(&self, instance: &Instance) -> Option<f64> {
        Goal::Score.score_ratio(self.ratio, instance)
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        Goal::Score.check(self.ratio, plan)
    }
}

impl RentingRatio {
    pub fn at(ratio: Option<f64>) -> Self {
        Self { ratio, ..Self::default() }
    }

    /// Keeps up to `width` lineages, the best first, without those that have joined a better one. While there is time for new ones,
    /// those of the worse half that have stalled go too.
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
        let safe = if state.progress < END_OF_RESTARTS { width.div_ceil(2) } else { width };
        let worse = lineages.split_off(safe.min(lineages.len()));
        lineages.extend(worse.into_iter().filter(Lineage::is_catching_up));
        lineages.truncate(width);
    }

    /// Adds lineages until there are `width`.
    fn restart(&mut self, width: usize, ratio: f64, may_branch: bool, context: &mut Context) {
        let going_on = self.race.lineages.len();
        while self.race.lineages.len() < width {
            let starts = if may_branch && context.rng().random_bool(BRANCH_PROBABILITY) {
                let parent = self.race.lineages[..going_on].choose(context.rng());
                Vec::from_iter(parent.and_then(Lineage::solution).cloned())
            } else if self.race.lineages.len() >= 2 && context.rng().random_bool(FRESH_PROBABILITY) {
                // Where there is time for two lineages only, a fresh tour is too rough.
                Vec::new()
            } else if context.rng().random() {
                self.race.short_tour_both_ways(context)
            } else {
                Vec::from_iter(
                    self.race.lineages.choose(context.rng()).and_then(Lineage::solution).map(reversed),
                )
            };
            self.race.lineages.push(Lineage::new(ratio, starts));
        }
    }

    /// One for each lineage, and then further tries of the best.
    fn subproblems(
        &self,
        count: usize,
        effort: f64,
        state: &RunState,
        context: &mut Context,
    ) -> Vec<Subproblem> {
        let mut subproblems = self.race.subproblems();
        if state.round == 1 {
            subproblems[0].starts.extend(self.race.lineages[0].solution().map(reversed));
        }
        subproblems.resize(count, subproblems[0].clone());
        for (index, posed) in subproblems.iter_mut().enumerate() {
            let wanted = if (1..self.race.lineages.len()).contains(&index) { 0 } else { DONORS };
            let latest = state.results.sample(context.rng(), wanted).filter_map(|results| results.first());
            let donors = latest.map(Evaluated::solution).chain(self.race.short_tours.choose(context.rng()));
            (posed.donors, posed.effort) = (donors.cloned().collect(), effort);
        }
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
