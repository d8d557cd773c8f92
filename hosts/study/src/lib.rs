//! Studies for the `bittp` program. Use them through `bittp compare`: this crate serves that program alone, and
//! its items may change.

#![doc(hidden)]

mod analysis;
mod execute;
mod files;
mod plan;
mod report;
mod statistics;

pub use analysis::{Analysis, analyse};
pub use execute::{Event, Store, perform_task_file, run_locally, run_on_slurm};
pub use plan::Study;
pub use report::{study_report, terminal_summary};
