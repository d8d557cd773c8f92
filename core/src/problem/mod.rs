//! Instances, solutions, their exact evaluation and their file formats.

mod distance;
mod front_file;
mod generator;
mod history_file;
mod input;
mod instance;
mod instance_file;
mod solution;
mod verify;

pub(crate) use distance::Distances;
pub use distance::Metric;
pub(crate) use front_file::solution_text_bytes;
pub use front_file::{read_objectives, read_solutions, write_objectives, write_solutions};
pub use generator::{Cities, Generator, KnapsackKind};
pub use input::InputError;
pub use instance::{Instance, InvalidInstance, Item, Thief};
pub use solution::{Evaluated, InvalidSolution, Objectives, Packing, Solution, Tour};
pub use verify::{check_stated, read_evaluated};
#[doc(hidden)]
pub use {history_file::read_history, history_file::write_history, input::read_text};
