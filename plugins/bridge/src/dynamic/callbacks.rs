//! The functions that a library calls back.
//!
//! Every `unsafe` block here reads what the library passed as bittp.h describes it. The header also says which functions
//! may run side by side, and those take the exchange by shared reference. None may panic, since that would abort.

use std::ffi::c_char;

use bittp_core::abi::{
    self, Additions, Additions2, Additions3, Call, Details, Form, Host, PlanDetails, Point, SolutionIds,
    WholeHost, read_text, slice,
};
use bittp_core::plugin::Cost;
use bittp_core::prelude::*;
use bittp_core::problem::Forms;
use serde_json::{Map, Value};

use super::declared::Declared;
use crate::link::{self, Answer, crediting, false_solution, judge, solution_with_id};

pub static HOST: WholeHost = WholeHost {
    host: Host {
        distance,
        evaluate,
        number,
        should_stop,
        run_is_ending,
        wants,
        offer,
        load,
        put_solution,
        put_point,
        put_subproblem,
        put_state,
        fail,
        refuse,
        count_steps,
        tally,
        spend,
        note,
        stop_run,
    },
    additions: Additions {
        plan_details,
        declare,
        details,
        put_details,
        put_alternative,
        alternatives,
        given_tour,
        offer_of_child,
        count_child,
    },
    additions_2: Additions2 { mark_auxiliary, declare_charges, reserve },
    additions_3: Additions3 { declare_forms, form, put_form },
};

/// The host's side of one call.
pub struct Exchange<'a, 'run> {
    options: &'a Map<String, Value>,
    instance: Option<&'a Instance>,
    ids: &'a SolutionIds,
    /// None before the run begins.
    pub context: Option<&'a mut Context<'run>>,
    /// The size of the QUBO being solved.
    pub variables: usize,
    /// The details of the call's subproblem.
    pub details: Details,
    pub form: Form,
    /// The alternatives of each subproblem of the last round.
    pub alternatives: &'a [Vec<Point>],
    pub plan: PlanDetails,
    pub declared: Option<Declared>,
    pub may_charge: bool,
    pub takes: Forms,
    answer: Answer,
    first_error: Option<PluginError>,
}

impl<'a> Exchange<'a, '_> {
    pub fn new(
        options: &'a Map<String, Value>,
        instance: Option<&'a Instance>,
        ids: &'a SolutionIds,
    ) -> Self {
        Self {
            options,
            instance,
            ids,
            context: None,
            variables: 0,
            details: Details::NONE,
            form: Form::default(),
            alternatives: &[],
            plan: PlanDetails::default(),
            declared: None,
            may_charge: false,
            takes: Forms::NONE,
            answer: Answer::default(),
            first_error: None,
        }
    }

    pub fn finish(self) -> Result<Answer, PluginError> {
        self.first_error.map_or(Ok(self.answer), Err)
    }

    fn instance(&self) -> Result<&'a Instance, PluginError> {
        self.instance.ok_or_else(|| "it used the instance where there is none".into())
    }

    unsafe fn solution(&self, view: *const abi::Solution) -> Result<Solution, PluginError> {
        let instance = self.instance()?;
        unsafe { view.as_ref().ok_or("it gave NULL as a solution")?.read(instance) }.map_err(false_solution)
    }
}

unsafe fn shared<'a>(call: *const Call) -> &'a Exchange<'a, 'a> {
    unsafe { &*(*call).host_data.cast() }
}

/// Gives `work` the exchange to itself, and keeps its error for when the library returns.
unsafe fn alone(call: *const Call, work: impl FnOnce(&mut Exchange) -> Result<(), PluginError>) {
    let exchange: &mut Exchange = unsafe { &mut *(*call).host_data.cast() };
    if let Err(error) = work(exchange) {
        exchange.first_error.get_or_insert(error);
    }
}

unsafe fn with_context(call: *const Call, work: impl FnOnce(&mut Context)) {
    let in_context = |exchange: &mut Exchange| {
        exchange.context.as_deref_mut().map(work);
        Ok(())
    };
    unsafe { alone(call, in_context) }
}

unsafe extern "C" fn distance(call: *const Call, from: u32, to: u32) -> f64 {
    let instance =
        unsafe { shared(call) }.instance.filter(|instance| (from.max(to) as usize) < instance.city_count());
    instance.map_or(f64::NAN, |instance| instance.distance(from as usize, to as usize))
}

unsafe extern "C" fn evaluate(
    call: *const Call,
    view: *const abi::Solution,
    out: *mut abi::Objectives,
) -> bool {
    let exchange = unsafe { shared(call) };
    let evaluated =
        unsafe { exchange.solution(view) }.and_then(|solution| judge(solution, None, exchange.instance()?));
    if let (Ok(evaluated), false) = (&evaluated, out.is_null()) {
        unsafe { out.write(evaluated.objectives().into()) }
    }
    evaluated.is_ok()
}

