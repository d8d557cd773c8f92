//! From a config to a front: the orchestrator, its budget and its record.

mod caveats;
mod config;
mod forecast;
mod history;
mod job;
mod ledger;
mod limits;
mod monitor;
mod orchestrator;
mod record;
mod schedule;

pub use config::{BudgetConfig, Config, ConfigLayers, FrontConfig, IterationConfig, Keep};
pub use forecast::{Forecast, forecast};
pub use limits::{Budget, Limits};
pub use monitor::Monitor;
pub use orchestrator::{Progress, RunOptions, RunOutput, run};
pub use record::{
    ComponentRecord, Ending, FrontRecord, InstanceRecord, IterationRecord, KnapsackRecord, ProgressRecord,
    RunRecord, SubproblemRecord, SubproblemStatus,
};
