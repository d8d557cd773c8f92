//! The component `python`: a function in this interpreter. `bittp/_functions.py` is its other half.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

use bittp_bridge::host::{Answer, Described, Link, Request, ScoreRatio, config_folder, plan_fields};
use bittp_core::abi::SolutionIds;
use bittp_core::plugin::host::Claims;
use bittp_core::plugin::{Child, Estimate, Kind};
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use pyo3::prelude::*;
use pyo3::types::PyList;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::calls::call_method;
use crate::context::BorrowedContext;
use crate::instance::Problem;
use crate::unread;
use crate::values::{self, Object};

bittp_bridge::with_claims! {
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
    } and {
        #[serde(skip, default = "current_session")]
        session: Option<Arc<Py<PyAny>>>,
        #[serde(skip)]
        caller: Option<Arc<Py<PyAny>>>,
        /// An archive's list of points.
        #[serde(skip)]
        points: Option<Arc<Py<PyAny>>>,
    }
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

    fn check_as(&self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        if self.function.is_empty() {
            return Err(Refusal::new("function", "is missing", "give it as `module:name`"));
        }
        self.check_claims(kind, plan)
    }

    fn prepare_as(&mut self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        let mut keys = json!(self);
        keys["plan"] = plan_fields(plan);
        let caller = Python::try_attach(|py| {
            let instance = plan.instance.filter(|_| self.session.is_none());
            let problem = instance.cloned().map(Problem::from);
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

    fn claims(&self, instance: Option<&Instance>) -> Claims {
        self.configured_claims(instance)
    }

    fn own_short_name(&self) -> Option<String> {
        self.function.rsplit([':', '.']).next().map(str::to_owned)
    }

    fn name(&self) -> String {
        self.function.clone()
    }
}

impl Function {
    fn answer<'py>(
        &mut self,
        caller: &Object<'py>,
        request: Request,
        context: &mut Context,
    ) -> PyResult<Answer> {
        let (py, instance, ids, mut answer) = (caller.py(), context.instance(), &self.ids, Answer::default());
        let mut call = |inputs: &[Object<'py>]| {
            BorrowedContext::during(py, context, ids, |lent| call_method(caller, "call", (lent, inputs)))
        };
        let read_solutions =
            |given: &Object| values::read_all(given, |one| values::read_evaluated(one, ids, instance));
        let points =
            || self.points.as_ref().map_or(PyList::empty(py).into_any(), |held| held.bind(py).clone());
        match request {
            Request::NextRound(state) => {
                let (posed, time_share): (Object, f64) =
                    call(&[values::run_state(py, &state)?])?.extract()?;
                answer.subproblems =
                    values::read_all(&posed, |one| values::read_subproblem(one, ids, instance))?;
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
                answer.solutions = vec![values::read_evaluated(&refined, ids, instance)?];
            }
            Request::Offer(point) => {
                let (kept, is_taken): (Object, bool) =
                    call(&[points(), values::point(py, &point)?])?.extract()?;
                (self.points, answer.is_taken) = (Some(kept.unbind().into()), is_taken);
            }
            Request::Solutions { .. } => answer.solutions = read_solutions(&points())?,
            Request::Solve(qubo) => {
                answer.states = values::read_all(&call(&[values::qubo(py, qubo)?])?, values::read_state)?
            }
            Request::MaxVariables => answer.max_variables = self.max_variables,
        }
        Ok(answer)
    }
}
