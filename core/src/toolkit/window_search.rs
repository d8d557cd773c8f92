//! Solving a subproblem of any size with a solver of small QUBOs.

use rand::seq::SliceRandom;

use super::window_walk::Walk;
use super::{Start, decode_samples};
use crate::plugin::{Context, Estimate, PluginError, QuboSolver, Refusal, Samples};
use crate::problem::{Evaluated, FrozenSpeeds, Instance, Subproblem};
use crate::quadratic::windows::SubQubo;
use crate::quadratic::{Qubo, QuboModel};
use crate::search::LoadedTour;
use crate::search::fit::best_of;

/// Room for a few moves and an item.
const FEWEST_VARIABLES: usize = 4;
const MOST_VARIABLES: usize = 10_000;
/// How often the windows of a call cover the instance, at the usual effort.
const PASSES: f64 = 4.0;
/// A first tour is rough, and all later calls build on it. So under a time limit a local solver goes on for this long, or for the call's share.
const PASSES_FROM_SCRATCH: f64 = 1000.0;

/// Sends a solver the whole subproblem if it fits, and then windows of it: moves of the tour with items, items alone, and the
/// order of the tour's pieces. The exact objective decides what is kept.
#[derive(Clone, Copy, Debug)]
pub struct WindowSearch {
    max_variables: usize,
    windows: Option<u32>,
    start: Start,
    solver_key: &'static str,
}

impl WindowSearch {
    /// With no number of `windows` per call, there are enough to cover tour and items a few times at the usual effort.
    pub fn new(max_variables: usize, windows: Option<u32>, start: Start) -> Self {
        Self { max_variables, windows, start, solver_key: "solver" }
    }

    /// Sets the key under which the sampler holds the solver as its [`Child`](crate::plugin::Child). It is `solver` otherwise.
    #[doc(hidden)]
    pub fn with_solver_key(self, solver_key: &'static str) -> Self {
        Self { solver_key, ..self }
    }

    /// Refuses values out of range, under the keys `max_variables` and `windows`.
    pub fn check(&self) -> Result<(), Refusal> {
        Refusal::unless_within("max_variables", self.max_variables, FEWEST_VARIABLES..=MOST_VARIABLES)?;
        Refusal::unless_within("windows", self.windows.unwrap_or(1), 1..=1_000_000_000)
    }

    /// What [`Self::sample`] would send through `solver`, at the most.
    pub fn estimate(
        &self,
        solver: &dyn QuboSolver,
        instance: &Instance,
        subproblem: &Subproblem,
    ) -> Option<Estimate> {
        let whole = QuboModel::new(instance, subproblem).size().variables;
        let each = solver.estimate(whole.min(self.max_variables as u64) as usize)?;
        Some(each.times(self.window_count(instance, PASSES * subproblem.effort, self.max_variables)))
    }

    fn window_count(&self, instance: &Instance, passes: f64, variables: usize) -> u64 {
        let per_pass =
            instance.city_count().div_ceil(variables.isqrt()).max(instance.items().len().div_ceil(variables));
        self.windows.map_or((passes * per_pass as f64).ceil() as u64, u64::from)
    }

    /// The best solution reached. It tallies the `windows_that_improved` and the samples `feasible_as_returned`.
    pub fn sample(
        &self,
        solver: &mut dyn QuboSolver,
        subproblem: &Subproblem,
        context: &mut Context,
    ) -> Result<Samples, PluginError> {
        let variables =
            self.max_variables.min(solver.max_variables(context).map_err(|error| blame(solver, error))?);
        if variables < FEWEST_VARIABLES {
            return Err(format!(
                "the solver takes {variables} variables, and a window needs {FEWEST_VARIABLES}"
            )
            .into());
        }
        let Some(start) = self.start_of(subproblem, context) else { return Ok(Samples::default()) };
        let instance = context.instance();
        let fits_whole =
            (1..=variables as u64).contains(&QuboModel::new(instance, subproblem).size().variables);
        let mut walk = Walk::new(instance, subproblem, start, variables, context.fork_rng());
        let mut has_answer = false;
        let is_free_to_fill = subproblem.starts.is_empty()
            && context.time_left().is_some()
            && solver.estimate(variables).is_none();
        let passes =
            (PASSES * subproblem.effort).max(if is_free_to_fill { PASSES_FROM_SCRATCH } else { 0.0 });
        for window in 0..self.window_count(instance, passes, variables) {
            let is_whole = window == 0 && fits_whole;
            if context.run_is_ending()
                || window > 0 && context.should_stop()
                || !is_whole && !walk.has_choices()
            {
                break;
            }
            let ask = |qubo: &Qubo, context: &mut Context| self.solve(solver, qubo, context);
            let results = if is_whole {
                solve_whole(ask, subproblem, walk.best(), context)?
            } else {
                let tour = LoadedTour::new(context.space(), subproblem, walk.advance());
                solve_window(ask, walk.window(&tour).as_ref(), context)?
            };
            if results.is_empty() {
                break;
            }
            has_answer = true;
            for found in &results {
                if context.wants(found.objectives()) {
                    context.offer(found.solution().clone());
                }
            }
            context.tally("windows_that_improved", walk.take(results).into(), 1);
        }
        if !has_answer && walk.has_choices() {
            context.note(
                "some subproblems got no sample from the QUBO solver; their results are the classical start",
            );
        }
        Ok([walk.best().solution().clone()].into_iter().collect())
    }

