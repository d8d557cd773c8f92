//! Windows from a real run, as a benchmark for QUBO solvers. This crate serves bittp's own hosts alone, and its items may change.

#![doc(hidden)]

mod calls;
mod collect;
mod folder;
mod pairs;
mod recorder;
mod results;
mod scores;
mod solver;
mod trial;

pub use collect::export;
pub use folder::{INDEX_FILE, Window, read_folder};
pub use results::{Results, results_folder};
pub use solver::{PreparedSolver, solver_layers};
pub use trial::Trial;
