//! The four extension points.

use std::fmt::Debug;

use dyn_clone::DynClone;

use super::{Context, Plan, PluginError, Refusal, Round, RunState, Samples, Subproblem};
use crate::problem::{Evaluated, Solution};

/// Names the subproblems of each round. One copy lives through the whole run, so it may keep state.
#[typetag::serde(tag = "type")]
pub trait Scalarizer: DynClone + Debug + Send + Sync {
    /// The next round. An empty one ends the run.
    fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError>;

    /// Whether it builds its front from subproblems of the form "least time within a profit band".
    fn uses_bands(&self) -> bool {
        false
    }

    /// Refuses bad options or a run that makes no sense, before any work starts.
    fn check(&self, _plan: &Plan) -> Result<(), Refusal> {
        Ok(())
    }
}

/// Solves subproblems. Each subproblem gets a fresh copy, so results cannot depend on the number of threads.
#[typetag::serde(tag = "type")]
pub trait Sampler: DynClone + Debug + Send + Sync {
    /// Solutions that meet the subproblem's constraints, or none if it finds none. The best goes on to the refiners.
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError>;

    /// Refuses bad options or a run that makes no sense, before any work starts.
    fn check(&self, _plan: &Plan) -> Result<(), Refusal> {
        Ok(())
    }
}

/// Improves a solution. Each subproblem gets a fresh copy.
#[typetag::serde(tag = "type")]
pub trait Refiner: DynClone + Debug + Send + Sync {
    /// A solution inside the band that costs no more than `start`. The subproblem never has frozen speeds.
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError>;

    /// Refuses bad options or a run that makes no sense, before any work starts.
    fn check(&self, _plan: &Plan) -> Result<(), Refusal> {
        Ok(())
    }
}

/// Keeps non-dominated solutions. One copy lives through the whole run.
#[typetag::serde(tag = "type")]
pub trait ParetoArchive: DynClone + Debug + Send + Sync {
    /// Considers a solution, and says whether it was taken.
    fn offer(&mut self, candidate: Evaluated, context: &mut Context) -> Result<bool, PluginError>;

    /// The solutions held now, in any order.
    fn solutions(&mut self, context: &mut Context) -> Result<Vec<Evaluated>, PluginError>;

    /// The solutions to report when the run ends.
    fn finish(&mut self, context: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
        self.solutions(context)
    }

    /// Refuses bad options or a run that makes no sense, before any work starts.
    fn check(&self, _plan: &Plan) -> Result<(), Refusal> {
        Ok(())
    }
}

dyn_clone::clone_trait_object!(Scalarizer);
dyn_clone::clone_trait_object!(Sampler);
dyn_clone::clone_trait_object!(Refiner);
dyn_clone::clone_trait_object!(ParetoArchive);

/// Lets a component hold samplers among its options.
impl schemars::JsonSchema for Box<dyn Sampler> {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Sampler".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({ "type": "object", "required": ["type"] })
    }
}