unsafe extern "C" fn number(call: *const Call, key: *const c_char, fallback: f64) -> f64 {
    let (key, mut number) = (unsafe { read_text(key) }, fallback);
    // A library of version 1 asks in this way which of the host's additions there are.
    if key == "bittp:revision" {
        number = 2.0;
    }
    let look_up = |exchange: &mut Exchange| {
        if let Some(value) = exchange.options.get(&key) {
            let refusal = Refusal::new(&key, format!("{value} is not a number"), "give a number");
            number = value.as_f64().ok_or(refusal)?;
        }
        Ok(())
    };
    unsafe { alone(call, look_up) };
    number
}

unsafe extern "C" fn should_stop(call: *const Call) -> bool {
    let exchange = unsafe { shared(call) };
    exchange.first_error.is_some() || exchange.context.as_deref().is_some_and(Context::should_stop)
}

unsafe extern "C" fn run_is_ending(call: *const Call) -> bool {
    unsafe { shared(call) }.context.as_deref().is_some_and(Context::run_is_ending)
}

unsafe extern "C" fn wants(call: *const Call, point: *const abi::Objectives) -> bool {
    let (context, point) = unsafe { (shared(call).context.as_deref(), point.as_ref()) };
    context.zip(point).is_some_and(|(context, &point)| context.wants(point.into()))
}

unsafe extern "C" fn offer(call: *const Call, view: *const abi::Solution) {
    unsafe { offer_of_child(call, std::ptr::null(), view) }
}

unsafe extern "C" fn offer_of_child(call: *const Call, key: *const c_char, view: *const abi::Solution) {
    let work = |exchange: &mut Exchange| {
        let (solution, child) =
            unsafe { (exchange.solution(view)?, (!key.is_null()).then(|| read_text(key))) };
        let context = exchange.context.as_deref_mut().ok_or("it offered a solution before the run")?;
        crediting(child.as_deref(), context, |context| context.offer(solution));
        Ok(())
    };
    unsafe { alone(call, work) }
}

unsafe extern "C" fn load(call: *const Call, id: u64, tour: *mut u32, packing: *mut u8) -> bool {
    let Some(solution) = unsafe { shared(call) }.ids.get(id).map(Evaluated::solution) else { return false };
    let (cities, items) = (solution.tour.cities(), solution.packing.item_count());
    unsafe { tour.copy_from_nonoverlapping(cities.as_ptr(), cities.len()) };
    (0..items).for_each(|item| unsafe { packing.add(item).write(solution.packing.contains(item).into()) });
    true
}

unsafe extern "C" fn put_solution(
    call: *const Call,
    view: *const abi::Solution,
    stated: *const abi::Objectives,
) {
    let work = |exchange: &mut Exchange| {
        let (solution, stated) = unsafe { (exchange.solution(view)?, stated.as_ref()) };
        let evaluated = judge(solution, stated.map(|&stated| stated.into()), exchange.instance()?)?;
        exchange.answer.solutions.push(evaluated);
        Ok(())
    };
    unsafe { alone(call, work) }
}

unsafe extern "C" fn put_point(call: *const Call, id: u64) {
    let work = |exchange: &mut Exchange| {
        exchange.answer.solutions.push(solution_with_id(exchange.ids, id)?.clone());
        Ok(())
    };
    unsafe { alone(call, work) }
}

unsafe extern "C" fn put_subproblem(call: *const Call, view: *const abi::Subproblem) {
    let work = |exchange: &mut Exchange| {
        let read = unsafe { view.as_ref().ok_or("it gave NULL as a subproblem")?.read(exchange.instance()?) };
        let subproblem = read.map_err(|error| format!("it gave a false subproblem: {error}"))?;
        exchange.answer.subproblems.push(subproblem);
        Ok(())
    };
    unsafe { alone(call, work) }
}

unsafe extern "C" fn put_state(call: *const Call, bits: *const u8) {
    let work = |exchange: &mut Exchange| {
        let bits = unsafe { slice(bits, exchange.variables) };
        exchange.answer.states.push(bits.iter().map(|&bit| bit != 0).collect());
        Ok(())
    };
    unsafe { alone(call, work) }
}

unsafe extern "C" fn fail(call: *const Call, cause: *const c_char) {
    unsafe { alone(call, |_| Err(read_text(cause).into())) }
}

unsafe extern "C" fn refuse(call: *const Call, key: *const c_char, cause: *const c_char, fix: *const c_char) {
    unsafe { alone(call, |_| Err(Refusal::new(&read_text(key), read_text(cause), read_text(fix)).into())) }
}

unsafe extern "C" fn count_steps(call: *const Call, steps: u64) {
    unsafe { with_context(call, |context| context.count_steps(steps)) }
}

unsafe extern "C" fn tally(call: *const Call, what: *const c_char, count: u64, of: u64) {
    unsafe { with_context(call, |context| context.tally(&read_text(what), count, of)) }
}

