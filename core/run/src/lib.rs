//! From a config to a front: the orchestrator, its budget and its record. A program that runs plugins builds a config with
//! [`bittp_config::ConfigLayers`], and calls [`run`].

mod clock;
#[doc(hidden)]
mod detached;
mod forecast;
mod job;
mod ledger;
mod limits;
mod monitor;
mod orchestrator;
mod output;
mod record;
mod schedule;
mod shared;

pub use bittp_exact::Certificate;
pub use forecast::{Forecast, forecast};
pub use limits::{Budget, Limits};
pub use monitor::Monitor;
pub use orchestrator::{Progress, RunOptions, run};
pub use output::RunOutput;
pub use record::{
    ComponentRecord, Ending, FrontRecord, InstanceRecord, IterationRecord, KnapsackRecord, ProgressRecord,
    ProofRecord, RunRecord, ScoreRecord, SourceRecord, StandingRecord, SubproblemRecord, SubproblemStatus,
};
// These serve bittp's own hosts, and may change.
#[doc(hidden)]
pub use {clock::CpuClock, detached::DetachedCall, record::audit::Audit, record::proof::LiveBound};
