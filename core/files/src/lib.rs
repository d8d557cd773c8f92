//! Instances, solutions, fronts and tables as text, and saving a file whole. Files are read a line at a time, however they were saved.
//! They number cities from 1, and warnings about them go to the `log` crate.

mod fields;
mod history;
mod in_use;
mod input_error;
mod instance;
mod misstatement;
mod names;
mod numbers;
mod objectives;
mod packed;
mod prelude;
mod reads;
mod runs;
mod solutions;
mod staged;
mod stated;
mod table;
mod temporary;
mod text;
mod verify;

pub use input_error::InputError;
pub use instance::{fingerprint, read_instance, read_instance_from, write_instance};
pub use objectives::{read_objectives, write_objectives};
pub use solutions::{read_solutions, write_solutions};
pub use verify::read_evaluated;
// These serve bittp's own hosts, and may change.
#[doc(hidden)]
pub use {
    history::{read_history, write_history},
    in_use::{is_in_use, retry_while_in_use},
    instance::read_tsplib,
    names::{Column, spelling},
    packed::{as_stored, pack},
    reads::noting_reads,
    runs::read_runs,
    solutions::{LARGEST_PLAIN_BYTES, packed_bytes, solution_text_bytes, write_bracketed_solutions},
    staged::{STAGED_PREFIX, StagedFile, cannot, discard_file, sync_folder, write_file},
    table::{Row, read_table},
    temporary::{Temporary, remove_temporaries},
    text::{read_text, read_text_as_it_is},
    verify::{read_starts, verify_front},
};
