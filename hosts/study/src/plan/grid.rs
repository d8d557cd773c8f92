//! A study's instances, contenders and runs. What they serialise is part of the format of `provenance/record.json`.

use std::path::PathBuf;

use bittp_core::problem::{Instance, Objectives};
use bittp_files::fingerprint;
use serde::{Deserialize, Serialize};

use super::ablation::Control;
use super::bounds::BoundsRule;
use super::task::Task;
use crate::optimum::{Bound, ProvenOptimum};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Case {
    pub name: String,
    pub fingerprint: String,
    /// The study's own copy of the instance, within its folder.
    pub file: PathBuf,
    pub bounds: BoundsRule,
    /// Set if the study measures the score.
    pub renting_ratio: Option<f64>,
    /// The instance's, whatever the study measures.
    pub own_ratio: Option<f64>,
    pub max_points: Option<usize>,
    /// From the study's `reference`.
    pub truth: Option<ProvenOptimum>,
    /// From the study's `reference`, if that has no proof.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upper_bound: Option<Bound>,
    /// Where that reference lies.
    #[serde(skip)]
    pub reference: Option<PathBuf>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Contender {
    pub name: String,
    /// Its budget and threads in words; none for published fronts.
    pub resources: Option<String>,
    /// The algorithm whose rounds its budget would count; none for published results.
    pub algorithm: Option<String>,
    #[serde(default)]
    pub has_rounds: bool,
    #[serde(default)]
    pub has_a_swept_type: bool,
    /// The components that are taken away, if not all are.
    #[serde(default)]
    pub ablated: Vec<String>,
    /// Whether another part of the study judges it.
    #[serde(skip)]
    pub stands_aside: bool,
    /// Whether it searches for the best score, and not for a front.
    pub is_for_the_score: bool,
    /// A control shows what a component adds, and does not compete.
    pub control: Option<Control>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Run {
    pub case: usize,
    pub contender: usize,
    /// None for a contender's only published front.
    pub seed: Option<u32>,
    pub work: Work,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Work {
    Task(Box<Task>),
    Published(Vec<Objectives>),
    /// A score, or a record's hypervolume.
    PublishedValue(f64),
    /// Why nothing is published.
    Absent(String),
}

impl Case {
    pub fn is(&self, instance: &Instance) -> bool {
        fingerprint(instance) == self.fingerprint && instance.renting_ratio() == self.own_ratio
    }
}

impl Run {
    pub fn task(&self) -> Option<&Task> {
        if let Work::Task(task) = &self.work { Some(task) } else { None }
    }

    pub fn is_timed(&self) -> bool {
        self.task().is_some_and(|task| task.expected_secs().is_some())
    }
}

/// A contender's results on one instance, each with its seed if there are several.
pub type Works = Vec<(Option<u32>, Work)>;
