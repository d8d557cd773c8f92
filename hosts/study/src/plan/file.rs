//! A study file, as it is written.

use std::collections::BTreeMap;
use std::path::PathBuf;

use bittp_config::BudgetConfig;
use bittp_core::quality::Bounds;
use bittp_suites::Sample;
use serde::{Deserialize, Serialize};
use toml::{Spanned, Table};

pub const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StudyFile {
    #[serde(rename = "version")]
    _version: Option<u32>,
    #[serde(default)]
    pub instances: Vec<Spanned<String>>,
    pub suite: Option<Spanned<String>>,
    #[serde(default)]
    pub only: Vec<Spanned<String>>,
    pub sample: Option<Spanned<Sample>>,
    #[serde(default)]
    pub renting_ratios: BTreeMap<String, Spanned<f64>>,
    pub measure: Option<Spanned<String>>,
    pub against: Option<Spanned<String>>,
    pub seeds: Option<Spanned<Seeds>>,
    pub threads: Option<Spanned<u32>>,
    pub max_points: Option<Spanned<usize>>,
    pub budget: Option<Spanned<BudgetConfig>>,
    pub max_charge_secs: Option<Spanned<f64>>,
    pub bounds: Option<Spanned<BoundsEntry>>,
    pub reference: Option<Spanned<String>>,
    pub target: Option<Spanned<Target>>,
    pub tolerance: Option<Spanned<f64>>,
    #[serde(default)]
    pub table: TableEntry,
    #[serde(default)]
    pub slurm: Slurm,
    pub contenders: Vec<Spanned<ContenderEntry>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "`seeds` is a count, or a list of whole numbers")]
pub enum Seeds {
    Count(u32),
    Listed(Vec<u32>),
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "`bounds` is \"non-dominated\", \"all-points\", \"published\", \"instance\", the path of a CSV file, \
    [TIME_MIN, TIME_MAX, PROFIT_MAX] with TIME_MIN < TIME_MAX and PROFIT_MAX > 0, or a table of such lists by instance"
)]
pub enum BoundsEntry {
    Named(String),
    Common(Bounds),
    ByInstance(BTreeMap<String, Bounds>),
}

/// The hypervolume that "time to target" is measured to.
#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged, expecting = "`target` is a share of the best median hypervolume, or a contender's name")]
pub enum Target {
    ShareOfBest(f64),
    MedianOf(String),
}

/// How the main table is made.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TableEntry {
    /// Where stored studies have the key `against`.
    pub against: Option<Spanned<String>>,
    pub statistic: Statistic,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Statistic {
    /// With the interquartile range.
    #[default]
    Median,
    /// With the standard deviation.
    Mean,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Slurm {
    pub partition: Option<String>,
    pub time: Option<String>,
    pub memory: Option<String>,
    pub throttle: Option<std::num::NonZero<u32>>,
    pub max_array_size: Option<std::num::NonZero<usize>>,
    pub options: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ContenderEntry {
    pub name: String,
    pub preset: Option<String>,
    pub config: Option<PathBuf>,
    pub front: Option<String>,
    #[serde(default)]
    pub record: bool,
    pub scores: Option<PathBuf>,
    pub column: Option<String>,
    #[serde(default, rename = "where")]
    pub conditions: Table,
    pub command: Option<Vec<String>>,
    #[serde(default)]
    pub set: Table,
    #[serde(default)]
    pub sweep: Table,
    pub budget: Option<BudgetConfig>,
    pub seeds: Option<Seeds>,
    #[serde(default)]
    pub depends_on: Vec<String>,
    #[serde(default)]
    pub ablate: Ablate,
}

#[derive(Clone, Deserialize)]
#[serde(untagged, expecting = "`ablate` is true, false, or a list of the names of components")]
pub enum Ablate {
    All(bool),
    Named(Vec<String>),
}

impl Default for Ablate {
    fn default() -> Self {
        Self::All(false)
    }
}

impl Ablate {
    /// None if nothing is taken away, and empty if everything is.
    pub fn names(&self) -> Option<Vec<String>> {
        match self {
            Self::All(all) => all.then(Vec::new),
            Self::Named(names) => (!names.is_empty()).then(|| names.clone()),
        }
    }
}

/// What a key is set to, wherever it stands.
pub fn given<T: Clone>(key: &Option<Spanned<T>>) -> Option<T> {
    key.as_ref().map(|value| value.get_ref().clone())
}
