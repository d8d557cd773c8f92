//! A plugin in a subprocess.

mod child;
mod conversation;
mod pool;
mod protocol;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use bittp_core::abi::{Held, Shelf};
use bittp_core::plugin::{Child, Kind};
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

pub use child::end_children;
pub use pool::PYTHON_MODULE;
use pool::{Launch, Pool};
#[cfg(any(test, fuzzing))]
pub use protocol::fuzz;

use crate::claims::{Claims, RemoteEstimate, ScoreRatio, is_false, refuse_misplaced};
use crate::link::{Answer, Link, Request, config_folder, plan_fields};
use crate::programs::{OWN_PYTHON, can_start, program_named};

const DIMOD_ADAPTER: &str = include_str!("../../python/dimod_solver.py");
/// Imports cannot be cut short.
const STARTING_GRACE: Duration = Duration::from_secs(3);
/// A check's run ends at once, and slow imports must not fail it.
const STARTING_GRACE_IN_A_CHECK: Duration = Duration::from_secs(8);

/// Starts a plugin as a subprocess, and so runs that command.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct External {
    /// The program and its arguments. It runs in the config's folder, without a shell.
    command: Vec<String>,
    /// For a QUBO solver: the import path of a dimod sampler. `command` then names just the Python, by default the one that bittp runs in, or else the one on the path.
    dimod: Option<String>,
    /// The plugin's own options, or the arguments of the dimod sampler's `sample`.
    options: Map<String, Value>,
    /// The arguments of the dimod sampler's constructor.
    dimod_arguments: Map<String, Value>,
    /// For a QUBO solver: the most variables that it takes. If unset, what the plugin says.
    max_variables: Option<usize>,
    /// For a scalarizer: whether it poses subproblems of the form "least time within a profit band".
    uses_bands: bool,
    /// For a sampler or QUBO solver that mostly waits: the processes to run at once. If unset, one per thread.
    calls_in_flight: Option<usize>,
    /// Under a budget in rounds, a call that takes longer than this counts as hung.
    timeout_secs: f64,
    /// For a sampler: the start that bittp makes for it, and puts first among the subproblem's starts. If unset, none.
    start: Option<Start>,
    /// For a scalarizer that spends the run on the score: the renting ratio, or "instance" for the instance's.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<f64>")]
    score_ratio: Option<ScoreRatio>,
    /// For a scalarizer: whether it poses a subproblem that demands a proof.
    #[serde(skip_serializing_if = "is_false")]
    #[schemars(extend("default" = false))]
    asks_for_proof: bool,
    /// For a sampler: whether it only packs the tour that the run starts from.
    #[serde(skip_serializing_if = "is_false")]
    #[schemars(extend("default" = false))]
    keeps_tour: bool,
    /// For a refiner: whether its result may cost more than its start, if it has more profit within the band.
    #[serde(skip_serializing_if = "is_false")]
    #[schemars(extend("default" = false))]
    trades_time_for_profit: bool,
    /// For a refiner: whether its work is to offer solutions around its start.
    #[serde(skip_serializing_if = "is_false")]
    #[schemars(extend("default" = false))]
    fills_front: bool,
    /// For a sampler or QUBO solver that is charged for: the `solver_secs` of a call, and the `charge_cap_secs` of a run unless the user sets a cap.
    #[serde(skip_serializing_if = "Option::is_none")]
    remote_estimate: Option<RemoteEstimate>,
    /// Whether its calls may cost money although it has no `remote_estimate`.
    #[serde(skip_serializing_if = "is_false")]
    #[schemars(extend("default" = false))]
    may_charge: bool,
    /// Its parts that get a row in the run record, each with a `key`, a `kind`, a `name` and perhaps a `removal`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(with = "Vec<Map<String, Value>>")]
    child_components: Vec<Held>,
    #[serde(skip)]
    pool: Option<Arc<Pool>>,
    #[serde(skip)]
    shelf: Shelf,
    #[serde(skip)]
    seat: conversation::Seat,
}

impl Default for External {
    fn default() -> Self {
        let (command, dimod, options, dimod_arguments, uses_bands, calls_in_flight, pool, shelf, seat) =
            Default::default();
        Self {
            command,
            dimod,
            options,
            dimod_arguments,
            max_variables: None,
            uses_bands,
            calls_in_flight,
            timeout_secs: 600.0,
            start: None,
            score_ratio: None,
            asks_for_proof: false,
            keeps_tour: false,
            trades_time_for_profit: false,
            fills_front: false,
            remote_estimate: None,
            may_charge: false,
            child_components: Vec::new(),
            pool,
            shelf,
            seat,
        }
    }
}

