//! A component's row in the run record.

use std::collections::BTreeMap;

use bittp_core::plugin::{Cost, Kind, Tally};
use serde::{Deserialize, Serialize};

/// The cost and yield of one component.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ComponentRecord {
    /// Its trait.
    pub kind: Kind,
    /// Its `type`, and for a plugin from outside the library or command.
    pub name: String,
    /// Its place in the config, such as `sampler.steps.1.sampler`. It is empty if the record cannot tell.
    #[serde(default)]
    pub key: String,
    /// The name of the component that holds it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub within: Option<String>,
    /// How often it was called.
    pub calls: u64,
    /// For a refiner or a step of a search: how many of those calls improved on the solution that it was given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gains: Option<u64>,
    /// For the solver of a search by windows: the QUBOs that it was given. A call can hold a bundle of them.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub qubos: u64,
    /// The samples that it returned for them.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub samples: u64,
    /// For a QUBO solver: the most variables that it has said it takes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_variables: Option<usize>,
    /// The wall time of its calls, added up over threads. That of the components within it is included.
    pub seconds: f64,
    /// The moves that it and the components within it say they tried.
    pub steps: u64,
    /// What remote solvers say they spent. That of a nested component stands in the outermost row, so that the rows add up.
    pub cost: Cost,
    /// What else it and the components within it counted, by name.
    #[serde(default)]
    pub tallies: BTreeMap<String, Tally>,
    /// How many of its solutions the archive took.
    pub archive_entries: u64,
    /// How many points of the final front it found.
    pub front_points: u64,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl ComponentRecord {
    /// What errors call it.
    pub(crate) fn title(&self) -> String {
        let parent = self.within.as_ref().map_or(String::new(), |parent| format!(" within `{parent}`"));
        format!("{} `{}`{parent}", self.kind, self.name)
    }

    /// What tables and figures call it.
    #[doc(hidden)]
    pub fn caption(&self) -> String {
        self.title().replace('`', "")
    }

    /// Its seconds without those of the components within it, which are among `all`.
    #[doc(hidden)]
    pub fn own_seconds(&self, all: &[Self]) -> f64 {
        let is_within = |inner: &Self, outer: &Self| {
            inner.key.strip_prefix(&outer.key).is_some_and(|rest| rest.starts_with('.'))
        };
        let within: Vec<&Self> = all.iter().filter(|other| is_within(other, self)).collect();
        let children = within.iter().filter(|inner| !within.iter().any(|outer| is_within(inner, outer)));
        (self.seconds - children.map(|child| child.seconds).sum::<f64>()).max(0.0)
    }
}
