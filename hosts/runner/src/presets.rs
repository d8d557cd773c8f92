//! The configs that are built into the program.

use bittp_config::ConfigLayers;
use bittp_files::InputError;

#[derive(Clone, Copy)]
pub struct Preset {
    pub name: &'static str,
    pub summary: &'static str,
    text: &'static str,
    /// The preset that it is laid over.
    base: Option<&'static Self>,
}

impl Preset {
    pub const DEFAULT: Self = Self {
        name: "default",
        summary: "The strongest setting that runs offline",
        text: include_str!("../presets/default.toml"),
        base: None,
    };
    const PAPER: Self = Self {
        name: "paper",
        summary: "The paper's pipeline on a classical sampler",
        text: include_str!("../presets/paper.toml"),
        base: Some(&Self::DEFAULT),
    };
    const PAPER_LEAP: Self = Self {
        name: "paper-leap",
        summary: "The paper's pipeline on D-Wave's hybrid solver; it needs a Leap token, and is charged for",
        text: include_str!("../presets/paper-leap.toml"),
        base: Some(&Self::PAPER),
    };
    const SCORE: Self = Self {
        name: "score",
        summary: "The single objective, profit − renting ratio × time",
        text: include_str!("../presets/score.toml"),
        base: Some(&Self::DEFAULT),
    };
    const QUBO: Self = Self {
        name: "qubo",
        summary: "The strongest offline setting in which a QUBO solver makes every change",
        text: include_str!("../presets/qubo.toml"),
        base: Some(&Self::DEFAULT),
    };
    const EXACT: Self = Self {
        name: "exact",
        summary: "The whole front with a proof, or else with a bound",
        text: include_str!("../presets/exact.toml"),
        base: Some(&Self::DEFAULT),
    };
    const EXACT_SCORE: Self = Self {
        name: "exact-score",
        summary: "The best score with a proof, or else with a bound",
        text: include_str!("../presets/exact-score.toml"),
        base: Some(&Self::EXACT),
    };
    const S5: Self = Self {
        name: "s5",
        summary: "The baseline S5, for the score",
        text: include_str!("../presets/s5.toml"),
        base: Some(&Self::DEFAULT),
    };
    const COCO: Self = Self {
        name: "coco",
        summary: "The baseline CoCo, for the score",
        text: include_str!("../presets/coco.toml"),
        base: Some(&Self::DEFAULT),
    };
    const WSM: Self = Self {
        name: "wsm",
        summary: "The baseline WSM, a weighted-sum method",
        text: include_str!("../presets/wsm.toml"),
        base: Some(&Self::DEFAULT),
    };
    const NDS_BRKGA: Self = Self {
        name: "nds-brkga",
        summary: "The baseline NDS-BRKGA, a genetic algorithm on random keys",
        text: include_str!("../presets/nds-brkga.toml"),
        base: Some(&Self::DEFAULT),
    };
    const NSGA2: Self = Self {
        name: "nsga2",
        summary: "The baseline NSGA-II, as the paper sets it",
        text: include_str!("../presets/nsga2.toml"),
        base: Some(&Self::DEFAULT),
    };
    pub const ALL: [Self; 12] = [
        Self::DEFAULT,
        Self::PAPER,
        Self::PAPER_LEAP,
        Self::SCORE,
        Self::QUBO,
        Self::EXACT,
        Self::EXACT_SCORE,
        Self::S5,
        Self::COCO,
        Self::WSM,
        Self::NDS_BRKGA,
        Self::NSGA2,
    ];

    /// The error says which names there are.
    pub fn named(name: &str) -> Result<Self, String> {
        let choices =
            || format!("use one of {}", Self::ALL.map(|preset| format!("`{}`", preset.name)).join(", "));
        Self::ALL.into_iter().find(|preset| preset.name == name).ok_or_else(choices)
    }

    pub fn layers(self) -> Result<ConfigLayers, InputError> {
        let base = self.base.map_or(Ok(ConfigLayers::default()), |base| base.layers())?;
        base.text(&format!("preset {}", self.name), self.text)
    }
}
