//! The component `python`: a function in this interpreter. `bittp/_functions.py` is its other half.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

use bittp_bridge::host::{
    Answer, Claims, Link, RemoteEstimate, Request, ScoreRatio, config_folder, is_false, plan_fields,
};
use bittp_core::abi::{Held, Shelf};
use bittp_core::plugin::{Child, Kind};
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use pyo3::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::calls::call_method;
use crate::context::Lent;
use crate::instance::Problem;
use crate::unread;
use crate::values::{self, Object};

/// Calls a Python function in this process, and so runs its code. Only the Python package has it.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Function {
    /// The function, as `module:name`. The config's folder is searched too.
    function: String,
    /// The module's file, if Python would not find it.
    file: Option<PathBuf>,
    /// The function's keyword arguments.
    options: Map<String, Value>,
    /// For a sampler: the start that bittp makes for it, and puts first among the subproblem's starts. If unset, none.
    start: Option<Start>,
    /// For a scalarizer: whether it poses subproblems of the form "least time within a profit band".
    uses_bands: bool,
    /// For a QUBO solver: the most variables that it takes.
    max_variables: Option<usize>,
    /// For a sampler or QUBO solver that mostly waits: the calls to run at once. If unset, one per thread.
    calls_in_flight: Option<usize>,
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
    #[serde(skip, default = "current_session")]
    session: Option<Arc<Py<PyAny>>>,
    #[serde(skip)]
    caller: Option<Arc<Py<PyAny>>>,
    /// An archive's list of points.
    #[serde(skip)]
    held: Option<Arc<Py<PyAny>>>,
    #[serde(skip)]
    shelf: Shelf,
}

bittp_bridge::every_kind!(Function, "python");

thread_local! {
    static SESSION: RefCell<Option<Arc<Py<PyAny>>>> = const { RefCell::new(None) };
}

fn current_session() -> Option<Arc<Py<PyAny>>> {
    SESSION.with_borrow(Clone::clone)
}

/// The functions in any config that `work` builds belong to `session`, which knows those that cannot be imported and collects their
/// exceptions. It is no key of the config, since that is saved.
pub fn in_session<T>(session: Py<PyAny>, work: impl FnOnce() -> T) -> T {
    let outer = SESSION.replace(Some(session.into()));
    let result = work();
    SESSION.set(outer);
    result
}

impl Link for Function {
    fn call(&mut self, request: Request, context: &mut Context) -> Result<Answer, PluginError> {
        let caller = self.caller.clone().ok_or("it was not prepared for an instance")?;
        let may_come_back_empty =
            matches!(request, Request::Sample(_) | Request::Refine(..) | Request::Solve(_));
        let answer = |py: Python| {
            self.answer(caller.bind(py), request, context).or_else(|error| {
                let (message, told) =
                    (error.to_string(), call_method(caller.bind(py), "failed", (error.into_value(py),)));
                match told.and_then(|was_interrupted| was_interrupted.extract()) {
                    Ok(true) if may_come_back_empty => Ok(Answer::default()),
                    _ => Err(message.into()),
                }
            })
        };
        Python::try_attach(answer).unwrap_or_else(|| Err("Python is shutting down".into()))
    }

    fn shelf(&mut self) -> &mut Shelf {
        &mut self.shelf
    }

    fn check_as(&self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        if self.function.is_empty() {
            return Err(Refusal::new("function", "is missing", "give it as `module:name`"));
        }
        self.claims().check(kind, plan)
    }

    fn prepare_as(&mut self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        let mut keys = json!(self);
        keys["plan"] = plan_fields(plan);
        let caller = Python::try_attach(|py| {
            let problem = plan
                .instance
                .filter(|_| self.session.is_none())
                .map(|instance| Problem::from(instance.clone()));
            let arguments =
                (kind.to_string(), keys.to_string(), config_folder(plan), problem, self.session.as_deref());
            call_method(py.import("bittp._functions")?.as_any(), "caller_of", arguments).map(Bound::unbind)
        });
        let caller = caller
            .ok_or_else(|| Refusal::new("function", "Python is shutting down", "solve before it does"))?;
        let fix =
            "name a function that can be imported, and that takes the arguments of its kind and its options";
        self.caller = Some(caller.map_err(|error| Refusal::new("function", error.to_string(), fix))?.into());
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
            may_charge: self.may_charge,
            max_variables: self.max_variables,
            trades_time_for_profit: self.trades_time_for_profit,
            fills_front: self.fills_front,
        }
    }

    fn holds(&self) -> Vec<Child> {
        self.child_components.iter().map(Held::among_options).collect()
    }

    fn name(&self) -> String {
        self.function.clone()
    }

    fn start(&self) -> Option<Start> {
        self.start
    }
}

impl Function {
    fn answer<'py>(
        &mut self,
        caller: &Object<'py>,
        request: Request,
        context: &mut Context,
    ) -> PyResult<Answer> {
        let (py, instance, shelf, mut answer) =
            (caller.py(), context.instance(), &self.shelf, Answer::default());
        let mut call = |inputs: &[Object<'py>]| {
            Lent::during(py, context, shelf, |lent| call_method(caller, "call", (lent, inputs)))
        };
        let read_solutions =
            |given: &Object| values::read_all(given, |one| values::read_evaluated(one, shelf, instance));
        let held = || {
            self.held
                .as_ref()
                .map_or_else(|| pyo3::types::PyList::empty(py).into_any(), |held| held.bind(py).clone())
        };
        match request {
            Request::NextRound { state, front, results, alternatives } => {
                let (posed, time_share): (Object, f64) =
                    call(&[values::run_state(py, state, &front, &results, &alternatives)?])?.extract()?;
                answer.subproblems =
                    values::read_all(&posed, |one| values::read_subproblem(one, shelf, instance))?;
                answer.time_share = Some(time_share);
            }
            Request::Sample(posed) => {
                let samples = call(&[values::subproblem(py, posed)?])?;
                answer.solutions = read_solutions(&samples)?;
                answer.alternatives = read_solutions(&samples.getattr("alternatives")?)?;
            }
            Request::Refine(posed, start) => {
                let refined =
                    call(&[values::subproblem(py, posed)?, unread::solution(py, start.solution())?])?;
                answer.solutions = vec![values::read_evaluated(&refined, shelf, instance)?];
            }
            Request::Offer(point) => {
                let (kept, is_taken): (Object, bool) =
                    call(&[held(), values::point(py, &point)?])?.extract()?;
                (self.held, answer.is_taken) = (Some(kept.unbind().into()), is_taken);
            }
            Request::Solutions { .. } => answer.solutions = read_solutions(&held())?,
            Request::Solve(qubo) => {
                answer.states = values::read_all(&call(&[values::qubo(py, qubo)?])?, values::read_state)?
            }
            Request::MaxVariables => answer.max_variables = self.max_variables,
        }
        Ok(answer)
    }
}
