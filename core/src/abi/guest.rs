//! What [`export!`](crate::export) puts into a library: the header's functions, on top of the registered components.
//!
//! Every `unsafe` block here reads a pointer that the host passed as bittp.h describes it, or frees a box that this file
//! made. No panic leaves a function, since it would abort the host.

use std::ffi::c_void;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Instant;

use super::declare::declare;
use super::layout::{Call, Component};
use super::relay::{Relay, after};
use super::{SolutionIds, c_text, layout as c, read_text, slice};
use crate::plugin::host::{AnyComponent, Tables, catching};
use crate::plugin::{Context, Kind, Plan, PluginError, Refusal, Round, RunState, Samples, catalogue};
use crate::problem::{Evaluated, Instance};

pub fn component_at(index: usize) -> *const Component {
    static ALL: OnceLock<Vec<Component>> = OnceLock::new();
    let all = ALL.get_or_init(|| {
        let entries = catching(catalogue).ok().and_then(Result::ok).unwrap_or_default();
        entries.iter().map(|entry| describe(entry.kind, entry.name)).collect()
    });
    all.get(index).map_or(std::ptr::null(), std::ptr::from_ref)
}

fn describe(kind: Kind, name: &str) -> Component {
    let common = Component {
        name: c_text(name).into_raw(),
        check: Some(check),
        open: Some(open),
        close: Some(free::<Shared>),
        release: Some(free::<Own>),
        ..Component::default()
    };
    match kind {
        Kind::Scalarizer => Component { next_round: Some(next_round), ..common },
        Kind::Sampler => Component { sample: Some(sample), ..common },
        Kind::Refiner => Component { refine: Some(refine), ..common },
        Kind::ParetoArchive => Component { offer: Some(offer), solutions: Some(solutions), ..common },
        Kind::QuboSolver => Component { solve: Some(solve), max_variables: Some(max_variables), ..common },
    }
}

/// What the copies of one run share.
struct Shared {
    prototype: AnyComponent,
    instance: Instance,
    tables: Tables,
}

struct Own {
    component: AnyComponent,
    ids: SolutionIds,
}

unsafe extern "C" fn free<T>(boxed: *mut c_void) {
    if !boxed.is_null() {
        // The host can no longer be told of a panic, and the panic has printed itself.
        let _ = catching(|| drop(unsafe { Box::from_raw(boxed.cast::<T>()) }));
    }
}

/// Runs `work`, and tells the host of its error or panic.
unsafe fn guarded<T: Default>(call: *mut Call, work: impl FnOnce(&Relay) -> Result<T, PluginError>) -> T {
    let relay = unsafe { Relay::new(call) };
    let outcome = catching(|| work(&relay)).unwrap_or_else(|deed| Err(format!("it {deed}").into()));
    outcome.unwrap_or_else(|error| {
        match error.downcast_ref::<Refusal>() {
            Some(refusal) => relay.refuse(refusal),
            None => relay.fail(&error.to_string()),
        }
        T::default()
    })
}

/// The component that the call's options make, and the call's instance.
unsafe fn configured(call: &Call) -> Result<(AnyComponent, Option<Instance>), PluginError> {
    let (listed, options) = unsafe { (&*call.component, read_text(call.options)) };
    let kind = Kind::ALL.into_iter().find(|&kind| listed.is(kind)).ok_or("it has no kind")?;
    let component =
        AnyComponent::configured(kind, &unsafe { read_text(listed.name) }, serde_json::from_str(&options)?)?;
    let instance = unsafe { call.instance.as_ref().map(|instance| instance.read(call)) }.transpose()?;
    Ok((component, instance))
}

/// Builds the component from its options, hands it to `work` with the plan, and tells the host what it then says of itself.
unsafe fn planned(
    call: *mut Call,
    plan: *const c::Plan,
    relay: &Relay,
    work: impl FnOnce(&mut AnyComponent, &Plan) -> Result<(), Refusal>,
) -> Result<(AnyComponent, Option<Instance>, c::Needs), PluginError> {
    let (call, plan) = unsafe { (&*call, &*plan) };
    let (mut component, instance) = unsafe { configured(call) }?;
    let folder =
        (!plan.config_folder.is_null()).then(|| PathBuf::from(unsafe { read_text(plan.config_folder) }));
    let plan = Plan {
        instance: instance.as_ref(),
        config_folder: folder.as_deref(),
        ..plan.read(relay.plan_details())
    };
    work(&mut component, &plan)?;
    let needs = declare(&component, instance.as_ref(), relay)?;
    Ok((component, instance, needs))
}

