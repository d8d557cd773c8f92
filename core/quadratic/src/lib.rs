//! A subproblem as a constrained quadratic model (CQM), a QUBO or a nonlinear model, and back.
//!
//! The first two number their variables alike. With `k = cities − 1`, variable `(p − 1)·k + (c − 1)` says that city `c` is at
//! position `p`, for `c` and `p` from 1; city 0 is always first and has none. One variable per item follows, and in a QUBO
//! then the slack bits. Speeds are the subproblem's frozen ones, or else the full speed.

mod cqm;
mod decode;
mod dimod;
#[doc(hidden)]
pub mod embedding;
mod ground_state;
mod nonlinear;
mod qubo_model;
mod rows;
mod size;
mod tour_block;
mod windows;

use std::io::{Seek, Write};

pub use cqm::Cqm;
pub use decode::{decode_samples, decode_states};
pub use dimod::{read_bqm, write_bqm};
pub use ground_state::{least_energy, resolution};
pub use nonlinear::NonlinearModel;
pub use qubo_model::QuboModel;
pub use size::ModelSize;
pub use windows::WindowSearch;

/// Where a model is written that is an archive, whose sizes are filled in afterwards.
pub trait SeekingWriter: Write + Seek {}

impl<T: Write + Seek> SeekingWriter for T {}
