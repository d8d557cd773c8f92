//! Calls into a library.
//!
//! Every `unsafe` block here calls a function that the library has listed, with arguments that outlive the call and are
//! as bittp.h describes them.

use std::ffi::{CString, c_void};
use std::ptr::{null, null_mut};
use std::sync::Arc;
use std::time::Duration;

use bittp_core::abi::{
    self, Call, Component, Details, EstimateFunction, FlatInstance, FlatSolution, Form, Needs, Point,
    SolutionIds, c_text,
};
use bittp_core::plugin::Estimate;
use bittp_core::prelude::*;
use bittp_core::problem::Forms;
use serde_json::{Map, Value};

use super::callbacks::{Exchange, HOST};
use super::declared::Declared;
use crate::link::{Answer, Request, SeenState};

/// What all copies of a component share during one run.
#[derive(Debug)]
pub struct Session {
    component: &'static Component,
    options: Map<String, Value>,
    options_text: CString,
    instance: Option<FlatInstance>,
    shared: *mut c_void,
    is_open: bool,
}

// SAFETY: nothing changes a session once it is open, and by the header a library is called from several threads.
unsafe impl Send for Session {}
// SAFETY: as above.
unsafe impl Sync for Session {}

impl Session {
    pub fn new(
        component: &'static Component,
        options: Map<String, Value>,
        instance: Option<&Instance>,
    ) -> Self {
        let options_text = c_text(&Value::from(options.clone()).to_string());
        let instance = instance.map(FlatInstance::new);
        Self { component, options, options_text, instance, shared: null_mut(), is_open: false }
    }

    pub fn check(&self, plan: &Plan) -> Result<Declared, Refusal> {
        let Some(check) = self.component.check else { return Ok(Declared::default()) };
        let mut needs = Needs::default();
        let (_, declared) = self.with_plan(plan, |call, plan| unsafe { check(call, plan, &mut needs) })?;
        let mut declared = declared.unwrap_or_default();
        let Needs { uses_bands, calls_in_flight } = needs;
        declared.claims.uses_bands = uses_bands;
        declared.claims.calls_in_flight = Some(calls_in_flight).filter(|&calls| calls > 0);
        Ok(declared)
    }

    /// Gives what the component declares anew, if it does.
    pub fn open(&mut self, plan: &Plan) -> Result<Option<Declared>, Refusal> {
        let mut declared = None;
        if let Some(open) = self.component.open {
            (self.shared, declared) = self.with_plan(plan, |call, plan| unsafe { open(call, plan) })?;
        }
        self.is_open = true;
        Ok(declared)
    }

    pub fn estimate(
        &self,
        function: EstimateFunction,
        posed: Option<(&Instance, &Subproblem)>,
        variables: usize,
    ) -> Option<Estimate> {
        let (ids, mut work) = (SolutionIds::default(), abi::Estimate::default());
        let mut exchange = Exchange::new(&self.options, posed.map(|(instance, _)| instance), &ids);
        exchange.form = posed.map(|(_, subproblem)| Form::of(subproblem)).unwrap_or_default();
        let mut ask = |view: *const abi::Subproblem, details| {
            exchange.details = details;
            unsafe { function(&mut self.blank_call(&mut exchange), view, variables, &mut work) }
        };
        let is_remote = match posed {
            Some((instance, subproblem)) => {
                abi::Subproblem::with(subproblem, instance, |view, details, _| ask(view, details)).ok()?
            }
            None => ask(null(), Details::NONE),
        };
        is_remote.then(|| work.into())
    }

    /// Gives the call's `shared`, and what the component has declared.
    fn with_plan(
        &self,
        plan: &Plan,
        work: impl FnOnce(*mut Call, &abi::Plan),
    ) -> Result<(*mut c_void, Option<Declared>), Refusal> {
        let folder = plan.config_folder.map(|folder| c_text(&folder.to_string_lossy()));
        let (view, details) = abi::Plan::of(plan, folder.as_ref().map_or(null(), |folder| folder.as_ptr()));
        let ids = SolutionIds::default();
        let mut exchange = Exchange::new(&self.options, plan.instance, &ids);
        exchange.plan = details;
        let mut call = self.blank_call(&mut exchange);
        work(&mut call, &view);
        let mut declared = exchange.declared.take();
        if exchange.may_charge {
            declared.get_or_insert_default().claims.may_charge = true;
        }
        if exchange.takes != Forms::NONE {
            declared.get_or_insert_default().claims.takes = exchange.takes;
        }
        let failed = |error| format!("the plugin failed: {error}");
        match exchange.finish().map_err(|error| error.downcast::<Refusal>()) {
            Ok(_) => Ok((call.shared, declared)),
            Err(Ok(refusal)) => Err(refusal.within("options")),
            Err(Err(error)) => Err(Refusal::new("library", failed(error), "correct its options or its code")),
        }
    }