unsafe extern "C" fn check(call: *mut Call, plan: *const c::Plan, out: *mut c::Needs) {
    let work = |relay: &Relay| {
        let (.., needs) = unsafe { planned(call, plan, relay, |component, plan| component.check(plan)) }?;
        unsafe { out.write(needs) };
        Ok(())
    };
    unsafe { guarded(call, work) }
}

unsafe extern "C" fn open(call: *mut Call, plan: *const c::Plan) {
    let work = |relay: &Relay| {
        let (prototype, instance, _) =
            unsafe { planned(call, plan, relay, AnyComponent::check_and_prepare) }?;
        let instance = instance.ok_or("it was opened without an instance")?;
        let shared = Shared { prototype, instance, tables: Tables::default() };
        unsafe { (*call).shared = Box::into_raw(Box::new(shared)).cast() };
        Ok(())
    };
    unsafe { guarded(call, work) }
}

/// Hands this copy of the component to `work`, with a context that stands for the host's.
unsafe fn serve<T: Default>(
    call: *mut Call,
    work: impl FnOnce(&mut Own, &Relay, &mut Context) -> Result<T, PluginError>,
) -> T {
    let in_context = |relay: &Relay| {
        let (given, shared) = unsafe { (call.read(), &*(*call).shared.cast::<Shared>()) };
        // A library has a thread pool of its own, which would otherwise take every core.
        static POOL: std::sync::Once = std::sync::Once::new();
        POOL.call_once(|| _ = rayon::ThreadPoolBuilder::new().num_threads(given.threads).build_global());
        if given.own.is_null() {
            let own = Own { component: shared.prototype.clone(), ids: SolutionIds::default() };
            unsafe { (*call).own = Box::into_raw(Box::new(own)).cast() };
        }
        let mut context = Context::new(&shared.instance, &shared.tables, relay, given.rng());
        context.share = after(given.seconds_left).map(|end| (Instant::now().min(end), end));
        // What it has counted is kept even if it then panics.
        let result = catching(|| work(unsafe { &mut *(*call).own.cast::<Own>() }, relay, &mut context));
        relay.put_accounts(&context);
        unsafe { (*call).set_rng(context.rng()) };
        result.map_err(|deed| format!("it {deed}"))?
    };
    unsafe { guarded(call, in_context) }
}

/// # Safety
///
/// The arguments are those of `bittp_estimate` in bittp.h.
pub unsafe fn estimate(
    call: *mut Call,
    subproblem: *const c::Subproblem,
    variables: usize,
    out: *mut c::Estimate,
) -> bool {
    let work = |relay: &Relay| {
        let estimate = match unsafe { configured(&*call) }? {
            (AnyComponent::Sampler(sampler), Some(instance)) => {
                sampler.estimate(&instance, &unsafe { relay.subproblem(subproblem, &instance) }?)
            }
            (AnyComponent::QuboSolver(solver), _) => solver.estimate(variables),
            _ => None,
        };
        Ok(estimate.map(|estimate| unsafe { out.write(estimate.into()) }).is_some())
    };
    unsafe { guarded(call, work) }
}

const WRONG_KIND: &str = "it was called as another kind of component";

fn fetch(
    ids: &mut SolutionIds,
    id: u64,
    relay: &Relay,
    instance: &Instance,
) -> Result<Evaluated, PluginError> {
    if let Some(known) = ids.get(id) {
        return Ok(known.clone());
    }
    relay.load(id, instance).inspect(|loaded| ids.insert(id, loaded.clone()))
}

