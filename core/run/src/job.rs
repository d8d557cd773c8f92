//! One subproblem through the paper's Algorithm 2: sample, refine, freeze the speeds, and repeat.

use std::time::{Duration, Instant};

use bittp_config::{Config, Keep};
use bittp_core::plugin::host::{OwnedContext, Price, check_refinement};
use bittp_core::plugin::{Context, Refiner, Sampler, Samples};
use bittp_core::problem::{Demand, Evaluated, FrozenSpeeds, Solution, Subproblem};
use bittp_core::quality::Front;
use bittp_core::toolkit::{refine_any_form, sequence_for};

use super::IterationRecord;
use super::ledger::{FIRST_REFINER, Failure, Ledger, SAMPLER};

/// The sampler's part of an iteration's time when refiners follow it.
const SAMPLER_TIME_SHARE: f64 = 0.95;
/// Iterations seldom go on for longer, so time is not set aside for more than this many.
const ITERATIONS_FORESEEN: u32 = 3;

/// All that came of a subproblem, even if a component failed on the way.
#[derive(Default)]
pub(super) struct Outcome {
    pub best: Option<Evaluated>,
    /// The sampler's solutions that were not refined.
    pub others: Vec<Evaluated>,
    pub alternatives: Vec<Evaluated>,
    /// What the archive is to be offered.
    pub candidates: Front<Evaluated>,
    pub iterations: Vec<IterationRecord>,
    pub ledger: Ledger,
    pub failure: Option<Failure>,
}

pub(super) fn solve(
    config: &Config,
    ledger: Ledger,
    subproblem: &Subproblem,
    mut context: OwnedContext,
) -> Outcome {
    let mut job = Job {
        sampler: config.sampler.clone(),
        refiners: config.prepared_refiners.clone(),
        exact: Subproblem { frozen: None, ..subproblem.clone() },
        outcome: Outcome { ledger, ..Outcome::default() },
    };
    let failure = match subproblem.demand {
        Demand::Filling => job.fill(&mut context).err(),
        _ if config.poses_directly(subproblem) => job.iterate(config, subproblem.clone(), &mut context).err(),
        _ => job.follow_sequence(config, subproblem, &mut context).err(),
    };
    let candidates = match config.front.keep {
        Keep::All => std::mem::take(context.offers()),
        Keep::Results if subproblem.auxiliary => Front::default(),
        Keep::Results => job.outcome.best.iter().cloned().collect(),
    };
    let monitor = &job.outcome.ledger.monitor;
    monitor.add_found(&candidates);
    failure.iter().for_each(|Failure(message)| monitor.add_failure(message));
    Outcome { failure, candidates, ..job.outcome }
}

struct Job {
    sampler: Box<dyn Sampler>,
    refiners: Vec<Box<dyn Refiner>>,
    /// The subproblem as refiners see it.
    exact: Subproblem,
    outcome: Outcome,
}

impl Job {
    fn iterate(
        &mut self,
        config: &Config,
        mut posed: Subproblem,
        context: &mut OwnedContext,
    ) -> Result<(), Failure> {
        let instance = context.instance();
        let linearize = config.iteration.linearize && posed.time_weight > 0.0;
        if linearize {
            posed.frozen.get_or_insert_with(|| FrozenSpeeds::unloaded(instance));
        }
        for left in (1..=config.iteration.max).rev() {
            let share = 1.0 / f64::from(left.min(ITERATIONS_FORESEEN));
            if !context.with_share(share, |context| self.improve(&posed, context))? || context.should_stop() {
                break;
            }
            let Some(best) = self.outcome.best.as_ref().map(Evaluated::solution) else { break };
            posed.starts = vec![best.clone()];
            if linearize {
                posed.frozen = FrozenSpeeds::of(instance, best).ok();
            }
        }
        Ok(())
    }

    /// Takes each step of the sequence for `goal` through all the iterations. The refiners that take `goal` itself come last.
    fn follow_sequence(
        &mut self,
        config: &Config,
        goal: &Subproblem,
        context: &mut OwnedContext,
    ) -> Result<(), Failure> {
        let last_refiners: Vec<usize> =
            (0..self.refiners.len()).filter(|&index| self.refiners[index].takes().cover(goal)).collect();
        let may_use_bands = config.takes_bands(config.plan(Some(context.instance())));
        let mut sequence = sequence_for(goal, may_use_bands, context);
        let steps = |context: &mut OwnedContext| {
            while let Some((step, share)) = sequence.next_step() {
                self.exact = step.clone();
                let solved = context.with_share(share, |context| self.iterate(config, step, context));
                sequence.record(self.outcome.best.take().as_ref(), context.offers());
                if solved.is_err() || context.run_is_ending() || context.is_at_cap() {
                    return solved;
                }
            }
            Ok(())
        };
        let solved =
            context.with_share(if last_refiners.is_empty() { 1.0 } else { SAMPLER_TIME_SHARE }, steps);
        self.exact = goal.clone();
        self.outcome.others.retain(|other| goal.allows(other.objectives()));
        let Some(mut best) = sequence.best() else { return solved };
        let refined =
            solved.and_then(|()| self.refine_in_turn(&last_refiners, Duration::ZERO, &mut best, context));
        self.outcome.best = Some(best);
        refined
    }

