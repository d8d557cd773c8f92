//! Windows from a real run, as a benchmark for QUBO solvers. This crate serves bittp's own hosts alone, and its items may change.

#![doc(hidden)]

mod collect;
mod folder;
mod recorder;
mod scores;
mod solver;

pub use collect::export;
pub use folder::{INDEX_FILE, Window, read_folder};
pub use scores::{Row, false_proof, rows, table};
pub use solver::{PreparedSolver, SolverResults};
