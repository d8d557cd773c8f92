//! Instances, solutions, their exact evaluation and their file formats.

mod distance;
mod files;
mod generator;
mod geography;
mod input_error;
mod instance;
mod solution;

pub(crate) use distance::Distances;
pub use distance::Metric;
pub(crate) use files::solution_text_bytes;
#[doc(hidden)]
pub use files::{
    Column, Row, read_history, read_runs, read_starts, read_table, read_text, verify_front,
    write_bracketed_solutions, write_history,
};
pub use files::{read_evaluated, read_objectives, read_solutions, write_objectives, write_solutions};
pub use generator::{Cities, Generator, KnapsackKind};
pub use input_error::InputError;
pub use instance::{Instance, InvalidInstance, Item, Thief};
pub use solution::{Evaluated, InvalidSolution, Objectives, Packing, Solution, Tour};
