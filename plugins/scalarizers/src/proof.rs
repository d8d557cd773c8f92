use bittp_core::plugin::{Child, Filling};
use bittp_core::prelude::*;
use bittp_core::problem::Demand;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::adaptive::Adaptive;
use crate::goal::Goal;
use crate::renting_ratio::RentingRatio;

/// Up to this many cities, a few rounds of search are enough.
const MOST_CITIES_OF_A_SMALL_INSTANCE: usize = 24;
/// The search's share of a time limit: on a small instance, at the most on a larger one, and where the proof is out of reach.
const SMALL_SHARE: f64 = 0.25;
const LARGER_SHARE: f64 = 0.1;
const SHARE_OUT_OF_REACH: f64 = 0.9;
/// On a larger one it takes no longer than this: for each triple of cities for the score, and for each pair for the front.
const SCORE_SECS_PER_TRIPLE: f64 = 2e-6;
const FRONT_SECS_PER_PAIR: f64 = 1e-2;
const LEAST_ROUND_SHARE: f64 = 1e-3;

/// Searches as another scalarizer does, and then demands a proof, which takes the sampler `exact`.
///
/// A tour that is kept needs no search.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Proof {
    /// What to prove: the whole front, or the best score.
    goal: Goal,
    /// For the score: the price of a unit of time. If unset, the instance's.
    #[schemars(range(min = 0.0, max = 1e15))]
    ratio: Option<f64>,
    /// The most rounds of search on up to 24 cities, where they get up to a quarter of a time limit. On more it gets up to a tenth.
    #[schemars(range(min = 0, max = 1_000_000_000))]
    search_rounds: u64,
    /// The scalarizer of that search. If unset, `adaptive` for the front and `renting-ratio` for the score.
    search: Option<Box<dyn Scalarizer>>,
    /// The round of the proof, at the latest.
    #[serde(skip)]
    last_round: u64,
}

impl Default for Proof {
    fn default() -> Self {
        Self { goal: Goal::Front, ratio: None, search_rounds: 20, search: None, last_round: 0 }
    }
}

register!(Scalarizer, Proof);

fn is_small(instance: &Instance) -> bool {
    instance.city_count() <= MOST_CITIES_OF_A_SMALL_INSTANCE
}

impl Proof {
    fn search_share(&self, state: &RunState, context: &Context) -> f64 {
        let cities = context.instance().city_count() as f64;
        let per_pair =
            if self.goal == Goal::Score { SCORE_SECS_PER_TRIPLE * cities } else { FRONT_SECS_PER_PAIR };
        let secs = per_pair * cities * cities;
        match context.run_time_left() {
            _ if is_small(context.instance()) => SMALL_SHARE,
            Some(left) if !state.proof_is_out_of_reach => {
                LARGER_SHARE.min(secs * (1.0 - state.progress) / left.as_secs_f64())
            }
            _ => SHARE_OUT_OF_REACH,
        }
    }

    fn usual_search(&self) -> Box<dyn Scalarizer> {
        match self.goal {
            Goal::Front => Box::new(Adaptive::default()),
            Goal::Score => Box::new(RentingRatio::at(self.ratio)),
        }
    }
}

#[typetag::serde(name = "proof")]
impl Scalarizer for Proof {
    fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError> {
        let (instance, share) = (context.instance(), self.search_share(state, context));
        let is_knapsack = self.score_ratio(instance) == Some(0.0) && context.knapsack_optimum().is_proven();
        // Only a round of search shows whether the proof is in reach, so a long set-up must not use up the search's share.
        let is_untried = state.round == 0 && !is_small(instance);
        if state.round > self.last_round {
            return Ok(Round::finished());
        } else if let Some(search) = &mut self.search
            && !is_knapsack
            && state.round < self.last_round
            && (context.time_left().is_none() || state.progress < share || is_untried)
        {
            // The search plans as if its share were the whole time limit.
            let (mut seen, left) = (*state, (share - state.progress) / (1.0 - state.progress));
            seen.progress =
                (seen.progress / if context.time_left().is_some() { share } else { 1.0 }).min(1.0);
            let round = context.with_share(left, |context| {
                context.call_child("search", |context| search.next_round(&seen, context))
            })?;
            if !round.subproblems.is_empty() {
                let share = (share * round.time_share).min((share - state.progress).max(LEAST_ROUND_SHARE));
                return Ok(round.with_time_share(share));
            }
        }
        self.last_round = state.round;
        let (mut posed, demand) = match self.score_ratio(instance) {
            Some(ratio) => (Subproblem::weighted(ratio, 1.0), Demand::Optimum),
            None => (Subproblem::weighted(1.0, 0.0), Demand::WholeFront),
        };
        posed.demand = demand;
        Ok(Round::new(vec![posed.with_starts(state.front.iter().map(|known| known.solution().clone()))]))
    }

    fn score_ratio(&self, instance: &Instance) -> Option<f64> {
        self.goal.score_ratio(self.ratio, instance)
    }

    fn uses_bands(&self) -> bool {
        self.search.as_ref().is_some_and(|search| search.uses_bands())
    }

    fn uses_caps_or_references(&self) -> bool {
        self.search.as_ref().is_some_and(|search| search.uses_caps_or_references())
    }

    fn filling(&self) -> Option<Filling> {
        let search = self.search.clone().unwrap_or_else(|| self.usual_search());
        let (Filling { refiner, options_without }, own_type) =
            (search.filling()?, ("type".to_owned(), search.typetag_name().into()));
        let within = [own_type]
            .into_iter()
            .chain(options_without)
            .map(|(key, value)| (format!("search.{key}"), value));
        Some(Filling { refiner, options_without: within.collect() })
    }

    fn asks_for_proof(&self) -> bool {
        true
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        self.goal.check(self.ratio, plan)?;
        let Some(search) = &self.search else { return Ok(()) };
        search.check(plan).map_err(|refusal| refusal.within("search"))?;
        match plan.instance.and_then(|instance| search.score_ratio(instance).zip(self.score_ratio(instance)))
        {
            _ if search.asks_for_proof() => Err(Refusal::new(
                "search",
                "it asks for a proof itself",
                "name one that only searches, such as `adaptive`",
            )),
            Some((searched, proven)) if searched != proven => {
                let cause =
                    format!("it searches at the renting ratio {searched}, and the proof is for {proven}");
                Err(Refusal::new("search", cause, "give both the same `ratio`"))
            }
            _ => Ok(()),
        }
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        let wanted = if plan.instance.is_none_or(is_small) { self.search_rounds } else { u64::MAX };
        self.last_round =
            if plan.keeps_tour { 0 } else { wanted.min(plan.rounds.map_or(u64::MAX, |rounds| rounds - 1)) };
        let usual = self.usual_search();
        self.search.get_or_insert(usual).prepare(plan).map_err(|refusal| refusal.within("search"))
    }

    fn children(&self) -> Vec<Child> {
        self.search.iter().map(|search| search.as_child("search")).collect()
    }
}