unsafe extern "C" fn spend(call: *const Call, jobs: u64, run_secs: f64, charge_secs: f64, qpu_secs: f64) {
    let cost = Cost { jobs, run_secs, charge_secs, qpu_secs };
    unsafe { with_context(call, |context| context.spend(cost)) }
}

unsafe extern "C" fn note(call: *const Call, text: *const c_char) {
    unsafe { shared(call).context.iter().for_each(|context| context.note(read_text(text))) }
}

unsafe extern "C" fn stop_run(call: *const Call, reason: *const c_char) {
    unsafe { with_context(call, |context| context.stop_run(read_text(reason))) }
}

unsafe extern "C" fn plan_details(call: *const Call) -> PlanDetails {
    unsafe { shared(call) }.plan
}

unsafe extern "C" fn declare(call: *const Call, given: *const abi::Declaration) {
    let work = |exchange: &mut Exchange| {
        if exchange.context.is_some() {
            return Err("it declared something during the run; do so in `check` or `open`".into());
        }
        exchange.declared = Some(unsafe { Declared::read(given.as_ref().ok_or("it declared NULL")?) }?);
        Ok(())
    };
    unsafe { alone(call, work) }
}

unsafe extern "C" fn details(call: *const Call) -> Details {
    unsafe { shared(call) }.details
}

unsafe extern "C" fn put_details(call: *const Call, given: *const Details) {
    let work = |exchange: &mut Exchange| {
        let instance = exchange.instance()?;
        let last = exchange.answer.subproblems.last_mut().ok_or("it gave details before any subproblem")?;
        unsafe { given.as_ref().ok_or("it gave NULL as details")?.read_into(last, instance) }
            .map_err(|error| format!("it gave a false subproblem: {error}").into())
    };
    unsafe { alone(call, work) }
}

unsafe extern "C" fn put_alternative(call: *const Call, view: *const abi::Solution) {
    let work = |exchange: &mut Exchange| {
        let alternative = judge(unsafe { exchange.solution(view) }?, None, exchange.instance()?)?;
        exchange.answer.alternatives.push(alternative);
        Ok(())
    };
    unsafe { alone(call, work) }
}

unsafe extern "C" fn alternatives(call: *const Call, subproblem: usize) -> abi::Points {
    let points = unsafe { shared(call) }.alternatives.get(subproblem).map_or(&[][..], Vec::as_slice);
    abi::Points { points: points.as_ptr(), count: points.len() }
}

unsafe extern "C" fn given_tour(call: *const Call, out: *mut u32) -> bool {
    let Some(tour) = unsafe { shared(call) }.context.as_deref().and_then(Context::given_tour) else {
        return false;
    };
    unsafe { out.copy_from_nonoverlapping(tour.cities().as_ptr(), tour.cities().len()) };
    true
}

unsafe extern "C" fn count_child(call: *const Call, key: *const c_char, usage: *const abi::Usage) {
    let work = |exchange: &mut Exchange| {
        let (key, &usage) = unsafe { (read_text(key), usage.as_ref().ok_or("it gave NULL as a usage")?) };
        let context = exchange.context.as_deref_mut().ok_or("it counted a child's call before the run")?;
        link::count_child(&key, usage.into(), context)
    };
    unsafe { alone(call, work) }
}

unsafe extern "C" fn mark_auxiliary(call: *const Call) {
    let work = |exchange: &mut Exchange| {
        let last = exchange.answer.subproblems.last_mut();
        last.ok_or("it marked a subproblem before it gave one")?.auxiliary = true;
        Ok(())
    };
    unsafe { alone(call, work) }
}

unsafe extern "C" fn declare_charges(call: *const Call) {
    let work = |exchange: &mut Exchange| {
        exchange.may_charge = true;
        Ok(())
    };
    unsafe { alone(call, work) }
}

unsafe extern "C" fn reserve(call: *const Call, secs: f64) -> bool {
    let mut fits = false;
    unsafe { with_context(call, |context| fits = context.reserve(secs)) };
    fits
}

unsafe extern "C" fn declare_forms(call: *const Call, time_cap: bool, reference: bool) {
    let work = |exchange: &mut Exchange| {
        exchange.takes = Forms { time_cap, reference };
        Ok(())
    };
    unsafe { alone(call, work) }
}

unsafe extern "C" fn form(call: *const Call) -> Form {
    unsafe { shared(call) }.form
}

unsafe extern "C" fn put_form(call: *const Call, given: *const Form) {
    let work = |exchange: &mut Exchange| {
        let last = exchange.answer.subproblems.last_mut().ok_or("it gave a form before any subproblem")?;
        unsafe { given.as_ref() }.ok_or("it gave NULL as a form")?.read_into(last);
        Ok(())
    };
    unsafe { alone(call, work) }
}
