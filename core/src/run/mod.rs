//! From a config to a front: the orchestrator, its budget and its record.

mod any;
mod clock;
mod config;
mod contract;
mod errand;
mod explain;
mod forecast;
mod job;
mod ledger;
mod limits;
mod monitor;
mod orchestrator;
mod output;
mod ranges;
mod record;
mod schedule;
mod stack;
mod workbench;

#[doc(hidden)]
pub use any::AnyComponent;
#[doc(hidden)]
pub use clock::CpuClock;
pub use config::{BudgetConfig, Config, ConfigLayers, FrontConfig, IterationConfig, Keep, parse_toml};
pub(crate) use contract::{catching, check_refinement, check_round, shielded};
#[doc(hidden)]
pub use errand::{Account, Errand};
pub use forecast::{Forecast, forecast};
pub use limits::{Budget, Limits};
pub use monitor::Monitor;
pub use orchestrator::{Progress, RunOptions, run};
pub use output::RunOutput;
#[doc(hidden)]
pub use ranges::catalogue_with_ranges;
#[doc(hidden)]
pub use record::proof::LiveBound;
pub use record::{
    ComponentRecord, Ending, FrontRecord, InstanceRecord, IterationRecord, KnapsackRecord, ProgressRecord,
    ProofRecord, RunRecord, ScoreRecord, SourceRecord, StandingRecord, SubproblemRecord, SubproblemStatus,
};
#[doc(hidden)]
pub use stack::{set_stack_bytes, stack_bytes};
pub use workbench::Workbench;
