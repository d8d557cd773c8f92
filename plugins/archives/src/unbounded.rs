use bittp_core::prelude::*;
use bittp_core::quality::Front;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Keeps every non-dominated solution until the run ends.
///
/// The run's cap on points still applies to what is written.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Unbounded {
    #[serde(skip)]
    front: Front<Evaluated>,
}

register!(ParetoArchive, Unbounded);

#[typetag::serde(name = "unbounded")]
impl ParetoArchive for Unbounded {
    fn offer(&mut self, candidate: Evaluated, _: &mut Context) -> Result<bool, PluginError> {
        Ok(self.front.insert(candidate))
    }

    fn solutions(&mut self, _: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
        Ok(self.front.to_vec())
    }
}
