use std::time::Duration;

use bittp_core::plugin::{Child, Estimate};
use bittp_core::prelude::*;
use bittp_core::problem::{Demand, Forms};
use bittp_core::search::Sequence;
use bittp_core::toolkit::sample_any_form;
use bittp_exact::ExactSearch;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Proven optima, by dynamic programming with bounds: over all tours of a small instance, or on one tour of any length.
///
/// Any subproblem is in reach up to about 22 cities, and the least time in a band up to about 50. Under the scalarizer `proof` the score is in reach up to about 100, and a close bound up
/// to some hundreds. Where time or memory ends the proof, it gives its best solution and a bound.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Exact {
    /// Whether to choose only the items, for the tour of `--start` in its direction.
    keep_tour: bool,
    /// The most memory for the tables of one call. With less, the bounds are weaker and a proof takes longer.
    #[schemars(range(min = 1, max = 10_000_000))]
    memory_mb: usize,
    /// The sampler for subproblems that demand no proof, unless the tour is kept. If unset, these are solved exactly too.
    search: Option<Box<dyn Sampler>>,
}

impl Default for Exact {
    fn default() -> Self {
        Self { keep_tour: false, memory_mb: 3000, search: None }
    }
}

register!(Sampler, Exact);

#[typetag::serde(name = "exact")]
impl Sampler for Exact {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        match &mut self.search {
            Some(search) if subproblem.demand == Demand::Search && !self.keep_tour => {
                context.call_child("search", |context| sample_any_form(search.as_mut(), subproblem, context))
            }
            _ => Ok(ExactSearch::new(self.keep_tour, self.memory_mb).sample(subproblem, context)),
        }
    }

    fn takes(&self) -> Forms {
        Forms::TIME_CAP_AND_REFERENCE
    }

    fn children(&self) -> Vec<Child> {
        self.search.iter().filter(|_| !self.keep_tour).map(|search| search.as_child("search")).collect()
    }

    fn keeps_tour(&self) -> bool {
        self.keep_tour
    }

    fn proof_obstacle(&self, instance: &Instance, time_left: Option<Duration>) -> Option<String> {
        let is_searching = self.search.is_some() && !self.keep_tour;
        ExactSearch::new(self.keep_tour, self.memory_mb)
            .obstacle(instance, time_left)
            .filter(|_| is_searching)
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        let Some(search) = &self.search else { return Ok(()) };
        search.check(plan).map_err(|refusal| refusal.within("search"))
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        let Some(search) = &mut self.search else { return Ok(()) };
        search.prepare(plan).map_err(|refusal| refusal.within("search"))
    }

    fn estimate(&self, instance: &Instance, subproblem: &Subproblem) -> Option<Estimate> {
        let is_searched = subproblem.demand == Demand::Search && !self.keep_tour;
        let search = self.search.as_ref().filter(|_| is_searched)?;
        if search.takes().cover(subproblem) {
            return search.estimate(instance, subproblem);
        }
        let step =
            search.estimate(instance, &Subproblem::banded(ProfitBand { min: 1, ..ProfitBand::ANY }))?;
        Some(step.times(Sequence::LENGTH.into()).at_least(step.solver_secs))
    }
}
