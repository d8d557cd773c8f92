//! Solving a subproblem of any size with a solver of small QUBOs.

use bittp_core::plugin::Estimate;
use bittp_core::plugin::host::Usage;
use bittp_core::prelude::*;
use bittp_core::problem::{Item, QuboKind};
use bittp_core::search::{LoadedTour, best_of};
use bittp_core::toolkit::Start;
use rand::seq::SliceRandom;

use super::SubQubo;
use super::team::Team;
use super::walk::Shape;
use crate::{QuboModel, decode_samples};

/// How often the windows of a call cover the instance, at the usual effort.
const PASSES: f64 = 4.0;
/// A first tour is rough, and all later calls build on it. So under a time limit a local solver goes on for this long, or for the call's share.
const PASSES_FROM_SCRATCH: f64 = 1000.0;
/// A job takes no more windows than are built in this share of the run's time left. The rest is for solving them and reading the samples.
const BUILDING_SHARE: f64 = 0.15;
/// The most that the squares of a job's windows' variables add up to. Its QUBOs then take about 500 MB.
const MOST_CELLS: usize = 32_000_000;

/// Sends a solver the whole subproblem if it fits, and then windows of it: moves of the tour with items, items alone, and the
/// order of the tour's pieces. The exact objective decides what is kept.
#[derive(Clone, Copy, Debug)]
pub struct WindowSearch {
    max_variables: usize,
    windows: Option<u32>,
    start: Start,
    tour_windows: Option<u32>,
    bundle: usize,
    max_pieces: usize,
    least_energy_only: bool,
    solver_key: &'static str,
}

impl WindowSearch {
    /// Room for a few moves and an item.
    pub const FEWEST_VARIABLES: usize = 4;
    /// With more pieces a solver seldom finds a good order.
    pub const USUAL_PIECES: usize = 5;

    /// With no number of `windows` per call, there are enough to cover tour and items a few times at the usual effort.
    pub fn new(max_variables: usize, windows: Option<u32>, start: Start) -> Self {
        Self {
            max_variables,
            windows,
            start,
            tour_windows: None,
            bundle: 1,
            max_pieces: Self::USUAL_PIECES,
            least_energy_only: false,
            solver_key: "solver",
        }
    }

    /// Makes each call of the solver a job of so many independent windows, or of as many as it takes. There are then as many jobs as the
    /// windows would fill.
    pub fn with_bundle(self, bundle: usize) -> Self {
        Self { bundle, ..self }
    }

    /// Sets the windows of a call that has no start and asks only for the shortest tour. All later calls build on its result.
    pub fn with_tour_windows(self, tour_windows: Option<u32>) -> Self {
        Self { tour_windows, ..self }
    }

    /// Sets the most pieces that a window may put in another order.
    pub fn with_max_pieces(self, max_pieces: usize) -> Self {
        Self { max_pieces, ..self }
    }

    /// Whether to look only at each QUBO's sample of least energy, so that the solver chooses and not the exact objective.
    pub fn with_least_energy_only(self, least_energy_only: bool) -> Self {
        Self { least_energy_only, ..self }
    }

    /// Sets the key under which the sampler holds the solver as its [`Child`](bittp_core::plugin::Child). It is `solver` otherwise.
    #[doc(hidden)]
    pub fn with_solver_key(self, solver_key: &'static str) -> Self {
        Self { solver_key, ..self }
    }

    /// What [`Self::sample`] would send through `solver`, at the most.
    pub fn estimate(
        &self,
        solver: &dyn QuboSolver,
        instance: &Instance,
        subproblem: &Subproblem,
    ) -> Option<Estimate> {
        let whole = QuboModel::new(instance, subproblem).size().variables;
        let each = solver.estimate_bundle(whole.min(self.max_variables as u64) as usize, self.bundle)?;
        Some(each.times(self.job_count(instance, subproblem, PASSES * subproblem.effort, self.max_variables)))
    }

