use bittp_core::plugin::{Child, Estimate, Removal};
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use bittp_quadratic::WindowSearch;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::qpu::Qpu;

/// Solves windows of the tour and the items on a quantum processor: the `qubo` sampler with the `qpu` solver. It is charged for.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct QpuDirect {
    /// The most variables in a window, if the processor holds that many. More need longer chains, which break more often.
    #[schemars(range(min = WindowSearch::FEWEST_VARIABLES, max = 10_000))]
    max_variables: usize,
    /// The windows per call. They go in jobs of `bundle` each.
    #[schemars(range(min = 1, max = 1_000_000_000))]
    windows: u32,
    /// If set, the windows of a call that has no start and asks only for the shortest tour, on which later calls build.
    #[schemars(range(min = 1, max = 1_000_000_000))]
    tour_windows: Option<u32>,
    /// The independent windows in a job, each on qubits of its own, or as many as the processor holds.
    #[schemars(range(min = 1, max = 1000))]
    bundle: usize,
    /// Whether to take only each window's sample of least energy. Otherwise the exact objective chooses among all.
    least_energy_only: bool,
    /// What the search starts from. `"tuned"` leaves little for the solver to find.
    start: Start,
    /// The options of the `qpu` solver.
    qpu: Qpu,
}

impl Default for QpuDirect {
    fn default() -> Self {
        Self {
            max_variables: 49,
            windows: 10,
            tour_windows: None,
            bundle: 1,
            least_energy_only: false,
            start: Start::Plain,
            qpu: Qpu::default(),
        }
    }
}

register!(Sampler, QpuDirect);

impl QpuDirect {
    fn search(&self) -> WindowSearch {
        WindowSearch::new(self.max_variables, Some(self.windows), self.start)
            .with_tour_windows(self.tour_windows)
            .with_bundle(self.bundle)
            .with_least_energy_only(self.least_energy_only)
            .with_solver_key("qpu")
    }
}

#[typetag::serde(name = "qpu-direct")]
impl Sampler for QpuDirect {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        self.search().sample(&mut self.qpu, subproblem, context)
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        self.qpu.check(plan).map_err(|refusal| refusal.within("qpu"))
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.qpu.prepare(plan).map_err(|refusal| refusal.within("qpu"))
    }

    fn children(&self) -> Vec<Child> {
        let Self { max_variables, windows, tour_windows, bundle, least_energy_only, start, .. } = self;
        let mut table = serde_json::json!({
            "type": "qubo",
            "max_variables": max_variables,
            "windows": windows,
            "bundle": bundle,
            "least_energy_only": least_energy_only,
            "start": start,
        });
        tour_windows.inspect(|&count| table["tour_windows"] = count.into());
        let solver: &dyn QuboSolver = &self.qpu;
        vec![solver.as_child("qpu").with_removal(Removal::Recast { table, key: "solver".into() })]
    }

    fn calls_in_flight(&self) -> Option<usize> {
        self.qpu.calls_in_flight()
    }

    fn estimate(&self, instance: &Instance, subproblem: &Subproblem) -> Option<Estimate> {
        self.search().estimate(&self.qpu, instance, subproblem)
    }
}
