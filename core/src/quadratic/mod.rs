//! A subproblem as a constrained quadratic model (CQM) or a QUBO, and back.
//!
//! Both models number their variables alike. With `k = cities − 1`, variable `(p − 1)·k + (c − 1)` says that city `c` is at
//! position `p`, for `c` and `p` from 1; city 0 is always first and has none. One variable per item follows, and in a QUBO
//! then the slack bits. Speeds are the subproblem's frozen ones, or else the full speed.

mod cqm;
mod decode;
mod dimod;
mod item_window;
mod qubo;
mod qubo_model;
mod tour_block;
mod window_search;

pub use cqm::Cqm;
pub use decode::decode_samples;
pub use qubo::Qubo;
pub use qubo_model::QuboModel;
pub use window_search::WindowSearch;

pub use crate::search::Start;

/// How large a model is, counted as dimod counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelSize {
    /// The variables.
    pub variables: u64,
    /// The constraints.
    pub constraints: u64,
    /// The linear and quadratic terms of the objective and all constraints.
    pub terms: u64,
    /// The variables in quadratic terms, counted per constraint and added up.
    pub quadratic_variables: u64,
    /// About the size of its file.
    pub bytes: u64,
}