    fn job_count(&self, instance: &Instance, subproblem: &Subproblem, passes: f64, variables: usize) -> u64 {
        let per_pass =
            instance.city_count().div_ceil(variables.isqrt()).max(instance.items().len().div_ceil(variables));
        let is_first_tour =
            subproblem.starts.is_empty() && subproblem.profit_weight == 0.0 && subproblem.band.is_none();
        self.tour_windows
            .filter(|_| is_first_tour)
            .or(self.windows)
            .map_or((passes * per_pass as f64).ceil() as u64, u64::from)
            .div_ceil(self.bundle as u64)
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
        if variables < Self::FEWEST_VARIABLES {
            let fewest = Self::FEWEST_VARIABLES;
            return Err(format!("the solver takes {variables} variables, and a window needs {fewest}").into());
        }
        let Some(start) = self.start_of(subproblem, context) else { return Ok(Samples::default()) };
        let instance = context.instance();
        let fits_whole =
            (1..=variables as u64).contains(&QuboModel::new(instance, subproblem).size().variables);
        let shape = Shape {
            variables,
            pieces: self.max_pieces,
            walks: self.windows_per_job(solver, variables, context)?,
        };
        let mut team = Team::new(subproblem, start, shape, context);
        let mut has_answer = false;
        let is_free_to_fill = subproblem.starts.is_empty()
            && context.time_left().is_some()
            && solver.estimate(variables).is_none();
        let passes =
            (PASSES * subproblem.effort).max(if is_free_to_fill { PASSES_FROM_SCRATCH } else { 0.0 });
        for job in 0..self.job_count(instance, subproblem, passes, variables) {
            let is_whole = job == 0 && fits_whole;
            if context.run_is_ending() || job > 0 && context.should_stop() || !is_whole && !team.has_choices()
            {
                break;
            }
            let is_answered = if is_whole {
                let whole = whole_qubo(subproblem, team.best(), context)?;
                let states = self.solve(solver, &[whole], context)?;
                let results = decode_samples(subproblem, &states[0], context)?;
                let is_answered = !results.is_empty();
                if is_answered {
                    hand_over(&mut team, 0, results, context);
                }
                is_answered
            } else {
                self.solve_windows(solver, &mut team, context)?
            };
            if !is_answered {
                break;
            }
            has_answer = true;
        }
        if !has_answer && team.has_choices() {
            context.note(
                "some subproblems got no sample from the QUBO solver; their results are the classical start",
            );
        }
        Ok([team.best().solution().clone()].into_iter().collect())
    }

    fn windows_per_job(
        &self,
        solver: &mut dyn QuboSolver,
        variables: usize,
        context: &mut Context,
    ) -> Result<usize, PluginError> {
        if self.bundle == 1 {
            return Ok(1);
        }
        let taken = solver
            .bundle_size(variables, self.bundle, context)
            .map_err(|error| blame(solver, error))?
            .clamp(1, self.bundle);
        let held = (MOST_CELLS / variables.pow(2)).max(1);
        if held < taken {
            context.note(format!(
                "at {variables} variables a job has room for {held} of the {} windows of `bundle`",
                self.bundle
            ));
        } else if taken < self.bundle {
            context.note(format!("the solver takes {taken} windows of {variables} variables in a job, and not the {} of `bundle`", self.bundle));
        }
        Ok(taken.min(held))
    }

    /// A job of each walk's next window, as far as there is time. It says whether the solver gave a sample.
    fn solve_windows(
        &self,
        solver: &mut dyn QuboSolver,
        team: &mut Team,
        context: &mut Context,
    ) -> Result<bool, PluginError> {
        let least_left = context.run_time_left().map(|left| left.mul_f64(1.0 - BUILDING_SHARE));
        let (tours, mut windows, mut qubos) = (team.room_for_tours(), Vec::new(), Vec::new());
        for window in team.windows(&tours) {
            qubos.push(window.qubo());
            windows.push(window);
            if self.bundle > 1 && (context.run_is_ending() || context.run_time_left() < least_left) {
                break;
            }
        }
        let answers = self.solve(solver, &qubos, context)?;
        if answers.iter().all(Vec::is_empty) {
            return Ok(false);
        }
        for (walk, states) in answers.into_iter().enumerate() {
            let results = read_window(windows[walk].as_ref(), &qubos[walk], states, context)?;
            hand_over(team, walk, results, context);
        }
        Ok(true)
    }

