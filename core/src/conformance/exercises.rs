//! The calls that each kind of component is put through. An error says what the component did.

use std::fmt::{Debug, Write};

use rand::{RngExt, SeedableRng};

use super::cases::random_solution;
use crate::plugin::host::{AnyComponent, OwningRun, check_refinement, check_round, shielded};
use crate::plugin::{
    Context, ParetoArchive, PluginError, QuboSolver, Refiner, RunState, Sampler, Scalarizer, Workbench,
};
use crate::problem::{
    Demand, Evaluated, Forms, FrozenSpeeds, Instance, Objectives, Packing, ProfitBand, Qubo, ReferencePoint,
    Solution, Subproblem,
};
use crate::quality::Front;
use crate::search::Random;
use crate::toolkit::starting_point;

/// So much that only the time limit or the cancelling can end a call that heeds it.
const ENDLESS_EFFORT: f64 = 1e6;

pub(super) struct Exercise<'a> {
    bench: &'a Workbench<'a>,
    instance: &'a Instance,
    linearize: bool,
    /// Whether the component will be stopped, and so may come back with nothing.
    is_hurried: bool,
    rng: Random,
    /// The run knows the component's price by it.
    key: String,
    /// All that the component returned and offered.
    transcript: String,
}

impl<'a> Exercise<'a> {
    pub const ROUNDS: u64 = 4;

    pub fn new(bench: &'a Workbench<'a>, linearize: bool, is_hurried: bool) -> Self {
        let (instance, rng) = (bench.context(0).instance(), Random::seed_from_u64(1));
        Self { bench, instance, linearize, is_hurried, rng, key: String::new(), transcript: String::new() }
    }

    pub fn perform(mut self, component: &AnyComponent) -> Result<String, String> {
        self.key = format!("{} {}", component.kind(), component.label());
        match component {
            AnyComponent::Scalarizer(scalarizer) => self.scalarize(scalarizer.clone()),
            AnyComponent::Sampler(sampler) => self.sample(sampler.as_ref()),
            AnyComponent::Refiner(refiner) => self.refine(refiner.as_ref()),
            AnyComponent::Archive(archive) => self.archive(archive.clone()),
            AnyComponent::QuboSolver(solver) => self.solve(solver.clone()),
        }?;
        Ok(self.transcript)
    }