    /// Hands the first start to the refiners that fill the front, if it meets the constraints.
    fn fill(&mut self, context: &mut OwnedContext) -> Result<(), Failure> {
        let instance = context.instance();
        let start = self.exact.starts.first().and_then(|start| instance.evaluate(start.clone()).ok());
        let Some(mut current) = start.filter(|start| self.exact.value(instance, start).is_some()) else {
            return Ok(());
        };
        let fillers: Vec<usize> =
            (0..self.refiners.len()).filter(|&index| self.refiners[index].fills_front()).collect();
        let refined = self.refine_in_turn(&fillers, Duration::ZERO, &mut current, context);
        self.outcome.best = Some(current);
        refined
    }

    /// One iteration. Says whether it beat the best so far.
    fn improve(&mut self, posed: &Subproblem, context: &mut OwnedContext) -> Result<bool, Failure> {
        let (began, began_in_budget) = (Instant::now(), context.run().now());
        let share = if self.refiners.is_empty() { 1.0 } else { SAMPLER_TIME_SHARE };
        let Some(mut current) = context.with_share(share, |context| self.sample(posed, context))? else {
            return Ok(false);
        };
        let sampled = current.objectives();
        // A sampler that overruns its share does not take the refiners' away.
        let least_time = (context.run().now() - began_in_budget).mul_f64((1.0 - share) / share);
        let refined =
            self.refine_in_turn(&Vec::from_iter(0..self.refiners.len()), least_time, &mut current, context);

        let seconds = began.elapsed().as_secs_f64();
        self.outcome.iterations.push(IterationRecord { sampled, refined: current.objectives(), seconds });
        let cost = |candidate: &Evaluated| self.exact.cost(candidate.objectives());
        let improved = self.outcome.best.as_ref().is_none_or(|best| cost(&current) < cost(best));
        if improved {
            self.outcome.best = Some(current.clone());
        }
        context.offers().insert(current);
        refined.map(|()| improved)
    }

    /// The best sample that meets the constraints.
    fn sample(
        &mut self,
        posed: &Subproblem,
        context: &mut OwnedContext,
    ) -> Result<Option<Evaluated>, Failure> {
        let samples = self.outcome.ledger.call(SAMPLER, context, |context| {
            let samples = context.within_cap(Price::Secs(0.0), |context| self.sampler.sample(posed, context));
            samples.unwrap_or(Ok(Samples::default()))
        })?;
        let mut ranked = Vec::new();
        for solution in samples.solutions {
            let sample = self.evaluate(SAMPLER, solution, context)?;
            context.offers().insert(sample.clone());
            if let Some(value) = posed.value(context.instance(), &sample) {
                ranked.push((value, posed.cost(sample.objectives()), sample));
            }
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut ranked = ranked.into_iter().map(|(.., sample)| sample);
        let best = ranked.next();
        self.outcome.others.extend(ranked);
        for solution in samples.alternatives {
            let alternative = self.evaluate(SAMPLER, solution, context)?;
            context.offers().insert(alternative.clone());
            self.outcome.alternatives.push(alternative);
        }
        Ok(best)
    }

    /// Each refiner gets an equal part of the time left, and at least of `least_time`.
    fn refine_in_turn(
        &mut self,
        indices: &[usize],
        least_time: Duration,
        current: &mut Evaluated,
        context: &mut OwnedContext,
    ) -> Result<(), Failure> {
        let (whole, count) = (*context.share(), indices.len() as u32);
        let refined = (1..=count).rev().zip(indices).try_for_each(|(left, &index)| {
            let now = context.run().now();
            *context.share() = whole.zip(context.run().deadline()).map(|((_, end), deadline)| {
                (now, now + ((end - now) / left).max(least_time / count).min(deadline - now))
            });
            self.refine(index, current, context)
        });
        *context.share() = whole;
        refined
    }

    fn refine(
        &mut self,
        index: usize,
        current: &mut Evaluated,
        context: &mut OwnedContext,
    ) -> Result<(), Failure> {
        let (component, refiner, exact) = (FIRST_REFINER + index, &mut self.refiners[index], &self.exact);
        let solution = self.outcome.ledger.call(component, context, |context| {
            let refine = |context: &mut Context| refine_any_form(refiner.as_mut(), exact, current, context);
            let refined = context.within_cap(Price::Secs(0.0), refine);
            refined.unwrap_or_else(|| Ok(current.solution().clone()))
        })?;
        if solution == *current.solution() {
            self.outcome.ledger.count_gain(component, false);
            return Ok(());
        }
        let refined = self.evaluate(component, solution, context)?;
        let (before, after) = (current.objectives(), refined.objectives());
        check_refinement(self.refiners[index].as_ref(), &self.exact, before, after)
            .map_err(|deed| self.outcome.ledger.blame(component, deed))?;
        self.outcome.ledger.count_gain(component, self.exact.cost(after) < self.exact.cost(before));
        context.offers().insert(refined.clone());
        *current = refined;
        Ok(())
    }

    fn evaluate(
        &self,
        component: usize,
        solution: Solution,
        context: &OwnedContext,
    ) -> Result<Evaluated, Failure> {
        let blame =
            |invalid| self.outcome.ledger.blame(component, format!("returned a false solution: {invalid}"));
        context.evaluate(component as u32, solution).map_err(blame)
    }
}
