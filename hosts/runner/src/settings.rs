//! The keys of a config that hosts take as flags or arguments.

use std::path::Path;

use bittp_config::ConfigLayers;
use bittp_files::InputError;
use bittp_run::SourceRecord;

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub time_limit: Option<f64>,
    pub cpu_limit: Option<f64>,
    pub rounds: Option<i64>,
    pub seed: Option<i64>,
    pub threads: Option<i64>,
    pub max_points: Option<i64>,
}

impl Settings {
    /// Errors name a setting by `spell`, which is given the name of its field.
    pub fn lay_over(
        self,
        mut layers: ConfigLayers,
        spell: fn(&str) -> String,
    ) -> Result<ConfigLayers, InputError> {
        let secs = |value: Option<f64>| value.map(|secs| format!("{secs:?}").to_lowercase());
        let limits = [
            ("time_limit", "time_limit_secs", secs(self.time_limit)),
            ("cpu_limit", "cpu_limit_secs", secs(self.cpu_limit)),
            ("rounds", "rounds", self.rounds.map(|rounds| rounds.to_string())),
        ];
        let (names, keys): (Vec<String>, Vec<String>) = limits
            .into_iter()
            .filter_map(|(name, key, value)| Some((spell(name), format!("{key} = {}", value?))))
            .unzip();
        // A budget replaces the earlier one whole, so its keys are set at once.
        if !keys.is_empty() {
            layers = layers.set(&names.join(" and "), &format!("budget={{ {} }}", keys.join(", ")))?;
        }
        let others = [
            ("seed", "seed", self.seed),
            ("threads", "threads", self.threads),
            ("max_points", "front.max_points", self.max_points),
        ];
        let mut given =
            others.into_iter().filter_map(|(name, key, value)| Some((name, format!("{key}={}", value?))));
        given.try_fold(layers, |layers, (name, assignment)| layers.set(&spell(name), &assignment))
    }
}

/// Each of `changes` is `KEY=VALUE`.
pub fn source_of<'a>(
    instance: Option<&Path>,
    layers: &ConfigLayers,
    config: Option<&Path>,
    changes: impl IntoIterator<Item = &'a String>,
) -> SourceRecord {
    let name = |path: Option<&Path>| Some(path?.file_name()?.display().to_string());
    let mut source = SourceRecord::default();
    (source.instance, source.config) = (name(instance), name(config));
    source.preset = layers.preset().unwrap_or_default().to_owned();
    source.changed =
        changes.into_iter().filter_map(|change| Some(change.split_once('=')?.0.trim().to_owned())).collect();
    source.changed.dedup();
    source
}
