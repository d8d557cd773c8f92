use bittp_core::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A control: returns its start. It stands in for a refiner that another component cannot do without.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct NoRefinement {}

register!(Refiner, NoRefinement);

#[typetag::serde(name = "none")]
impl Refiner for NoRefinement {
    fn refine(
        &mut self,
        _: &Subproblem,
        start: &Evaluated,
        _: &mut Context,
    ) -> Result<Solution, PluginError> {
        Ok(start.solution().clone())
    }
}
