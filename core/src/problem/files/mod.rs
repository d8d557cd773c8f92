//! The file formats. All are read through [`text`], a line at a time.

mod fields;
mod history;
mod instance;
mod misstatement;
mod numbers;
mod objectives;
mod solutions;
mod table;
mod text;
mod verify;

pub use history::{read_history, write_history};
pub(super) use instance::read_tsplib;
pub use objectives::{read_objectives, read_runs, write_objectives};
pub(crate) use solutions::solution_text_bytes;
pub use solutions::{read_solutions, write_bracketed_solutions, write_solutions};
pub use table::{Column, Row, read_table};
pub use text::read_text;
pub use verify::{read_evaluated, read_starts, verify_front};
