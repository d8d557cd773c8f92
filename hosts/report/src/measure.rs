//! What runs are judged by.

#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Measure {
    Hypervolume,
    /// Profit − renting ratio × time.
    Score,
}

impl Measure {
    pub fn choose<T>(self, for_hypervolume: T, for_score: T) -> T {
        if self == Self::Score { for_score } else { for_hypervolume }
    }

    pub fn name(self) -> &'static str {
        self.choose("hypervolume", "score")
    }

    pub fn decimals(self) -> usize {
        self.choose(6, 2)
    }
}