    fn solve(
        &self,
        solver: &mut dyn QuboSolver,
        qubo: &Qubo,
        context: &mut Context,
    ) -> Result<States, PluginError> {
        let samples = context
            .call_child(self.solver_key, |context| solver.solve(qubo, context))
            .map_err(|error| blame(solver, error))?;
        match samples.iter().find(|bits| bits.len() != qubo.variable_count()) {
            Some(bits) => Err(format!(
                "its solver `{}` gave {} bits for {} variables",
                solver.label(),
                bits.len(),
                qubo.variable_count()
            )
            .into()),
            None => Ok(samples),
        }
    }

    /// A start that is taken as it is, is the best of them. Of equals, such as a tour in its two directions, it is any.
    fn start_of(&self, subproblem: &Subproblem, context: &mut Context) -> Option<Evaluated> {
        let (instance, mut posed) = (context.instance(), subproblem.clone());
        if self.start != Start::Tuned {
            posed.starts.shuffle(context.rng());
            let evaluated = posed.starts.into_iter().filter_map(|start| instance.evaluate(start).ok());
            let best = best_of(subproblem, evaluated, instance).map(|best| best.solution().clone());
            posed.starts = best.or(subproblem.starts.first().cloned()).into_iter().collect();
        }
        self.start.point(&posed, context)
    }
}

type States = Vec<Vec<bool>>;

fn solve_whole(
    ask: impl FnOnce(&Qubo, &mut Context) -> Result<States, PluginError>,
    subproblem: &Subproblem,
    start: &Evaluated,
    context: &mut Context,
) -> Result<Vec<Evaluated>, PluginError> {
    let (instance, mut posed) = (context.instance(), subproblem.clone());
    if posed.frozen.is_none() {
        posed.frozen = Some(FrozenSpeeds::of(instance, start.solution())?);
    }
    let mut model = QuboModel::new(instance, &posed);
    if subproblem.frozen.is_none() {
        // The true time is not quadratic. Weight is priced to first order, around the start.
        let tour = LoadedTour::new(context.space(), subproblem, start.solution());
        let delays = instance
            .items()
            .iter()
            .map(|item| item.weight as f64 * tour.load_price_at(tour.position_of(item.city)));
        model = model.with_item_prices(delays.map(|delay| posed.time_weight * delay));
    }
    decode_samples(subproblem, &ask(&model.to_qubo(), context)?, context)
}

fn solve_window(
    ask: impl FnOnce(&Qubo, &mut Context) -> Result<States, PluginError>,
    window: &dyn SubQubo,
    context: &mut Context,
) -> Result<Vec<Evaluated>, PluginError> {
    let (mut samples, mut results) = (ask(&window.qubo(), context)?, Vec::new());
    samples.sort_unstable();
    for same in samples.chunk_by(|a, b| a == b) {
        let ((solution, is_intact), count) = (window.read(&same[0]), same.len() as u64);
        context.tally("feasible_as_returned", if is_intact { count } else { 0 }, count);
        results.push(context.instance().evaluate(solution)?);
    }
    Ok(results)
}

fn blame(solver: &dyn QuboSolver, error: PluginError) -> String {
    format!("its solver `{}` failed: {error}", solver.label())
}