unsafe extern "C" fn next_round(call: *mut Call, state: *const c::State) -> f64 {
    let work = |Own { component, ids }: &mut Own, relay: &Relay, context: &mut Context| {
        let AnyComponent::Scalarizer(scalarizer) = component else { return Err(WRONG_KIND.into()) };
        let (state, instance) = (unsafe { &*state }, context.instance());
        let mut fetch_all = |list: &c::Points| -> Result<Vec<Evaluated>, PluginError> {
            let points = unsafe { slice(list.points, list.count) };
            points.iter().map(|point| fetch(ids, point.id, relay, instance)).collect()
        };
        let front = &fetch_all(&state.front)?.into_iter().collect();
        let results = unsafe { slice(state.results, state.result_count) };
        let results = &results.iter().map(&mut fetch_all).collect::<Result<Vec<_>, _>>()?;
        let alternatives = (0..results.len()).map(|index| fetch_all(&relay.alternatives(index)));
        let alternatives = &alternatives.collect::<Result<Vec<_>, _>>()?;
        let c::State { round, progress, parallelism, .. } = *state;
        let state = RunState {
            round,
            progress,
            parallelism,
            front,
            results,
            alternatives,
            proof_is_out_of_reach: false,
        };
        ids.keep_only(state.front.iter().chain(results.iter().flatten()));
        let Round { subproblems, time_share } = scalarizer.next_round(&state, context)?;
        subproblems.iter().try_for_each(|subproblem| relay.put_subproblem(subproblem, instance))?;
        Ok(time_share)
    };
    unsafe { serve(call, work) }
}

unsafe extern "C" fn sample(call: *mut Call, subproblem: *const c::Subproblem) {
    let work = |own: &mut Own, relay: &Relay, context: &mut Context| {
        let AnyComponent::Sampler(sampler) = &mut own.component else { return Err(WRONG_KIND.into()) };
        let instance = context.instance();
        let Samples { solutions, alternatives } =
            sampler.sample(&unsafe { relay.subproblem(subproblem, instance) }?, context)?;
        solutions.iter().try_for_each(|solution| relay.put_solution(solution, instance))?;
        alternatives.iter().try_for_each(|solution| relay.put_alternative(solution, instance))
    };
    unsafe { serve(call, work) }
}

unsafe extern "C" fn refine(call: *mut Call, subproblem: *const c::Subproblem, start: *const c::Solution) {
    let work = |own: &mut Own, relay: &Relay, context: &mut Context| {
        let AnyComponent::Refiner(refiner) = &mut own.component else { return Err(WRONG_KIND.into()) };
        let instance = context.instance();
        let (subproblem, start) =
            unsafe { (relay.subproblem(subproblem, instance)?, (*start).read(instance)?) };
        relay.put_solution(&refiner.refine(&subproblem, &instance.evaluate(start)?, context)?, instance)
    };
    unsafe { serve(call, work) }
}

unsafe extern "C" fn offer(call: *mut Call, point: *const c::Point) -> bool {
    let work = |Own { component, ids }: &mut Own, relay: &Relay, context: &mut Context| {
        let AnyComponent::Archive(archive) = component else { return Err(WRONG_KIND.into()) };
        archive.offer(fetch(ids, unsafe { (*point).id }, relay, context.instance())?, context)
    };
    unsafe { serve(call, work) }
}

unsafe extern "C" fn solutions(call: *mut Call, is_final: bool) {
    let work = |Own { component, ids }: &mut Own, relay: &Relay, context: &mut Context| {
        let AnyComponent::Archive(archive) = component else { return Err(WRONG_KIND.into()) };
        let held = if is_final { archive.finish(context) } else { archive.solutions(context) }?;
        for entry in &held {
            match ids.id_of(entry) {
                Some(id) => relay.put_point(id),
                None => relay.put_solution(entry.solution(), context.instance())?,
            }
        }
        ids.keep_only(&held);
        Ok(())
    };
    unsafe { serve(call, work) }
}

unsafe extern "C" fn solve(call: *mut Call, qubo: *const c::Qubo) {
    let work = |own: &mut Own, relay: &Relay, context: &mut Context| {
        let AnyComponent::QuboSolver(solver) = &mut own.component else { return Err(WRONG_KIND.into()) };
        let qubo = unsafe { (*qubo).read() };
        solver.solve(&qubo, context)?.iter().try_for_each(|bits| relay.put_state(bits, qubo.variable_count()))
    };
    unsafe { serve(call, work) }
}

unsafe extern "C" fn max_variables(call: *mut Call) -> usize {
    let work = |own: &mut Own, _: &Relay, context: &mut Context| match &mut own.component {
        AnyComponent::QuboSolver(solver) => solver.max_variables(context),
        _ => Err(WRONG_KIND.into()),
    };
    unsafe { serve(call, work) }
}
