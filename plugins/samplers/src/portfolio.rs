use std::time::Duration;

use bittp_core::plugin::{Child, Estimate, Removal};
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::annealing::Annealing;
use crate::nested::{set_option, total};
use crate::tabu::Tabu;

/// Combines samplers, which share the call's time equally.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Portfolio {
    /// The samplers, each a table with its `type` and options.
    members: Vec<Box<dyn Sampler>>,
    /// Whether all members get the same starts, each starts from the one before it, or one is drawn per call.
    mode: Mode,
    /// What the members start from, in place of their own `start`.
    start: Option<Start>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Mode {
    All,
    Chain,
    Random,
}

impl Default for Portfolio {
    fn default() -> Self {
        Self {
            members: vec![Box::new(Annealing::default()), Box::new(Tabu::default())],
            mode: Mode::All,
            start: None,
        }
    }
}

register!(Sampler, Portfolio);

#[typetag::serde(name = "portfolio")]
impl Sampler for Portfolio {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let count = self.members.len();
        if self.mode == Mode::Random {
            return self.call(context.rng().random_range(0..count), subproblem, context);
        }
        let (mut posed, mut all) = (subproblem.clone(), Samples::default());
        for index in 0..count {
            let samples = context
                .with_share(1.0 / (count - index) as f64, |context| self.call(index, &posed, context))?;
            if self.mode == Mode::Chain && !samples.solutions.is_empty() {
                posed.starts.clone_from(&samples.solutions);
            }
            all.solutions.extend(samples.solutions);
            all.alternatives.extend(samples.alternatives);
        }
        Ok(all)
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        if self.members.is_empty() {
            let fix = "list one, as in [{ type = \"tabu\" }]";
            return Err(Refusal::new("members", "a portfolio needs a sampler", fix));
        }
        self.members.iter().enumerate().try_for_each(|(index, member)| {
            member.check(plan).map_err(|refusal| refusal.within(&format!("members.{index}")))
        })
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.members.iter_mut().enumerate().try_for_each(|(index, member)| {
            self.start
                .map_or(Ok(()), |start| set_option(member, "start", start))
                .and_then(|()| member.prepare(plan))
                .map_err(|refusal| refusal.within(&format!("members.{index}")))
        })
    }

    fn children(&self) -> Vec<Child> {
        let child = |index: usize| {
            let key = format!("members.{index}");
            let removal =
                if self.members.len() > 1 { Removal::Delete(key.clone()) } else { Removal::Control };
            self.members[index].as_child(key).with_removal(removal)
        };
        (0..self.members.len()).map(child).collect()
    }

    fn proof_obstacle(&self, instance: &Instance, time_left: Option<Duration>) -> Option<String> {
        self.members.iter().find_map(|member| member.proof_obstacle(instance, time_left))
    }

    fn calls_in_flight(&self) -> Option<usize> {
        self.members.iter().filter_map(|member| member.calls_in_flight()).min()
    }

    fn estimate(&self, instance: &Instance, subproblem: &Subproblem) -> Option<Estimate> {
        let each: Vec<_> = self.members.iter().map(|member| member.estimate(instance, subproblem)).collect();
        let cheapest = each.iter().map(|work| work.map_or(0.0, |work| work.solver_secs)).reduce(f64::min)?;
        let all = total(each.into_iter().flatten())?;
        Some(if self.mode == Mode::Random { all.at_least(cheapest) } else { all })
    }
}

impl Portfolio {
    fn call(
        &mut self,
        index: usize,
        subproblem: &Subproblem,
        context: &mut Context,
    ) -> Result<Samples, PluginError> {
        let member = &mut self.members[index];
        context
            .call_child(&format!("members.{index}"), |context| member.sample(subproblem, context))
            .map_err(|error| format!("its member `{}` failed: {error}", member.label()).into())
    }
}
