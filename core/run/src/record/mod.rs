//! The run record: the content of `run.json`.

pub(super) mod audit;
pub(super) mod bound_timeline;
mod caveats;
mod ceiling;
mod component;
pub(super) mod front_timeline;
pub(super) mod history;
mod migration;
pub(super) mod proof;
pub(super) mod readings;

use bittp_files::fingerprint;
use serde::{Deserialize, Serialize};

pub use component::ComponentRecord;

use bittp_core::problem::{Instance, Objectives, ProfitBand, ReferencePoint};
use bittp_core::quality::Bounds;

const FORMAT_VERSION: u32 = 2;

/// What was run, why it ended, and what each component cost and gave. [`Self::from_json`] reads one of any version.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunRecord {
    /// The version of this layout.
    pub format_version: u32,
    /// The version of bittp.
    pub program_version: String,
    /// What was solved.
    pub instance: InstanceRecord,
    /// What the user named, if the host has said so.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<SourceRecord>,
    /// The config, with every default filled in.
    pub config: serde_json::Value,
    /// Why the run ended.
    pub ending: Ending,
    /// Whether it was stopped by the cap on charges.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_reached_its_cap: bool,
    /// Wall time from the start of the command to the final front, less [`Self::startup_seconds`].
    pub seconds: f64,
    /// The CPU time of all threads and subprocesses in that span, if it was measured.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cpu_seconds: Option<f64>,
    /// In a study: the wall time that it took to start the plugins and import their modules. No other time of the record includes it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub startup_seconds: Option<f64>,
    /// The number of rounds begun.
    pub rounds: u64,
    /// The final front in figures.
    pub front: FrontRecord,
    /// The result of a run for the single-objective score.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub score: Option<ScoreRecord>,
    /// What the exact search has proven, if it was asked to or took part.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proof: Option<ProofRecord>,
    /// Whether the exact search has left a proof unfinished, if only that of a subproblem.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_unfinished_proof: bool,
    /// Where the result stands against the record, if the host knows the instance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub standing: Option<StandingRecord>,
    /// The knapsack optimum, if a component asked for it.
    pub knapsack: Option<KnapsackRecord>,
    /// What components said to qualify the result.
    pub notes: Vec<String>,
    /// The scalarizer, the sampler, the refiners and the archive, in that order, and then the components within them.
    pub components: Vec<ComponentRecord>,
    /// The front after rounds that lie ever further apart, when the bound fell, when the best score was reached, and at the end.
    pub progress: Vec<ProgressRecord>,
    /// The subproblems of the first rounds: whole rounds, until there are 200 or more.
    pub subproblems: Vec<SubproblemRecord>,
    /// The number of later subproblems, which are not listed.
    pub subproblems_omitted: u64,
    /// For a front that has a [`proof`](Self::proof) but is not whole: points by rising time, one of which matches or dominates
    /// each solution. Beyond about 4,000, neighbours are replaced by a point that dominates them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ceiling: Vec<Objectives>,
}

impl RunRecord {
    /// The record of a run that has found nothing yet.
    pub(crate) fn begun(
        instance: &Instance,
        config: serde_json::Value,
        components: Vec<ComponentRecord>,
    ) -> Self {
        let (name, cities, items) =
            (instance.name().to_owned(), instance.city_count(), instance.items().len());
        Self {
            format_version: FORMAT_VERSION,
            program_version: env!("CARGO_PKG_VERSION").to_owned(),
            instance: InstanceRecord { name, sha256: fingerprint(instance), cities, items },
            config,
            components,
            ..Self::default()
        }
    }

    /// Whether its budget and its progress are in CPU seconds.
    #[doc(hidden)]
    pub fn is_timed_by_cpu(&self) -> bool {
        self.config["budget"]["cpu_limit_secs"].is_number()
            && self.progress.iter().all(|entry| entry.cpu_seconds.is_some())
    }
}

/// An instance's identity.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InstanceRecord {
    /// The name in its header.
    pub name: String,
    /// A hash of the cities, items, capacity and speeds, whatever the file's name and layout.
    pub sha256: String,
    /// The number of cities.
    pub cities: usize,
    /// The number of items.
    pub items: usize,
}

/// Where a run's instance and config came from. Files go by their names alone, since a record may be published.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SourceRecord {
    /// The instance's file, or its name in the benchmark.
    pub instance: Option<String>,
    /// The preset that the config starts from.
    pub preset: String,
    /// The config file that was laid over it.
    pub config: Option<String>,
    /// The keys that were set after that.
    pub changed: Vec<String>,
}

/// Why a run ended.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "reason", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ending {
    /// It had not ended: this record was saved on the way.
    #[default]
    Running,
    /// The time, or the CPU time, ran out.
    TimeLimit,
    /// All rounds were done.
    Rounds,
    /// The scalarizer had no more subproblems.
    Finished,
    /// The user cancelled it.
    Interrupted,
    /// A component asked to stop, as at a cap on charged time.
    Stopped {
        /// Why.
        message: String,
    },
    /// A component failed or broke its contract.
    Failed {
        /// The component and the cause.
        message: String,
    },
}

