//! Instances, solutions and fronts as text. All are read a line at a time, however they were saved.

mod fields;
mod held;
mod history;
mod input_error;
mod instance;
mod misstatement;
mod names;
mod numbers;
mod objectives;
mod packed;
mod reads;
mod runs;
mod solutions;
mod stated;
mod table;
mod temporary;
mod text;
mod verify;

pub use input_error::InputError;
pub(crate) use instance::read_tsplib;
pub use objectives::{read_objectives, write_objectives};
pub(crate) use solutions::solution_text_bytes;
pub use solutions::{read_solutions, write_solutions};
pub use verify::read_evaluated;
// For this workspace's hosts.
#[doc(hidden)]
pub use {
    held::{is_held, retry_while_held},
    history::{read_history, write_history},
    names::{Column, spelling},
    packed::pack,
    reads::noting_reads,
    runs::read_runs,
    solutions::{packed_bytes, write_bracketed_solutions},
    table::{Row, read_table},
    temporary::{Temporary, remove_temporaries},
    text::{read_text, read_text_as_it_is},
    verify::{read_starts, verify_front},
};
