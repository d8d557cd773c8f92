//! Studies for the `bittp` program. Use them through `bittp compare`: this crate serves that program alone, and
//! its items may change.

#![doc(hidden)]

mod analysis;
mod artifact;
mod conclusion;
mod execute;
mod files;
mod opening;
mod optimum;
mod plan;
mod program;
mod report;

pub use artifact::{Verification, verify};
pub use conclusion::{Conclusion, conclude, preview};
pub use execute::{Call, Event, Executor, Purpose, Store, perform_task_file};
pub use opening::open;
pub use plan::Study;
pub use program::Program;
