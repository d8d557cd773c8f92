mod need;
mod shortest;
mod step;

use std::time::Duration;

use bittp_core::plugin::{Child, Estimate};
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::annealing::{Annealing, Ranges};
use crate::nested::total;
use crate::recombine::Recombine;
use crate::reroute::Reroute;
use step::{Step, is_better};

/// The strongest search: takes a solution through a list of steps, which by default reroute and anneal it.
///
/// Where only the tour's length counts, it takes no step, and evolves a population of tours by edge assembly crossover.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Memetic {
    /// The most tours in the search for the shortest; fewer when time is short.
    #[schemars(range(min = 1, max = 10_000))]
    population: usize,
    /// What the search starts from. Only with `"tuned"` does it evolve tours of its own for the shortest.
    start: Start,
    /// The steps, in order. Each has a `sampler` or a `refiner`, and may have a `probability` of being taken, a `share` of
    /// the time left, and `accept_worse`, with which later steps go on from its result even if that is worse. By default,
    /// `recombine` has the probability 0.
    steps: Vec<Step>,
}

impl Default for Memetic {
    fn default() -> Self {
        // A step's start has been packed already.
        let start = Start::Plain;
        let annealing = Annealing {
            moves_per_city: 1000,
            cold: 0.03,
            ranges: Some(Ranges::default()),
            start,
            ..Annealing::default()
        };
        Self {
            population: 150,
            start: Start::Tuned,
            steps: vec![
                // It has shown no gain beside `reroute`, which also takes parts of the donors.
                Step {
                    probability: 0.0,
                    share: Some(0.18),
                    ..Step::of(Recombine { start, ..Recombine::default() })
                },
                Step {
                    share: Some(0.95),
                    accept_worse: true,
                    ..Step::of(Reroute { start, ..Reroute::default() })
                },
                Step::of(annealing),
            ],
        }
    }
}

register!(Sampler, Memetic);

#[typetag::serde(name = "memetic")]
impl Sampler for Memetic {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        if self.start == Start::Tuned && shortest::counts_only_length(subproblem) {
            return Ok(shortest::sample(self.population, subproblem, context));
        }
        let Some(mut current) = self.start.point(subproblem, context) else { return Ok(Samples::default()) };
        let (mut posed, whole) = (subproblem.clone(), secs_left(context));
        // What was left behind for a perturbation, which may lead nowhere.
        let (mut ends, mut alternatives) = (Vec::new(), Vec::new());
        for index in 0..self.steps.len() {
            if context.run_is_ending() || !context.rng().random_bool(self.steps[index].probability) {
                continue;
            }
            posed.starts = vec![current.solution().clone()];
            let (share, step) = (self.share_of(index, context), &mut self.steps[index]);
            let key = step.key(index);
            let (result, others) = context
                .with_share(share, |context| {
                    let given = secs_left(context);
                    let taken = context.call_child(&key, |context| step.take(&posed, &current, context));
                    if let (Some(whole), Some(given), Some(left)) = (whole, given, secs_left(context)) {
                        step.need.learn((given - left) / share, left == 0.0, whole);
                    }
                    taken
                })
                .map_err(|error| {
                    let label = step.child(index).map_or(key.clone(), |child| child.label);
                    format!("its step `{label}` failed: {error}")
                })?;
            alternatives.extend(others);
            let result = result.filter(|result| result.solution() != current.solution());
            let gained =
                result.as_ref().is_some_and(|result| is_better(result, &current, subproblem, context));
            context.count_gain(&key, gained);
            if let Some(result) = result.filter(|_| gained || step.accept_worse) {
                let before = std::mem::replace(&mut current, result);
                ends.extend(step.accept_worse.then_some(before));
                posed.perturbed = true;
            }
        }
        for mut end in ends {
            if is_better(&end, &current, subproblem, context) {
                std::mem::swap(&mut end, &mut current);
            }
            alternatives.push(end.solution().clone());
        }
        Ok(Samples::from_iter([current.solution().clone()]).with_alternatives(alternatives))
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        self.steps.iter().enumerate().try_for_each(|(index, step)| {
            step.check(plan).map_err(|refusal| refusal.within(&format!("steps.{index}")))
        })
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.steps.iter_mut().enumerate().try_for_each(|(index, step)| {
            step.prepare(plan).map_err(|refusal| refusal.within(&format!("steps.{index}")))
        })
    }

    fn children(&self) -> Vec<Child> {
        let taken = self.steps.iter().enumerate().filter(|(_, step)| step.probability > 0.0);
        taken.filter_map(|(index, step)| step.child(index)).collect()
    }

    fn proof_obstacle(&self, instance: &Instance, time_left: Option<Duration>) -> Option<String> {
        self.samplers().find_map(|sampler| sampler.proof_obstacle(instance, time_left))
    }

    fn calls_in_flight(&self) -> Option<usize> {
        self.samplers().filter_map(|sampler| sampler.calls_in_flight()).min()
    }

    fn estimate(&self, instance: &Instance, subproblem: &Subproblem) -> Option<Estimate> {
        total(self.steps.iter().filter(|step| step.probability > 0.0).filter_map(|step| {
            let work = step.sampler.as_ref()?.estimate(instance, subproblem)?;
            Some(if step.probability < 1.0 { work.at_least(0.0) } else { work })
        }))
    }
}

fn secs_left(context: &Context) -> Option<f64> {
    context.time_left().map(|left| left.as_secs_f64())
}

impl Memetic {
    fn share_of(&self, index: usize, context: &Context) -> f64 {
        self.steps[index].share.unwrap_or_else(|| {
            let later = self.steps[index + 1..].iter().filter(|step| step.probability > 0.0);
            let needed: f64 = later.map(|step| step.need.secs()).sum();
            let spare = secs_left(context).map_or(0.0, |left| 1.0 - needed / left);
            spare.max(1.0 / (self.steps.len() - index) as f64)
        })
    }

    /// The samplers of the steps that can be taken.
    fn samplers(&self) -> impl Iterator<Item = &dyn Sampler> {
        self.steps.iter().filter(|step| step.probability > 0.0).filter_map(|step| step.sampler.as_deref())
    }
}
