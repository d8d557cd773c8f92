//! All that the author of a plugin needs from `bittp`, a solver framework for the bi-objective Traveling Thief Problem.
//!
//! Start with [`prelude`] and the example in [`plugin`]. [`toolkit`] has starts and ready-made searches, [`search`] has fast moves,
//! and [`conformance`] checks a component. Cities and items are numbered from 0.

#[doc(hidden)]
pub mod abi;
pub mod conformance;
pub mod plugin;
pub mod problem;
pub mod quality;
pub mod search;
pub mod toolkit;

/// What most plugins import.
pub mod prelude {
    pub use crate::plugin::{
        Context, ParetoArchive, Plan, PluginError, QuboSolver, Refiner, Refusal, Round, RunState, Sampler,
        Samples, Scalarizer,
    };
    pub use crate::problem::{
        Evaluated, FrozenSpeeds, Instance, Objectives, Packing, ProfitBand, Qubo, Solution, Subproblem, Tour,
    };
    pub use crate::{export, register};
}

#[doc(hidden)]
pub use inventory as __inventory;