    fn blank_call(&self, exchange: *mut Exchange) -> Call {
        Call {
            host: (&raw const HOST).cast(),
            component: self.component,
            instance: self.instance.as_ref().map_or(null(), |instance| &raw const *instance.view),
            options: self.options_text.as_ptr(),
            shared: self.shared,
            own: null_mut(),
            random: [1; 4],
            seconds_left: f64::INFINITY,
            run_seconds_left: f64::INFINITY,
            max_points: 0,
            threads: 1,
            host_data: exchange.cast(),
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if let Some(close) = self.component.close.filter(|_| self.is_open) {
            unsafe { close(self.shared) }
        }
    }
}

/// One copy of a component in a session, with what the library keeps for it. A clone starts afresh.
#[derive(Debug)]
pub struct ComponentCopy {
    session: Arc<Session>,
    own: *mut c_void,
}

// SAFETY: `own` is handed to the library only through `&mut self`, and the header ties it to no thread.
unsafe impl Send for ComponentCopy {}
// SAFETY: as above.
unsafe impl Sync for ComponentCopy {}

impl ComponentCopy {
    pub fn new(session: Arc<Session>) -> Self {
        Self { session, own: null_mut() }
    }

    pub fn call(
        &mut self,
        request: Request,
        ids: &SolutionIds,
        context: &mut Context,
    ) -> Result<Answer, PluginError> {
        let (session, instance) = (&self.session, context.instance());
        let seconds = |left: Option<Duration>| left.map_or(f64::INFINITY, |left| left.as_secs_f64());
        let mut call = Call {
            own: self.own,
            seconds_left: seconds(context.time_left()),
            run_seconds_left: seconds(context.run_time_left()),
            max_points: context.max_points(),
            threads: rayon::current_num_threads(),
            ..session.blank_call(null_mut())
        };
        call.set_rng(context.rng());
        let mut exchange = Exchange::new(&session.options, Some(instance), ids);
        exchange.context = Some(context);
        match &request {
            Request::Solve(qubo) => exchange.variables = qubo.variable_count(),
            Request::Sample(posed) | Request::Refine(posed, _) => exchange.form = Form::of(posed),
            Request::NextRound(state) => exchange.alternatives = &state.alternatives,
            _ => {}
        }
        let mut send = |subproblem, details| {
            exchange.details = details;
            call.host_data = (&raw mut exchange).cast();
            dispatch(session.component, &mut call, &request, subproblem, instance)
        };
        let returned = match request {
            Request::Sample(posed) | Request::Refine(posed, _) => {
                abi::Subproblem::with(posed, instance, |view, details, _| send(view, details)).flatten()
            }
            _ => send(null(), Details::NONE),
        };
        self.own = call.own;
        let (Answer { solutions, alternatives, subproblems, states, .. }, returned) =
            (exchange.finish()?, returned?);
        *context.rng() = call.rng();
        Ok(Answer { solutions, alternatives, subproblems, states, ..returned })
    }
}

/// Gives what the library's function returns, as opposed to what it puts.
fn dispatch(
    component: &Component,
    call: *mut Call,
    request: &Request,
    subproblem: *const abi::Subproblem,
    instance: &Instance,
) -> Result<Answer, PluginError> {
    let (mut answer, missing) = (Answer::default(), "it was called as another kind of component");
    match *request {
        Request::NextRound(ref state) => {
            let &SeenState { round, progress, parallelism, ref front, ref results, alternatives: _ } = state;
            let list = |points: &Vec<Point>| abi::Points { points: points.as_ptr(), count: points.len() };
            let lists: Vec<abi::Points> = results.iter().map(list).collect();
            let view = abi::State {
                round,
                progress,
                parallelism,
                front: list(front),
                results: lists.as_ptr(),
                result_count: lists.len(),
            };
            answer.time_share = Some(unsafe { component.next_round.ok_or(missing)?(call, &view) });
        }
        Request::Sample(_) => unsafe { component.sample.ok_or(missing)?(call, subproblem) },
        Request::Refine(_, start) => {
            let start = FlatSolution::new(start.solution(), instance)?;
            unsafe { component.refine.ok_or(missing)?(call, subproblem, &start.view()) }
        }
        Request::Offer(point) => answer.is_taken = unsafe { component.offer.ok_or(missing)?(call, &point) },
        Request::Solutions { is_final } => unsafe { component.solutions.ok_or(missing)?(call, is_final) },
        Request::Solve(qubo) => {
            let coupling = |(a, b, value)| abi::Coupling { first: a as u32, second: b as u32, value };
            let couplings: Vec<abi::Coupling> = qubo.pairs().map(coupling).collect();
            let view = abi::Qubo {
                variable_count: qubo.variable_count(),
                coupling_count: couplings.len(),
                offset: qubo.offset(),
                linear: qubo.linear().as_ptr(),
                couplings: couplings.as_ptr(),
            };
            unsafe { component.solve.ok_or(missing)?(call, &view) }
        }
        Request::MaxVariables => {
            answer.max_variables = component.max_variables.map(|ask| unsafe { ask(call) })
        }
    }
    Ok(answer)
}

impl Clone for ComponentCopy {
    fn clone(&self) -> Self {
        Self::new(self.session.clone())
    }
}

impl Drop for ComponentCopy {
    fn drop(&mut self) {
        if let Some(release) = self.session.component.release.filter(|_| !self.own.is_null()) {
            unsafe { release(self.own) }
        }
    }
}
