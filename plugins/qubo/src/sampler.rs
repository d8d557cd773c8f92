use bittp_core::plugin::host::Usage;
use bittp_core::plugin::{Child, Estimate};
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use bittp_quadratic::WindowSearch;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::annealing::Annealing;

/// Samples with any QUBO solver: a tiny instance whole, and any other through windows of the tour and the items.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct QuboSampler {
    /// The most variables in a QUBO, if the solver takes that many. If unset, as many as the solver declares, up to 5,000.
    #[schemars(range(min = WindowSearch::FEWEST_VARIABLES, max = 10_000))]
    max_variables: Option<usize>,
    /// The most variables in a QUBO if neither `max_variables` nor the solver says.
    #[schemars(range(min = WindowSearch::FEWEST_VARIABLES, max = 10_000))]
    usual_variables: usize,
    /// The QUBOs per call. If unset, enough to cover tour and items a few times, and under a time limit more for a first tour.
    #[schemars(range(min = 1, max = 1_000_000_000))]
    windows: Option<u32>,
    /// If set, the windows of a call that has no start and asks only for the shortest tour, on which later calls build.
    #[schemars(range(min = 1, max = 1_000_000_000))]
    tour_windows: Option<u32>,
    /// The independent windows that share each call of the solver, for one with a high cost per call.
    #[schemars(range(min = 1, max = 1000))]
    bundle: usize,
    /// The most pieces of the tour that a window puts in another order. It takes twice their square in variables.
    #[schemars(range(min = 1, max = 100))]
    max_pieces: usize,
    /// Whether to take only each QUBO's sample of least energy. Otherwise the exact objective chooses among all, which is a search in itself.
    least_energy_only: bool,
    /// What the search starts from. `"tuned"` leaves little for the solver to find.
    start: Start,
    /// The QUBO solver: a table with its `type` and options.
    pub solver: Box<dyn QuboSolver>,
}

impl Default for QuboSampler {
    fn default() -> Self {
        Self {
            max_variables: None,
            usual_variables: 100,
            windows: None,
            tour_windows: None,
            bundle: 1,
            max_pieces: WindowSearch::USUAL_PIECES,
            least_energy_only: false,
            start: Start::Plain,
            solver: Box::new(Annealing::default()),
        }
    }
}

register!(Sampler, QuboSampler);

impl QuboSampler {
    /// A dense QUBO of this size takes about 400 MB.
    pub const MOST_DECLARED: usize = 5000;

    fn size_for(&self, declared: Option<usize>) -> usize {
        let wanted =
            declared.filter(|_| self.solver.wants_its_largest()).map(|size| size.min(Self::MOST_DECLARED));
        self.max_variables.or(wanted).unwrap_or(self.usual_variables).max(WindowSearch::FEWEST_VARIABLES)
    }

    fn search(&self, max_variables: usize) -> WindowSearch {
        WindowSearch::new(max_variables, self.windows, self.start)
            .with_tour_windows(self.tour_windows)
            .with_bundle(self.bundle)
            .with_max_pieces(self.max_pieces)
            .with_least_energy_only(self.least_energy_only)
    }
}

#[typetag::serde(name = "qubo")]
impl Sampler for QuboSampler {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let declared = self.solver.wants_its_largest().then(|| self.solver.max_variables(context));
        let declared = declared
            .transpose()
            .map_err(|error| format!("its solver `{}` failed: {error}", self.solver.label()))?;
        let declared = declared.filter(|&size| size < usize::MAX);
        let size = self.size_for(declared);
        context.add_usage("solver", Usage { max_variables: declared, ..Usage::default() });
        if let Some(most) = declared.filter(|&most| most > size && self.max_variables.is_none()) {
            context.note(format!(
                "the solver takes {most} variables, and gets {size} unless `max_variables` is set"
            ));
        }
        self.search(size).sample(self.solver.as_mut(), subproblem, context)
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        self.solver.check(plan).map_err(|refusal| refusal.within("solver"))
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.solver.prepare(plan).map_err(|refusal| refusal.within("solver"))
    }

    fn children(&self) -> Vec<Child> {
        vec![self.solver.as_child("solver")]
    }

    fn calls_in_flight(&self) -> Option<usize> {
        self.solver.calls_in_flight()
    }

    fn estimate(&self, instance: &Instance, subproblem: &Subproblem) -> Option<Estimate> {
        // Offline, only what the config declares is known.
        let declared = serde_json::json!(self.solver)["max_variables"].as_u64().map(|size| size as usize);
        self.search(self.size_for(declared)).estimate(self.solver.as_ref(), instance, subproblem)
    }
}
