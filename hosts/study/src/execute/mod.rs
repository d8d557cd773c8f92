//! Performing the runs that a study lacks, here or on a cluster.

mod attempt;
mod local;
mod process;
mod slurm;
mod store;

use std::time::Duration;

pub use local::run_locally;
pub use slurm::{perform_task_file, run_on_slurm};
pub use store::Store;
pub(crate) use store::{ComponentShare, Outcome};

/// What the user may want to hear while a study runs.
pub enum Event {
    Progress { done: usize, total: usize, time_left: Option<Duration> },
    Notice(String),
}
