//! Compiled components and building blocks, called from Python.

use bittp_core::plugin::Kind;
use bittp_core::plugin::host::{AnyComponent, Charges};
use bittp_core::prelude::*;
use bittp_core::toolkit::{fit_to, refine_any_form, sample_any_form};
use pyo3::prelude::*;

use crate::context::{OwnCap, instance_of, within};
use crate::errors::{bad_input, begin_logging, failure};
use crate::function::in_session;
use crate::instance::Problem;
use crate::values::{self, NO_IDS, Object};

/// Each call gets a fresh copy, as in a run.
#[pyclass(frozen, module = "bittp._native")]
pub struct BuiltIn(AnyComponent, OwnCap);

const WRONG_KIND: &str = "it is another kind of component";

#[pymethods]
impl BuiltIn {
    /// With a `problem` it is prepared for that; without, its options are only checked. `run` is the `bittp.Plan` of its caller.
    #[new]
    #[pyo3(signature = (kind, table, problem, session, run = None))]
    fn new(
        py: Python,
        kind: &str,
        table: &str,
        problem: Option<&Problem>,
        session: Py<PyAny>,
        run: Option<&Object>,
    ) -> PyResult<Self> {
        let kind: Kind = serde_json::from_value(kind.into()).map_err(bad_input)?;
        let mut plan = Plan { instance: problem.map(|problem| &*problem.instance), ..Plan::default() };
        if let Some(run) = run {
            // A remote solver names its endpoint, even where no `solve` has begun.
            begin_logging();
            (plan.keeps_tour, plan.fills_front) =
                (run.getattr("keeps_tour")?.is_truthy()?, run.getattr("fills_front")?.is_truthy()?);
        }
        let built = py.detach(|| {
            let mut component = in_session(session, || bittp_config::component_from_toml(kind, table))?;
            let plan = widest_plan(&component, plan)?;
            problem.map_or(Ok(()), |_| component.check_and_prepare(&plan)).map(|()| component)
        });
        let component = built.map_err(|refusal: Refusal| bad_input(refusal.within(&kind.to_string())))?;
        let secs = component.as_child().charge_cap_secs;
        Ok(Self(component, OwnCap { secs, charges: secs.map(Charges::new).unwrap_or_default().into() }))
    }

    /// Whether the dimod sampler of this `module:name` only computes on this machine.
    #[staticmethod]
    fn is_classical(import_path: &str) -> bool {
        bittp_bridge::host::is_classical(import_path)
    }

    fn sample<'py>(&self, subproblem: &Object, context: &Object<'py>, share: f64) -> PyResult<Object<'py>> {
        let AnyComponent::Sampler(mut sampler) = self.0.clone() else { return Err(failure(WRONG_KIND)) };
        let instance = &instance_of(context)?;
        let posed = values::read_subproblem(subproblem, &NO_IDS, instance)?;
        let sample = |context: &mut Context| sample_any_form(sampler.as_mut(), &posed, context);
        values::samples(context.py(), &within(context, instance, share, Some(&self.1), sample)?)
    }

    fn refine<'py>(
        &self,
        subproblem: &Object,
        start: &Object,
        context: &Object<'py>,
        share: f64,
    ) -> PyResult<Object<'py>> {
        let AnyComponent::Refiner(mut refiner) = self.0.clone() else { return Err(failure(WRONG_KIND)) };
        let instance = &instance_of(context)?;
        let mut posed = values::read_subproblem(subproblem, &NO_IDS, instance)?;
        let start = values::read_evaluated(start, &NO_IDS, instance)?;
        posed.frozen = None;
        if posed.value(instance, &start).is_none() {
            let Objectives { time, profit } = start.objectives();
            return Err(bad_input(format!(
                "a refiner's start must lie in the band and within any cap on time, and it has profit {profit} and time {time}"
            )));
        }
        let refine = |context: &mut Context| refine_any_form(refiner.as_mut(), &posed, &start, context);
        values::solution(context.py(), &within(context, instance, share, Some(&self.1), refine)?)
    }

    fn solve(&self, qubo: &Object, context: &Object, share: f64) -> PyResult<Vec<Vec<u32>>> {
        let AnyComponent::QuboSolver(mut solver) = self.0.clone() else { return Err(failure(WRONG_KIND)) };
        let (qubo, instance) = (values::read_qubo(qubo)?, &instance_of(context)?);
        let states = within(context, instance, share, Some(&self.1), |context| solver.solve(&qubo, context))?;
        Ok(states.into_iter().map(|bits| bits.into_iter().map(u32::from).collect()).collect())
    }
}

/// Its caller decides what it is asked. So it is told of bands and of frozen speeds, unless it refuses them.
fn widest_plan<'a>(component: &AnyComponent, plan: Plan<'a>) -> Result<Plan<'a>, Refusal> {
    let mut refusals = Vec::new();
    for (uses_bands, linearize) in [(true, true), (true, false), (false, true), (false, false)] {
        let plan = Plan { uses_bands, linearize, ..plan };
        match component.check(&plan) {
            Ok(()) => return Ok(plan),
            Err(refusal) => refusals.push(refusal),
        }
    }
    // One that blames a `type` may be about the plan, and one that blames an option is not.
    Err(refusals.swap_remove(refusals.iter().position(|refusal| !refusal.key.ends_with("type")).unwrap_or(0)))
}

/// As `bittp list --json` prints it.
#[pyfunction]
pub fn catalogue() -> PyResult<String> {
    Ok(serde_json::json!(bittp_core::plugin::catalogue().map_err(failure)?).to_string())
}

#[pyfunction]
pub fn short_tour(context: &Object, kicks: usize, share: f64) -> PyResult<Vec<u32>> {
    within(context, &*instance_of(context)?, share, None, |context| {
        Ok(bittp_core::toolkit::short_tour(context, kicks).cities().to_vec())
    })
}

/// `tour` with a packing made for the subproblem, if one meets it.
#[pyfunction]
pub fn fitted<'py>(
    tour: &Object,
    subproblem: &Object,
    context: &Object<'py>,
) -> PyResult<Option<Object<'py>>> {
    let instance = &instance_of(context)?;
    let posed = values::read_subproblem(subproblem, &NO_IDS, instance)?;
    let tour = values::read_tour(tour, instance)?;
    let unloaded = Solution { tour, packing: Packing::empty(instance.items().len()) };
    let found = within(context, instance, 1.0, None, |context| Ok(fit_to(&posed, &unloaded, context)))?;
    found.map(|found| values::solution(context.py(), found.solution())).transpose()
}
