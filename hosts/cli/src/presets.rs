//! The configs that are built into the program.

use bittp_core::problem::InputError;
use bittp_core::run::ConfigLayers;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Preset {
    /// The strongest setting that runs offline
    Default,
    /// The paper's pipeline on a classical sampler
    Paper,
    /// The paper's pipeline on D-Wave's hybrid solver; it needs a Leap token, and is charged for
    PaperLeap,
}

impl Preset {
    pub fn layers(self) -> Result<ConfigLayers, InputError> {
        let base = ConfigLayers::default().text("preset default", include_str!("../presets/default.toml"))?;
        match self {
            Self::Default => Ok(base),
            Self::Paper => base.text("preset paper", include_str!("../presets/paper.toml")),
            Self::PaperLeap => {
                Self::Paper.layers()?.text("preset paper-leap", include_str!("../presets/paper-leap.toml"))
            }
        }
    }
}
