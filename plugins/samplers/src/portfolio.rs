use bittp_core::plugin::Estimate;
use bittp_core::prelude::*;
use bittp_core::search::Start;
use rand::seq::IndexedMutRandom;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::annealing::Annealing;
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
        if self.mode == Mode::Random {
            return self
                .members
                .choose_mut(context.rng())
                .ok_or("there are no members")?
                .sample(subproblem, context);
        }
        let (mut posed, mut all) = (subproblem.clone(), Samples::default());
        for (members_left, member) in (1..=self.members.len()).rev().zip(&mut self.members) {
            let samples = context
                .with_share(1.0 / members_left as f64, |context| member.sample(&posed, context))
                .map_err(|error| format!("its member `{}` failed: {error}", member.label()))?;
            if self.mode == Mode::Chain && !samples.solutions.is_empty() {
                posed.starts.clone_from(&samples.solutions);
            }
            all.solutions.extend(samples.solutions);
        }
        Ok(all)
    }

    fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        if self.members.is_empty() {
            return Err(Refusal::new(
                "members",
                "a portfolio needs a sampler",
                "list one, as in [{ type = \"tabu\" }]",
            ));
        }
        let mut members = self.members.iter().enumerate();
        members.try_for_each(|(index, member)| {
            member.check(plan).map_err(|refusal| refusal.within(&format!("members.{index}")))
        })
    }

    fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        let mut members = self.members.iter_mut().enumerate();
        members.try_for_each(|(index, member)| {
            self.start
                .map_or(Ok(()), |start| set_start(member, start))
                .and_then(|()| member.prepare(plan))
                .map_err(|refusal| refusal.within(&format!("members.{index}")))
        })
    }

    fn calls_in_flight(&self) -> Option<usize> {
        self.members.iter().filter_map(|member| member.calls_in_flight()).min()
    }

    fn estimate(&self, instance: &Instance, subproblem: &Subproblem) -> Option<Estimate> {
        let estimates = self.members.iter().filter_map(|member| member.estimate(instance, subproblem));
        // Each member has a cap of its own.
        estimates.reduce(|a, b| {
            let mut both = a.and(b);
            both.charge_cap_secs = a.charge_cap_secs + b.charge_cap_secs;
            both
        })
    }
}

/// A member is any sampler, so its options are reached as a config reaches them.
fn set_start(member: &mut Box<dyn Sampler>, start: Start) -> Result<(), Refusal> {
    let mut options = serde_json::json!(member);
    if let Some(own) = options.get_mut("start") {
        *own = serde_json::json!(start);
        let refuse =
            |error: serde_json::Error| Refusal::new("start", error.to_string(), "set it on each member");
        *member = serde_json::from_value(options).map_err(refuse)?;
    }
    Ok(())
}
