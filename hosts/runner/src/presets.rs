//! The configs that are built into the program.

use std::path::Path;

use bittp_config::{ConfigLayers, parse_toml};
use bittp_files::{InputError, read_text};

#[derive(Clone, Copy)]
pub struct Preset {
    pub name: &'static str,
    pub summary: &'static str,
    text: &'static str,
    /// The preset that it is laid over.
    base: Option<&'static str>,
}

/// Its text is the file of its name.
macro_rules! preset {
    ($name:literal, $base:expr, $summary:literal) => {{
        let text = include_str!(concat!("../presets/", $name, ".toml"));
        Preset { name: $name, summary: $summary, text, base: $base }
    }};
}

impl Preset {
    pub const DEFAULT: Self = preset!("default", None, "The strongest setting that runs offline");
    pub const ALL: [Self; 12] = [
        Self::DEFAULT,
        preset!("paper", Some("default"), "The paper's pipeline on a classical sampler"),
        preset!(
            "paper-leap",
            Some("paper"),
            "The paper's pipeline on D-Wave's hybrid solver; it needs a Leap token, and is charged for"
        ),
        preset!("score", Some("default"), "The single objective, profit − renting ratio × time"),
        preset!(
            "qubo",
            Some("default"),
            "The strongest offline setting in which a QUBO solver makes every change"
        ),
        preset!("exact", Some("default"), "The whole front with a proof, or else with a bound"),
        preset!("exact-score", Some("exact"), "The best score with a proof, or else with a bound"),
        preset!("s5", Some("default"), "The baseline S5, for the score"),
        preset!("coco", Some("default"), "The baseline CoCo, for the score"),
        preset!("wsm", Some("default"), "The baseline WSM, a weighted-sum method"),
        preset!("nds-brkga", Some("default"), "The baseline NDS-BRKGA, a genetic algorithm on random keys"),
        preset!("nsga2", Some("default"), "The baseline NSGA-II, as the paper sets it"),
    ];

    /// The error says which names there are.
    pub fn named(name: &str) -> Result<Self, String> {
        let choices =
            || format!("use one of {}", Self::ALL.map(|preset| format!("`{}`", preset.name)).join(", "));
        Self::ALL.into_iter().find(|preset| preset.name == name).ok_or_else(choices)
    }

    pub fn layers(self) -> Result<ConfigLayers, InputError> {
        let base = self.base.map(|name| Self::named(name).expect("it is built in"));
        let base = base.map_or(Ok(ConfigLayers::default()), Self::layers)?;
        Ok(base.text(&format!("preset {}", self.name), self.text)?.as_preset(self.name))
    }

    /// A config's `file` over the preset that is `given`, or else the one that it names, or else the default.
    pub fn with_file(given: Option<Self>, file: Option<&Path>) -> Result<ConfigLayers, InputError> {
        Self::with_file_over(given, file, Ok)
    }

    /// The same, with the layers that `between` adds between the two.
    pub fn with_file_over(
        given: Option<Self>,
        file: Option<&Path>,
        between: impl FnOnce(ConfigLayers) -> Result<ConfigLayers, InputError>,
    ) -> Result<ConfigLayers, InputError> {
        let Some(path) = file else { return between(given.unwrap_or(Self::DEFAULT).layers()?) };
        // It is read once, since it may be a pipe.
        let (source_name, text) = (path.display().to_string(), read_text(path)?);
        let find = |name: &toml::Value| {
            Self::named(name.as_str().unwrap_or_default())
                .map_err(|fix| InputError::new(&source_name, format!("preset: there is no {name}"), fix))
        };
        let named = parse_toml(&source_name, &text)?.get("preset").map(find).transpose()?;
        let base = between(given.or(named).unwrap_or(Self::DEFAULT).layers()?)?;
        base.in_folder(path.parent().unwrap_or(path)).text(&source_name, &text)
    }
}
