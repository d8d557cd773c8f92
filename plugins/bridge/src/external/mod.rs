//! A plugin in a subprocess.

mod child;
mod conversation;
mod pool;
mod protocol;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use bittp_core::abi::SolutionIds;
use bittp_core::plugin::host::Claims;
use bittp_core::plugin::{Child, Estimate, Kind};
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

use crate::claims::{ScoreRatio, refuse_misplaced};
use crate::link::{Answer, Described, Link, Request, config_folder, plan_fields};
use crate::programs::{OWN_PYTHON, find_program, program_named};

const DIMOD_ADAPTER: &str = include_str!("../../python/dimod_solver.py");
/// Imports cannot be cut short.
const STARTING_GRACE: Duration = Duration::from_secs(3);
/// A check's run ends at once, and slow imports must not fail it.
const STARTING_GRACE_IN_A_CHECK: Duration = Duration::from_secs(8);

crate::with_claims! {
    /// Starts a plugin as a subprocess, and so runs that command.
    #[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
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
    } and {
        /// Under a budget in rounds, a call that takes longer than this counts as hung.
        #[schemars(with = "f64", range(min = 0.001, max = 1e9))]
        timeout_secs: Timeout,
        /// For a sampler: the start that bittp makes for it, and puts first among the subproblem's starts. If unset, none.
        start: Option<Start>,
        #[serde(skip)]
        pool: Option<Arc<Pool>>,
        #[serde(skip)]
        kept_child: conversation::KeptChild,
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(transparent)]
struct Timeout(f64);

impl Default for Timeout {
    fn default() -> Self {
        Self(600.0)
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
        self.kept_child.call(pool, request, &self.ids, context)
    }

    fn check_as(&self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        let has_stray_arguments = !self.dimod_arguments.is_empty() && self.dimod.is_none();
        refuse_misplaced([
            ("dimod", self.dimod.is_some() && kind != Kind::QuboSolver, "the `solver` of the `qubo` sampler"),
            ("dimod_arguments", has_stray_arguments, "a solver with `dimod`"),
        ])?;
        self.check_claims(kind, plan)?;
        if self.command.is_empty() && self.dimod.is_none() {
            return Err(Refusal::new("command", "is missing", r#"give it as in ["python3", "plugin.py"]"#));
        }
        Ok(())
    }

    fn prepare_as(&mut self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        let program = self.program(plan);
        if !program.is_file() && find_program(&program, &config_folder(plan)).is_none() {
            let fix = "give the program and each argument as a string of its own; a path starts from the config's folder";
            return Err(Refusal::new("command", format!("there is no program `{}`", program.display()), fix));
        }
        let Some(instance) = plan.instance else { return Ok(()) };
        let mut arguments: Vec<String> = self.command.iter().skip(1).cloned().collect();
        if let Some(sampler) = &self.dimod {
            let constructed_with = json!(self.dimod_arguments).to_string();
            arguments.extend(["-c", DIMOD_ADAPTER, sampler, &constructed_with].map(str::to_owned));
        }
        let launch = Launch {
            program,
            arguments,
            folder: config_folder(plan),
            greeting: protocol::greeting(kind, &self.options, instance).into(),
            plan: plan_fields(plan),
            timeout: Duration::from_secs_f64(self.timeout_secs.0),
            starting_grace: if plan.is_a_check { STARTING_GRACE_IN_A_CHECK } else { STARTING_GRACE },
            keeps_state: matches!(kind, Kind::Scalarizer | Kind::ParetoArchive),
            is_remote: self.calls_in_flight.is_some()
                || self.remote_estimate.is_some()
                || self.claims(None).may_charge,
        };
        let pool = Pool::new(launch).map_err(|error| {
            let cause = format!("bittp.py cannot be put in a temporary folder: {error}");
            Refusal::new("command", cause, "set TMPDIR (on Windows, TMP)")
        })?;
        if let Some((calls, cancel)) = plan.head_start {
            pool.start_ahead(if pool.launch.keeps_state { 1 } else { calls }, cancel);
        }
        self.pool = Some(Arc::new(pool));
        Ok(())
    }

    fn claims(&self, instance: Option<&Instance>) -> Claims {
        let may_charge = self.may_charge || self.dimod.as_deref().is_some_and(|path| !is_classical(path));
        Claims { may_charge, ..self.configured_claims(instance) }
    }

    fn name(&self) -> String {
        self.dimod.clone().unwrap_or_else(|| self.command.join(" "))
    }
}
