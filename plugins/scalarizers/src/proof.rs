use bittp_core::plugin::Child;
use bittp_core::prelude::*;
use bittp_core::problem::Demand;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::adaptive::Adaptive;
use crate::goal::Goal;
use crate::renting_ratio::RentingRatio;

/// Beyond this many cities a proof over all tours seldom finishes, so the search gets nearly all the time.
const MOST_CITIES_IN_REACH: usize = 24;
const SEARCH_SHARE_IN_REACH: f64 = 0.25;
const SEARCH_SHARE_OUT_OF_REACH: f64 = 0.9;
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
    ratio: Option<f64>,
    /// The most rounds of search, where a proof is in reach. They get up to a quarter of a time limit.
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

fn is_in_reach(instance: &Instance) -> bool {
    instance.city_count() <= MOST_CITIES_IN_REACH
}

impl Proof {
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
        let instance = context.instance();
        let share = if is_in_reach(instance) { SEARCH_SHARE_IN_REACH } else { SEARCH_SHARE_OUT_OF_REACH };
        if state.round > self.last_round {
            return Ok(Round::finished());
        } else if let Some(search) = &mut self.search
            && state.round < self.last_round
            && (context.time_left().is_none() || state.progress < share)
        {
            // The search plans as if its share were the whole time limit.
            let (mut seen, left) = (*state, (share - state.progress) / (1.0 - state.progress));
            seen.progress /= if context.time_left().is_some() { share } else { 1.0 };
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

    fn asks_for_proof(&self) -> bool {
        true
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        self.goal.check(self.ratio, plan)?;
        Refusal::unless_within("search_rounds", self.search_rounds, 0..=1_000_000_000)?;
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
        let wanted = if plan.instance.is_none_or(is_in_reach) { self.search_rounds } else { u64::MAX };
        self.last_round =
            if plan.keeps_tour { 0 } else { wanted.min(plan.rounds.map_or(u64::MAX, |rounds| rounds - 1)) };
        let usual = self.usual_search();
        self.search.get_or_insert(usual).prepare(plan).map_err(|refusal| refusal.within("search"))
    }

    fn children(&self) -> Vec<Child> {
        self.search.iter().map(|search| search.as_child("search")).collect()
    }
}
