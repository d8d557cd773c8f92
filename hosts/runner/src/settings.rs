//! The keys of a config that hosts take as flags or arguments.

use bittp_core::files::InputError;
use bittp_core::run::ConfigLayers;

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub time_limit: Option<f64>,
    pub rounds: Option<i64>,
    pub seed: Option<i64>,
    pub threads: Option<i64>,
    pub max_points: Option<i64>,
}

impl Settings {
    /// Errors name a setting by `spell`, which is given the name of its field.
    pub fn lay_over(
        self,
        layers: ConfigLayers,
        spell: fn(&str) -> String,
    ) -> Result<ConfigLayers, InputError> {
        let text = |value: Option<i64>| value.map(|value| value.to_string());
        // A budget replaces the earlier one whole, so both kinds are set at once.
        let budget = match (self.time_limit.map(|secs| format!("{secs:?}").to_lowercase()), self.rounds) {
            (Some(secs), Some(rounds)) => (
                format!("{} and {}", spell("time_limit"), spell("rounds")),
                "budget",
                Some(format!("{{ time_limit_secs = {secs}, rounds = {rounds} }}")),
            ),
            (None, rounds) => (spell("rounds"), "budget.rounds", text(rounds)),
            (secs, None) => (spell("time_limit"), "budget.time_limit_secs", secs),
        };
        let all = [
            budget,
            (spell("seed"), "seed", text(self.seed)),
            (spell("threads"), "threads", text(self.threads)),
            (spell("max_points"), "front.max_points", text(self.max_points)),
        ];
        all.into_iter().try_fold(layers, |layers, (name, key, value)| match value {
            Some(value) => layers.set(&name, &format!("{key}={value}")),
            None => Ok(layers),
        })
    }
}
