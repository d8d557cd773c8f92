//! The configs that are built into the program.

use bittp_core::problem::InputError;
use bittp_core::run::ConfigLayers;
use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Preset {
    /// The strongest setting that runs offline
    Default,
    /// The paper's pipeline on a classical sampler
    Paper,
    /// The paper's pipeline on D-Wave's hybrid solver; it needs a Leap token, and is charged for
    PaperLeap,
}

impl Preset {
    /// The error says which names there are.
    pub fn layers_by_name(name: &str) -> Result<ConfigLayers, String> {
        let names = Self::value_variants()
            .iter()
            .filter_map(Self::to_possible_value)
            .map(|value| format!("`{}`", value.get_name()));
        let preset = Self::from_str(name, false)
            .map_err(|_| format!("use one of {}", names.collect::<Vec<_>>().join(", ")))?;
        preset.layers().map_err(|error| error.to_string())
    }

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