/// A front in figures.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FrontRecord {
    /// The number of points.
    pub points: usize,
    /// The number that the archive held before the cap on points was applied.
    pub points_before_cap: usize,
    /// The bounds of every hypervolume in this record: the config's, or else the instance's own box.
    pub bounds: Option<Bounds>,
    /// Whether they are the front's own extremes instead, as in a migrated record.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub bounds_are_extremes: bool,
    /// The hypervolume within those bounds.
    pub hypervolume: Option<f64>,
    /// The end with the least time.
    pub fastest: Option<Objectives>,
    /// The end with the largest profit.
    pub richest: Option<Objectives>,
    /// The largest profit − renting ratio × time among the points.
    pub best_score: Option<f64>,
}

/// The best solution of a run for the score. [`FrontRecord::best_score`] is its score.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScoreRecord {
    /// The price of a unit of time, which may differ from the instance's.
    pub renting_ratio: f64,
    /// Its time and profit.
    pub best: Objectives,
}

/// Whether a result is the best there is, and how far from it at most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProofRecord {
    /// Whether the score is the optimum, or the front the true one. Under a cap on points, the front is a part of the true one.
    pub proven: bool,
    /// For a front: whether it is proven to hold every point of the true one. None if the record cannot tell.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub whole: Option<bool>,
    /// The number of points of the true front, if the exact search has found them all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub true_points: Option<usize>,
    /// For a front: how many of its points are proven to be on the true one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proven_points: Option<usize>,
    /// No solution has a higher score, or no front a higher hypervolume within [`FrontRecord::bounds`]. None if there are no such bounds.
    pub upper_bound: Option<f64>,
    /// The upper bound less the run's own score or hypervolume.
    pub gap: Option<f64>,
    /// Whether all this holds only for the tour that the run was given, and not for all tours.
    pub given_tour: bool,
    /// Whether the bound comes from the walks, so that the run's folder has a `certificate.json` for it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_certificate: bool,
}

/// A result beside the best known one. It is worked out after the run, from the reported points.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StandingRecord {
    /// The instance's name in the benchmark.
    pub instance: String,
    /// The hypervolume under the terms below, or if there are no bounds, the best score.
    pub value: f64,
    /// The best known value, rounded as it was published.
    pub record: f64,
    /// Who holds it.
    pub record_holder: String,
    /// Otherwise no record is published, and this one is only a point of reference.
    pub is_published: bool,
    /// The bounds of both hypervolumes.
    pub bounds: Option<Bounds>,
    /// The cap on points of both.
    pub max_points: Option<usize>,
}

/// The most profitable packing found.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KnapsackRecord {
    /// Its profit.
    pub profit: u64,
    /// No packing gives more than this.
    pub upper_bound: u64,
    /// Whether the two are equal.
    pub proven: bool,
}

/// The front at one moment, under the cap on points.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProgressRecord {
    /// Wall time since the start of the command.
    pub seconds: f64,
    /// The CPU time of all threads and subprocesses by then, if it was measured.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cpu_seconds: Option<f64>,
    /// The number of rounds done.
    pub rounds: u64,
    /// The number of points.
    pub points: usize,
    /// The hypervolume within [`FrontRecord::bounds`].
    pub hypervolume: Option<f64>,
    /// The best score, in a run for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub score: Option<f64>,
    /// The bound on that score, or else on that hypervolume, as it was known then. It never rises.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upper_bound: Option<f64>,
}

/// One subproblem and its iterations.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SubproblemRecord {
    /// Its round, from 0.
    pub round: u64,
    /// Its place in the round, from 0.
    pub index: usize,
    /// The weight on time.
    pub time_weight: f64,
    /// The weight on profit.
    pub profit_weight: f64,
    /// The profits allowed.
    pub band: Option<ProfitBand>,
    /// The most time allowed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time_cap: Option<f64>,
    /// The point that its Tchebycheff distance is measured from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<ReferencePoint>,
    /// How it went.
    pub status: SubproblemStatus,
    /// The best solution of all iterations.
    pub result: Option<Objectives>,
    /// Each pass of sampling and refining that gave a solution, in all steps of a sequence.
    pub iterations: Vec<IterationRecord>,
}

/// How a subproblem went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SubproblemStatus {
    /// It has a result.
    Solved,
    /// The sampler gave no solution that meets the constraints. The band may be empty.
    NoSolution,
    /// The run ended first.
    NotStarted,
}

/// One pass of the paper's Algorithm 2. Times are exact, never linearised.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IterationRecord {
    /// The sampler's best solution.
    pub sampled: Objectives,
    /// That solution after the refiners.
    pub refined: Objectives,
    /// The wall time of the pass.
    pub seconds: f64,
}