    /// One job.
    fn solve(
        &self,
        solver: &mut dyn QuboSolver,
        qubos: &[Qubo],
        context: &mut Context,
    ) -> Result<Vec<States>, PluginError> {
        let mut answers = context
            .call_child(self.solver_key, |context| match qubos {
                [only] => Ok(vec![solver.solve(only, context)?]),
                _ => solver.solve_bundle(qubos, context),
            })
            .map_err(|error| blame(solver, error))?;
        if answers.len() != qubos.len() {
            let (label, answered, asked) = (solver.label(), answers.len(), qubos.len());
            return Err(format!("its solver `{label}` answered {answered} of {asked} QUBOs").into());
        }
        for (qubo, states) in qubos.iter().zip(&mut answers) {
            if let Some(bits) = states.iter().find(|bits| bits.len() != qubo.variable_count()) {
                let (label, bits, variables) = (solver.label(), bits.len(), qubo.variable_count());
                return Err(format!("its solver `{label}` gave {bits} bits for {variables} variables").into());
            }
            let (qubos, samples) = (u64::from(!states.is_empty()), states.len() as u64);
            context.add_usage(self.solver_key, Usage { qubos, samples, ..Usage::default() });
            if self.least_energy_only {
                *states = Vec::from_iter(least_energy(qubo, states.drain(..)));
            }
        }
        Ok(answers)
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

fn least_energy<T: AsRef<[bool]>>(qubo: &Qubo, states: impl Iterator<Item = T>) -> Option<T> {
    let rated = states.map(|bits| (qubo.energy(bits.as_ref()), bits));
    rated.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, bits)| bits)
}

/// Gives the results of a walk's window to the run and to that walk.
fn hand_over(team: &mut Team, walk: usize, results: Vec<Evaluated>, context: &mut Context) {
    for found in &results {
        if context.wants(found.objectives()) {
            context.offer(found.solution().clone());
        }
    }
    let gains = team.take(walk, results, context);
    context.tally("windows_that_improved", gains.into(), 1);
}

fn whole_qubo(subproblem: &Subproblem, start: &Evaluated, context: &Context) -> Result<Qubo, PluginError> {
    let (instance, mut posed) = (context.instance(), subproblem.clone());
    if posed.frozen.is_none() {
        posed.frozen = Some(FrozenSpeeds::of(instance, start.solution())?);
    }
    let mut model = QuboModel::new(instance, &posed);
    if subproblem.frozen.is_none() {
        // The true time is not quadratic. Weight is priced to first order, around the start.
        let tour = LoadedTour::new(context.space(), subproblem, start.solution());
        let delay = |item: &Item| item.weight as f64 * tour.load_price_at(tour.position_of(item.city));
        model = model.with_item_prices(instance.items().iter().map(|item| posed.time_weight * delay(item)));
    }
    Ok(model.to_qubo().of_kind(QuboKind::Whole, model.variables_of(start.solution())))
}

/// Each sample takes a pass over the instance. So once the run is ending, only the best of those left is read: it may be paid for.
fn read_window(
    window: &dyn SubQubo,
    qubo: &Qubo,
    mut samples: States,
    context: &mut Context,
) -> Result<Vec<Evaluated>, PluginError> {
    let mut results = Vec::new();
    samples.sort_unstable();
    let mut groups = samples.chunk_by(|a, b| a == b);
    while let Some(same) = groups.next() {
        if context.run_is_ending() {
            let best = least_energy(qubo, groups.chain([same]).map(|same| &same[0]));
            results.extend(best.map(|bits| context.instance().evaluate(window.read(bits).0)).transpose()?);
            break;
        }
        let ((solution, is_intact), count) = (window.read(&same[0]), same.len() as u64);
        context.tally("feasible_as_returned", if is_intact { count } else { 0 }, count);
        results.push(context.instance().evaluate(solution)?);
    }
    Ok(results)
}

fn blame(solver: &dyn QuboSolver, error: PluginError) -> String {
    format!("its solver `{}` failed: {error}", solver.label())
}
