use bittp_core::prelude::*;
use bittp_core::quality::Front;

/// Takes a solution only if no held one is nearly as good.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Plugin {
    /// The share of time or profit by which a solution must beat each held one.
    least_gain: f64,
    #[serde(skip)]
    front: Front<Evaluated>,
}

impl Default for Plugin {
    fn default() -> Self {
        Self { least_gain: 0.002, front: Front::default() }
    }
}

register!(ParetoArchive, Plugin);
export!();

#[typetag::serde(name = "my-archive")]
impl ParetoArchive for Plugin {
    fn offer(&mut self, candidate: Evaluated, _: &mut Context) -> Result<bool, PluginError> {
        let Objectives { time, profit } = candidate.objectives();
        let handicapped = Objectives {
            time: time * (1.0 + self.least_gain),
            profit: (profit as f64 * (1.0 - self.least_gain)) as u64,
        };
        Ok(self.front.admits(handicapped) && self.front.insert(candidate))
    }

    fn solutions(&mut self, _: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
        Ok(self.front.to_vec())
    }
}