crate::every_kind!(External, "external");

/// Whether the dimod sampler at this import path is of a package that only computes on this machine.
pub fn is_classical(import_path: &str) -> bool {
    let has = |package| import_path.strip_prefix(package).is_some_and(|rest| rest.starts_with(['.', ':']));
    ["dimod", "dwave.samplers", "neal", "openjij"].into_iter().any(has)
}

impl External {
    fn program(&self, plan: &Plan) -> PathBuf {
        match self.command.first() {
            None => OWN_PYTHON.get().cloned().unwrap_or_else(|| program_named("python3")),
            Some(path) if Path::new(path).components().count() > 1 => config_folder(plan).join(path),
            Some(name) => program_named(name),
        }
    }
}

impl Link for External {
    fn call(&mut self, request: Request, context: &mut Context) -> Result<Answer, PluginError> {
        if matches!(request, Request::MaxVariables) && self.max_variables.is_some() {
            return Ok(Answer { max_variables: self.max_variables, ..Answer::default() });
        }
        let pool = self.pool.as_ref().ok_or("it was not prepared for an instance")?;
        self.seat.call(pool, request, &self.shelf, context)
    }

    fn shelf(&mut self) -> &mut Shelf {
        &mut self.shelf
    }

    fn check_as(&self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        let misplaced = [
            ("dimod", self.dimod.is_some() && kind != Kind::QuboSolver, "the `solver` of the `qubo` sampler"),
            (
                "dimod_arguments",
                !self.dimod_arguments.is_empty() && self.dimod.is_none(),
                "a solver with `dimod`",
            ),
        ];
        refuse_misplaced(misplaced)?;
        self.claims().check(kind, plan)?;
        Refusal::unless_within("timeout_secs", self.timeout_secs, 0.001..=1e9)?;
        if self.command.is_empty() && self.dimod.is_none() {
            return Err(Refusal::new("command", "is missing", r#"give it as in ["python3", "plugin.py"]"#));
        }
        Ok(())
    }

    fn prepare_as(&mut self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        let program = self.program(plan);
        if !can_start(&program) {
            let fix = "give the program and each argument as a string of its own; a path starts from the config's folder";
            return Err(Refusal::new("command", format!("there is no program `{}`", program.display()), fix));
        }
        let Some(instance) = plan.instance else { return Ok(()) };
        let mut arguments: Vec<String> = self.command.iter().skip(1).cloned().collect();
        if let Some(sampler) = &self.dimod {
            arguments.extend([
                "-c".into(),
                DIMOD_ADAPTER.into(),
                sampler.clone(),
                json!(self.dimod_arguments).to_string(),
            ]);
        }
        let launch = Launch {
            program,
            arguments,
            folder: config_folder(plan),
            greeting: protocol::greeting(kind, &self.options, instance).into(),
            plan: plan_fields(plan),
            timeout: Duration::from_secs_f64(self.timeout_secs),
            starting_grace: if plan.is_a_check { STARTING_GRACE_IN_A_CHECK } else { STARTING_GRACE },
            keeps_state: matches!(kind, Kind::Scalarizer | Kind::ParetoArchive),
            is_remote: self.calls_in_flight.is_some()
                || self.remote_estimate.is_some()
                || self.claims().may_charge,
        };
        let unwritable = |error| {
            Refusal::new(
                "command",
                format!("bittp.py cannot be put in a temporary folder: {error}"),
                "set TMPDIR (on Windows, TMP)",
            )
        };
        let pool = Pool::new(launch).map_err(unwritable)?;
        if let Some((calls, cancel)) = plan.head_start {
            pool.start_ahead(if pool.launch.keeps_state { 1 } else { calls }, cancel);
        }
        self.pool = Some(Arc::new(pool));
        Ok(())
    }

    fn claims(&self) -> Claims {
        Claims {
            uses_bands: self.uses_bands,
            score_ratio: self.score_ratio,
            asks_for_proof: self.asks_for_proof,
            keeps_tour: self.keeps_tour,
            calls_in_flight: self.calls_in_flight,
            estimate: self.remote_estimate,
            may_charge: self.may_charge || self.dimod.as_deref().is_some_and(|path| !is_classical(path)),
            max_variables: self.max_variables,
            trades_time_for_profit: self.trades_time_for_profit,
            fills_front: self.fills_front,
        }
    }

    fn holds(&self) -> Vec<Child> {
        self.child_components.iter().map(Held::among_options).collect()
    }

    fn start(&self) -> Option<Start> {
        self.start
    }

    fn name(&self) -> String {
        self.dimod.clone().unwrap_or_else(|| self.command.join(" "))
    }
}
