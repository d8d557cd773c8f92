//! One step of the search: any sampler or refiner, and when and for how long it runs.

use bittp_core::plugin::{Child, Removal};
use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::need::Need;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table with a `sampler` or a `refiner`")]
pub struct Step {
    /// The chance that a call takes this step.
    #[schemars(range(min = 0.0, max = 1.0))]
    pub probability: f64,
    /// Its part of the time that the call has left. If unset, one over the number of steps left, or more if the later steps do not use theirs.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0.001, max = 1.0))]
    pub share: Option<f64>,
    /// Whether the later steps go on from its result even if that is worse, as suits a perturbation.
    pub accept_worse: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sampler: Option<Box<dyn Sampler>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refiner: Option<Box<dyn Refiner>>,
    #[serde(skip)]
    pub need: Need,
}

impl Default for Step {
    fn default() -> Self {
        Self {
            probability: 1.0,
            share: None,
            accept_worse: false,
            sampler: None,
            refiner: None,
            need: Need::default(),
        }
    }
}

impl Step {
    pub fn of(sampler: impl Sampler + 'static) -> Self {
        Self { sampler: Some(Box::new(sampler)), ..Self::default() }
    }

    /// Where its component lies among the search's options, if it is step number `index`.
    pub fn key(&self, index: usize) -> String {
        format!("steps.{index}.{}", if self.sampler.is_some() { "sampler" } else { "refiner" })
    }

    pub fn child(&self, index: usize) -> Option<Child> {
        let sampler = self.sampler.as_ref().map(|sampler| sampler.as_child(self.key(index)));
        let child = sampler.or_else(|| Some(self.refiner.as_ref()?.as_child(self.key(index))))?;
        Some(child.with_removal(Removal::Delete(format!("steps.{index}"))))
    }

    pub fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        match (&self.sampler, &self.refiner) {
            (Some(sampler), None) if sampler.keeps_tour() => Err(Refusal::new(
                "sampler",
                "it keeps the tour that a run is given, and the other steps change that",
                "make it the run's sampler, or use the refiner `repack` as the step",
            )),
            (Some(sampler), None) => sampler.check(plan).map_err(|refusal| refusal.within("sampler")),
            (None, Some(refiner)) => refiner.check(plan).map_err(|refusal| refusal.within("refiner")),
            (Some(_), Some(_)) => {
                Err(Refusal::new("refiner", "this step has a sampler too", "give each a step of its own"))
            }
            (None, None) => Err(Refusal::new(
                "sampler",
                "a step needs a `sampler` or a `refiner`",
                "add one, as in sampler = { type = \"reroute\" }",
            )),
        }
    }

    pub fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.need = Need::default();
        match (&mut self.sampler, &mut self.refiner) {
            (Some(sampler), _) => sampler.prepare(plan).map_err(|refusal| refusal.within("sampler")),
            (_, Some(refiner)) => refiner.prepare(plan).map_err(|refusal| refusal.within("refiner")),
            (None, None) => Ok(()),
        }
    }

    /// What its component makes of `current`, the only start of `posed`: the best result that meets the constraints, and a sampler's
    /// alternatives. The results are offered here, so that the run record credits the step with them.
    pub fn take(
        &mut self,
        posed: &Subproblem,
        current: &Evaluated,
        context: &mut Context,
    ) -> Result<(Option<Evaluated>, Vec<Solution>), PluginError> {
        let samples = match (&mut self.sampler, &mut self.refiner) {
            (Some(sampler), _) => sampler.sample(posed, context)?,
            (_, Some(refiner)) => {
                let mut unfrozen = posed.clone();
                unfrozen.frozen = None;
                Samples::from_iter([refiner.refine(&unfrozen, current, context)?])
            }
            (None, None) => Samples::default(),
        };
        let evaluate = |solution: Solution, context: &Context| match solution == *current.solution() {
            true => Ok(current.clone()),
            false => context
                .instance()
                .evaluate(solution)
                .map_err(|invalid| format!("it returned a false solution: {invalid}")),
        };
        let mut best: Option<Evaluated> = None;
        for solution in samples.solutions {
            let found = evaluate(solution, context)?;
            if found.objectives() != current.objectives() && context.wants(found.objectives()) {
                context.offer(found.solution().clone());
            }
            let meets_constraints = posed.value(context.instance(), &found).is_some();
            if meets_constraints && best.as_ref().is_none_or(|best| is_better(&found, best, posed, context)) {
                best = Some(found);
            }
        }
        for alternative in &samples.alternatives {
            evaluate(alternative.clone(), context)?;
        }
        Ok((best, samples.alternatives))
    }
}

/// By the subproblem's value, and among equals by the true time. Both must meet the constraints.
pub fn is_better(one: &Evaluated, other: &Evaluated, subproblem: &Subproblem, context: &Context) -> bool {
    let rank = |found: &Evaluated| {
        (subproblem.value(context.instance(), found), subproblem.cost(found.objectives()))
    };
    rank(one) < rank(other)
}
