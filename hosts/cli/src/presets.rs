//! The configs that are built into the program.

use bittp_core::problem::InputError;
use bittp_core::run::ConfigLayers;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Preset {
    /// The strongest setting that runs offline
    Default,
    /// The paper's pipeline on a classical sampler
    Paper,
}

impl Preset {
    pub fn layers(self) -> Result<ConfigLayers, InputError> {
        let base = ConfigLayers::default().text("preset default", include_str!("../presets/default.toml"))?;
        match self {
            Self::Default => Ok(base),
            Self::Paper => base.text("preset paper", include_str!("../presets/paper.toml")),
        }
    }
}
