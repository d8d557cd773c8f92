//! The QUBO solver of a config, ready to be called.

use std::path::Path;
use std::sync::Arc;

use bittp_config::ConfigLayers;
use bittp_core::plugin::host::{AnyComponent, Charges};
use bittp_core::plugin::{Cost, Kind, Plan, PluginError, QuboSolver, Refusal};
use bittp_core::problem::{Instance, Thief};
use bittp_files::InputError;
use bittp_qubo::QuboSampler;
use bittp_run::DetachedCall;
use bittp_runner::{Preset, SolverControl};
use serde_json::{Value, json};

use super::calls::Outcome;
use super::folder::Window;

/// The config whose sampler holds a solver. A `file` need not name the sampler.
pub fn solver_layers(file: Option<&Path>) -> Result<ConfigLayers, InputError> {
    Preset::with_file_over(None, file, |base| base.set("solve-windows", "sampler.type=qubo"))
}

pub struct PreparedSolver {
    pub name: String,
    pub(super) solver: Box<dyn QuboSolver>,
    pub(super) bundle: usize,
    pub(super) seed: u64,
    /// The config's `sampler.max_variables`, if the user has set it.
    given_size: Option<usize>,
    /// Whether the user has said how many reads it makes.
    pub(super) has_given_reads: bool,
    /// Its cap on charges, if it may cost money.
    pub(super) charge_cap_secs: Option<f64>,
    pub(super) charges: Arc<Charges>,
    /// A context needs one, though a QUBO solver never looks at it.
    pub(super) instance: Instance,
    pub(super) outcome: Outcome,
}

impl PreparedSolver {
    /// The solver of the config's sampler. `source` names the config.
    pub fn of(layers: &ConfigLayers, source: &str) -> Result<Self, InputError> {
        let (config, wrong) =
            (layers.build(None)?, |cause: &str, fix: &str| InputError::new(source, cause, fix));
        layers.check_ready()?;
        let sampler = json!(config.sampler);
        let child = config.sampler.children().into_iter().find(|child| child.kind == Kind::QuboSolver);
        let Some((table, child)) =
            child.and_then(|child| Some((sampler[&child.key].as_object()?.clone(), child)))
        else {
            let fix = "use the sampler `qubo`, with yours as `sampler.solver`";
            return Err(wrong("its sampler has no QUBO solver", fix));
        };
        let folder = config.plan(None).config_folder;
        let prepared =
            Self::new(child.label, &child.name, table.into(), config.seed, folder).map_err(|error| {
                wrong(&format!("sampler.{}.{error}", child.key), "correct that, and repeat the command")
            })?;
        let sets = |key| layers.changes(&format!("sampler.{}.{key}", child.key));
        Ok(Self {
            bundle: sampler["bundle"].as_u64().unwrap_or(1) as usize,
            given_size: sampler["max_variables"].as_u64().map(|size| size as usize),
            has_given_reads: ["reads", "options.reads", "options.num_reads"].into_iter().any(sets),
            charge_cap_secs: child.may_charge.then(|| config.charge_cap_secs()),
            charges: Charges::new(config.charge_cap_secs()).into(),
            ..prepared
        })
    }

    pub(super) fn control(control: SolverControl, reads: u64, seed: u64) -> Result<Self, PluginError> {
        let mut options = json!({ "reads": reads });
        control.start.inspect(|&start| options["start"] = start.into());
        Self::new(control.name.to_owned(), control.solver, options, seed, None)
    }

    fn new(
        name: String,
        kind: &str,
        options: Value,
        seed: u64,
        folder: Option<&Path>,
    ) -> Result<Self, PluginError> {
        let thief = Thief { capacity: 0, min_speed: 1.0, max_speed: 1.0 };
        let instance = Instance::with_distances(1, |_, _| 0, Vec::new(), thief)?;
        let mut options = options.as_object().cloned().unwrap_or_default();
        options.shift_remove("type");
        let (mut component, mut plan) =
            (AnyComponent::configured(Kind::QuboSolver, kind, options)?, Plan::default());
        (plan.instance, plan.config_folder) = (Some(&instance), folder);
        component.check_and_prepare(&plan)?;
        let AnyComponent::QuboSolver(solver) = component else {
            return Err(Refusal::new("type", "is no QUBO solver", "name one").into());
        };
        Ok(Self {
            name,
            solver,
            bundle: 1,
            seed,
            given_size: None,
            has_given_reads: false,
            charge_cap_secs: None,
            charges: Arc::default(),
            instance,
            outcome: Outcome::default(),
        })
    }

    /// The size of its windows in a run, if the user or the solver says.
    pub fn window_size(mut self) -> Result<Option<usize>, PluginError> {
        if !self.solver.wants_its_largest() {
            return Ok(self.given_size);
        }
        let most =
            DetachedCall::new(&self.instance, None).run(0, |context| self.solver.max_variables(context)).0?;
        let declared = (most < usize::MAX).then(|| most.min(QuboSampler::MOST_DECLARED));
        Ok(self.given_size.map(|size| size.min(most)).or(declared))
    }

    /// The forecast for the `windows`, if every bundle is as full as it may be.
    pub(super) fn least_charge_secs(&self, windows: &[Window]) -> f64 {
        let alike = windows.chunk_by(|a, b| size_class(a) == size_class(b));
        let jobs = alike.flat_map(|alike| alike.chunks(self.bundle)).filter_map(|job| {
            self.solver.estimate_bundle(job.iter().map(|window| window.variables).min()?, job.len())
        });
        jobs.map(|job| job.solver_secs).sum()
    }

    /// Whether it says that it may cost money, or has done so.
    pub(super) fn is_paid(&self) -> bool {
        self.charge_cap_secs.is_some() || self.outcome.cost != Cost::default()
    }
}

/// The least of 16, 32, 64 and so on that holds its variables.
pub fn size_class(window: &Window) -> usize {
    window.variables.next_power_of_two().max(16)
}
