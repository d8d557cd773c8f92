//! Windows from a real run, as a benchmark for QUBO solvers.

mod collect;
mod folder;
mod scores;
mod trial;

pub use collect::export;
pub use folder::{INDEX_FILE, Window, read_folder};
pub use scores::{Row, false_proof, rows, table};
pub use trial::{Contestant, Trial};
