//! Solving a subproblem of any size with a solver of small QUBOs.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::decode::settle;
use super::{Start, decode_samples};
use crate::plugin::{Context, Estimate, PluginError, QuboSolver, Refusal, Samples};
use crate::problem::{Evaluated, FrozenSpeeds, Instance, Solution, Subproblem, Tour};
use crate::quadratic::{Qubo, QuboModel, TourBlock, item_qubo};
use crate::search::LoadedTour;

/// Two cities in two slots.
const FEWEST_VARIABLES: usize = 4;
const MOST_VARIABLES: usize = 10_000;

/// Sends a solver the whole subproblem if it fits, and then windows of it: stretches of the tour and sets of items in
/// turn. A result is kept only if the exact objective improves.
#[derive(Clone, Copy, Debug)]
pub struct WindowSearch {
    max_variables: usize,
    windows: Option<u32>,
    start: Start,
}

impl WindowSearch {
    /// With no number of `windows` per call, there are enough to cover tour and items twice at the usual effort.
    pub fn new(max_variables: usize, windows: Option<u32>, start: Start) -> Self {
        Self { max_variables, windows, start }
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
        Some(each.times(self.window_count(instance, subproblem, self.max_variables)))
    }

    fn window_count(&self, instance: &Instance, subproblem: &Subproblem, variables: usize) -> u64 {
        let per_pass =
            instance.city_count().div_ceil(variables.isqrt()).max(instance.items().len().div_ceil(variables));
        self.windows.map_or((4.0 * subproblem.effort * per_pass as f64).ceil() as u64, u64::from)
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
        let Some(mut current) = self.start.point(subproblem, context) else {
            return Ok(Samples::default());
        };
        let instance = context.instance();
        let rank = |found: &Evaluated| {
            Some((subproblem.value(instance, found)?, subproblem.cost(found.objectives())))
        };
        let fits_whole =
            (1..=variables as u64).contains(&QuboModel::new(instance, subproblem).size().variables);
        let (has_tour, has_items) =
            (instance.city_count() > 2 && subproblem.time_weight > 0.0, !instance.items().is_empty());

        let (mut current_rank, mut has_answer) = (rank(&current), false);
        for window in 0..self.window_count(instance, subproblem, variables) {
            if context.run_is_ending() || window > 0 && context.should_stop() {
                break;
            }
            let mut step = Step { solver, subproblem, current: current.solution(), variables };
            let candidates = match (has_tour, has_items) {
                _ if window == 0 && fits_whole => step.whole(context)?,
                (true, true) if window % 2 == 0 => step.items(context)?,
                (true, _) => step.stretch(context)?,
                (false, true) => step.items(context)?,
                (false, false) => break,
            };
            if candidates.is_empty() {
                break;
            }
            has_answer = true;
            let mut improved = false;
            for candidate in candidates {
                if context.wants(candidate.objectives()) {
                    context.offer(candidate.solution().clone());
                }
                let candidate_rank = rank(&candidate);
                if candidate_rank.is_some() && candidate_rank < current_rank {
                    (current, current_rank, improved) = (candidate, candidate_rank, true);
                }
            }
            context.tally("windows_that_improved", improved.into(), 1);
        }
        if !has_answer && (has_tour || has_items) {
            context.note(
                "some subproblems got no sample from the QUBO solver; their results are the classical start",
            );
        }
        Ok([current.solution().clone()].into_iter().collect())
    }
}

/// One QUBO around the present solution. Each method gives the solver's samples as solutions.
struct Step<'a> {
    solver: &'a mut dyn QuboSolver,
    subproblem: &'a Subproblem,
    current: &'a Solution,
    variables: usize,
}

impl Step<'_> {
    fn whole(&mut self, context: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
        let (instance, mut posed) = (context.instance(), self.subproblem.clone());
        posed.frozen = Some(self.speeds(instance)?);
        let mut model = QuboModel::new(instance, &posed);
        if self.subproblem.frozen.is_none() {
            // The true time is not quadratic. Weight is priced to first order, around the present solution.
            let tour = LoadedTour::new(context.space(), self.subproblem, self.current);
            let delays = instance
                .items()
                .iter()
                .map(|item| item.weight as f64 * tour.load_price_at(tour.position_of(item.city)));
            model = model.with_item_prices(delays.map(|delay| posed.time_weight * delay));
        }
        decode_samples(self.subproblem, &solve(self.solver, &model.to_qubo(), context)?, context)
    }

    fn stretch(&mut self, context: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
        let (instance, cities) = (context.instance(), self.current.tour.cities());
        let count = self.variables.isqrt().min(cities.len() - 1);
        let first = context.rng().random_range(1..=cities.len() - count);
        let prices = self.speeds(instance)?.speeds()[first - 1..first + count]
            .iter()
            .map(|speed| speed.recip())
            .collect();
        let free = cities[first..first + count].iter().map(|&city| city as usize).collect();
        let (before, after) = (cities[first - 1] as usize, cities[(first + count) % cities.len()] as usize);
        let block = TourBlock::new(instance, before, free, after, prices).penalised();

        let read = |bits: Vec<bool>| {
            let ((order, is_intact), mut cities) = (block.decode(&bits), cities.to_vec());
            cities.splice(first..first + count, order.into_iter().map(|city| city as u32));
            Ok((Tour::new(&cities)?, self.current.packing.clone(), is_intact))
        };
        let samples = solve(self.solver, &Qubo::from_rows(&block), context)?;
        settle(self.subproblem, samples.into_iter().map(read).collect::<Result<_, PluginError>>()?, context)
    }

    fn items(&mut self, context: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
        let tour = LoadedTour::new(context.space(), self.subproblem, self.current);
        let items: Vec<usize> =
            tour.marginal_items(2 * self.variables).sample(context.rng(), self.variables).copied().collect();
        let samples = solve(self.solver, &item_qubo(&tour, self.subproblem, &items), context)?;
        let read = |bits: Vec<bool>| {
            let mut packing = self.current.packing.clone();
            items
                .iter()
                .zip(bits)
                .for_each(|(&item, flips)| packing.set(item, packing.contains(item) != flips));
            (self.current.tour.clone(), packing, true)
        };
        settle(self.subproblem, samples.into_iter().map(read).collect(), context)
    }

    fn speeds(&self, instance: &Instance) -> Result<FrozenSpeeds, PluginError> {
        Ok(self.subproblem.frozen.clone().map_or_else(|| FrozenSpeeds::of(instance, self.current), Ok)?)
    }
}

fn solve(
    solver: &mut dyn QuboSolver,
    qubo: &Qubo,
    context: &mut Context,
) -> Result<Vec<Vec<bool>>, PluginError> {
    let samples = solver.solve(qubo, context).map_err(|error| blame(solver, error))?;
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

fn blame(solver: &dyn QuboSolver, error: PluginError) -> String {
    format!("its solver `{}` failed: {error}", solver.label())
}