    fn call<T: Debug>(
        &mut self,
        work: impl FnOnce(&mut Context<'a>) -> Result<T, PluginError>,
    ) -> Result<T, String> {
        let mut context = self.bench.context(self.rng.random());
        context.key.clone_from(&self.key);
        self.bench.stop_at_cap().map_or(Ok(()), Err)?;
        let result = shielded(&mut context, work)?;
        let _ = write!(self.transcript, "{result:?} {:?}", context.offers);
        Ok(result)
    }

    fn evaluate(&self, solution: Solution) -> Result<Evaluated, String> {
        self.instance.evaluate(solution).map_err(|invalid| format!("returned a false solution: {invalid}"))
    }

    /// Subproblems of each shape, each with a solution that meets it.
    fn subproblems(&mut self, takes: Forms) -> Vec<(Subproblem, Evaluated)> {
        let (mut posed, optional) = (Vec::new(), [(5, takes.time_cap), (6, takes.reference)]);
        let shapes =
            (0..5).chain(optional.into_iter().filter_map(|(shape, is_taken)| is_taken.then_some(shape)));
        for shape in shapes.take(if self.is_hurried { 1 } else { usize::MAX }) {
            let known = random_solution(self.instance, &mut self.rng);
            let Objectives { time, profit } = known.objectives();
            let subproblem = match shape {
                0 => Subproblem::weighted(1.0, 1.0),
                1 => Subproblem::weighted(1.0, 0.0),
                2 => Subproblem::weighted(0.0, 1.0),
                3 => Subproblem::banded(ProfitBand { min: profit - profit / 8, max: profit + profit / 8 }),
                4 => Subproblem::banded(ProfitBand { min: profit, max: profit })
                    .with_starts([known.solution().clone()]),
                5 => Subproblem::capped(time).with_starts([known.solution().clone()]),
                _ => Subproblem::tchebycheff(
                    1.0,
                    1.0,
                    ReferencePoint { time: 0.0, profit: 2.0 * profit as f64 },
                ),
            };
            posed.push((subproblem.with_effort(if self.is_hurried { ENDLESS_EFFORT } else { 1.0 }), known));
        }
        posed
    }

    fn sample(&mut self, sampler: &(dyn Sampler + 'static)) -> Result<(), String> {
        for (mut subproblem, known) in self.subproblems(sampler.takes()) {
            if self.linearize && subproblem.time_weight > 0.0 && subproblem.is_a_weighted_sum() {
                subproblem.frozen = match subproblem.starts.is_empty() {
                    true => Some(FrozenSpeeds::unloaded(self.instance)),
                    false => FrozenSpeeds::of(self.instance, known.solution()).ok(),
                };
            }
            let kept = self.bench.given_tour();
            if let Some(tour) = kept.clone() {
                subproblem.starts =
                    vec![Solution { tour, packing: Packing::empty(self.instance.items().len()) }];
            } else if !subproblem.starts.is_empty() {
                // As a step of a search gets it.
                let donor = random_solution(self.instance, &mut Random::seed_from_u64(2));
                (subproblem.donors, subproblem.perturbed) = (vec![donor.solution().clone()], true);
            }
            let samples = self.call(|context| dyn_clone::clone_box(sampler).sample(&subproblem, context))?;
            let is_free = subproblem.band.is_none() && subproblem.time_cap.is_none();
            if samples.solutions.is_empty() && is_free && !self.is_hurried {
                return Err("found nothing for a subproblem that every feasible solution meets".into());
            }
            if kept.is_some_and(|kept| samples.solutions.iter().any(|solution| solution.tour != kept)) {
                return Err("returned another tour, though it says that it keeps the given one".into());
            }
            samples
                .alternatives
                .into_iter()
                .try_for_each(|alternative| self.evaluate(alternative).map(drop))?;
            for solution in samples.solutions {
                if subproblem.value(self.instance, &self.evaluate(solution)?).is_none() {
                    return Err(
                        "returned a solution outside the band, or above a load ceiling or the cap on time; offer those instead"
                            .into(),
                    );
                }
            }
        }
        Ok(())
    }

    fn refine(&mut self, refiner: &(dyn Refiner + 'static)) -> Result<(), String> {
        let mut posed = self.subproblems(refiner.takes());
        if refiner.fills_front() {
            let (first, start) = posed[0].clone();
            let starts = vec![start.solution().clone()];
            posed.push((Subproblem { demand: Demand::Filling, starts, ..first }, start));
        }
        for (subproblem, random) in posed {
            // Nearly any change improves a random solution, so a good one is the harder test.
            let good =
                (!self.is_hurried).then(|| starting_point(&subproblem, &mut self.bench.context(0))).flatten();
            for start in [random].into_iter().chain(good) {
                let refined =
                    self.call(|context| dyn_clone::clone_box(refiner).refine(&subproblem, &start, context))?;
                check_refinement(
                    refiner,
                    &subproblem,
                    start.objectives(),
                    self.evaluate(refined)?.objectives(),
                )?;
            }
        }
        Ok(())
    }

    fn scalarize(&mut self, mut scalarizer: Box<dyn Scalarizer>) -> Result<(), String> {
        let (mut front, mut results) = (Front::<Evaluated>::default(), Vec::new());
        for round in 0..Self::ROUNDS {
            let progress = round as f64 / Self::ROUNDS as f64;
            let alternatives = &vec![Vec::new(); results.len()];
            let state = RunState { progress, ..RunState::new(round, &front, &results, alternatives) };
            let posed = self.call(|context| scalarizer.next_round(&state, context))?;
            check_round(&posed, self.instance)?;
            if posed.subproblems.is_empty() && round == 0 {
                return Err("posed no subproblem in the first round".into());
            } else if posed.subproblems.is_empty() || self.bench.is_ending() {
                break;
            }
            let solve = |subproblem: Subproblem| {
                Vec::from_iter(starting_point(&subproblem.with_effort(0.01), &mut self.bench.context(round)))
            };
            results = posed.subproblems.into_iter().map(solve).collect();
            front = front.into_iter().chain(results.iter().flatten().cloned()).collect();
        }
        Ok(())
    }

    fn archive(&mut self, mut archive: Box<dyn ParetoArchive>) -> Result<(), String> {
        let mut taken = Vec::new();
        for round in 1..=Self::ROUNDS {
            for _ in 0..20 {
                let candidate = random_solution(self.instance, &mut self.rng);
                // The second offer is of an equal point, which must not be held twice.
                for candidate in [candidate.clone(), self.evaluate(candidate.solution().clone())?] {
                    if self.call(|context| archive.offer(candidate.clone(), context))? {
                        taken.push(candidate);
                    }
                }
            }
            let mut lists = vec![self.call(|context| archive.solutions(context))?];
            if round == Self::ROUNDS {
                lists.push(self.call(|context| archive.finish(context))?);
            }
            for held in lists {
                if held.is_empty() {
                    return Err("holds nothing, though it was offered solutions".into());
                } else if !held
                    .iter()
                    .all(|entry| taken.iter().any(|known| known.solution() == entry.solution()))
                {
                    return Err("holds a solution that it did not say it took".into());
                } else if held.iter().collect::<Front<_>>().len() < held.len() {
                    return Err("holds a point that another one equals or dominates".into());
                }
            }
        }
        Ok(())
    }

    fn solve(&mut self, mut solver: Box<dyn QuboSolver>) -> Result<(), String> {
        let variables =
            self.instance.city_count().min(100).min(self.call(|context| solver.max_variables(context))?);
        // So an instance without items gives a QUBO without couplings, and one in one place a QUBO of zeros.
        let (coupled, scale) =
            (!self.instance.items().is_empty(), self.instance.distance(0, self.instance.city_count() - 1));
        let mut draw = || scale * self.rng.random_range(-1.0..1.0);
        let linear = (0..variables).map(|_| draw()).collect();
        let pairs = (0..variables).flat_map(|b| (0..b).map(move |a| (a, b))).filter(|_| coupled);
        let qubo = Qubo::new(1.0, linear, pairs.map(|(a, b)| (a, b, draw())));

        let states = self.call(|context| solver.solve(&qubo, context))?;
        match states.iter().find(|bits| bits.len() != variables) {
            Some(bits) => Err(format!("gave {} bits for {variables} variables", bits.len())),
            None if states.is_empty() && !self.is_hurried => Err("gave no state".into()),
            None => Ok(()),
        }
    }
}
