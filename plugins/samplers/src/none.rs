use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A control: returns its start, and searches nothing. What another sampler gains over it is that sampler's own.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct NoSearch {
    /// What it returns.
    start: Start,
}

register!(Sampler, NoSearch);

#[typetag::serde(name = "none")]
impl Sampler for NoSearch {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        Ok(self.start.point(subproblem, context).iter().map(|start| start.solution().clone()).collect())
    }
}
