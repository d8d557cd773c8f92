//! The flags that choose and change a config.

use std::path::{Path, PathBuf};

use bittp_config::ConfigLayers;
use bittp_files::InputError;
use bittp_run::SourceRecord;
use bittp_runner::{Preset, source_of};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

#[derive(clap::Args)]
pub struct ConfigArgs {
    /// A built-in config [default: default]
    #[arg(long, value_name = "NAME", value_parser = presets())]
    preset: Option<Preset>,
    /// A config file; what it leaves out comes from its `preset`, or else from the default one
    #[arg(long, value_name = "FILE", conflicts_with = "preset")]
    pub config: Option<PathBuf>,
    /// Change one key of the config, as in --set sampler.type=tabu
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

fn presets() -> impl TypedValueParser<Value = Preset> {
    PossibleValuesParser::new(Preset::ALL.map(|preset| PossibleValue::new(preset.name).help(preset.summary)))
        .try_map(|name| Preset::named(&name))
}

impl ConfigArgs {
    pub fn source(&self, instance: Option<&Path>, layers: &ConfigLayers) -> SourceRecord {
        source_of(instance, layers, self.config.as_deref(), &self.set)
    }

    pub fn layers(&self) -> Result<ConfigLayers, InputError> {
        with_changes(Preset::with_file(self.preset, self.config.as_deref())?, &self.set)
    }
}

/// Lays each `--set` over `layers`.
pub fn with_changes(layers: ConfigLayers, set: &[String]) -> Result<ConfigLayers, InputError> {
    set.iter().try_fold(layers, |layers, assignment| layers.set(&format!("--set {assignment}"), assignment))
}
