//! The core of `bittp`, a solver framework for the bi-objective Traveling Thief Problem.
//!
//! A plugin needs [`prelude`], [`toolkit`] for starts and ready-made searches, and [`search`] for fast moves. A program that runs plugins starts at [`run`].
//! Each layer uses only those before it: [`problem`], [`quality`], [`files`], [`search`], [`quadratic`], [`plugin`], [`toolkit`],
//! [`run`].
//!
//! Cities and items are numbered from 0 here; files number cities from 1. Warnings about a file go to the `log` crate.

#[doc(hidden)]
pub mod abi;
pub mod conformance;
pub mod files;
pub mod generator;
pub mod plugin;
pub mod problem;
pub mod quadratic;
pub mod quality;
pub mod run;
pub mod search;
pub mod toolkit;

/// What most plugins import.
pub mod prelude {
    pub use crate::plugin::{
        Context, ParetoArchive, Plan, PluginError, QuboSolver, Refiner, Refusal, Round, RunState, Sampler,
        Samples, Scalarizer,
    };
    pub use crate::problem::{
        Evaluated, FrozenSpeeds, Instance, Objectives, Packing, ProfitBand, Solution, Subproblem, Tour,
    };
    pub use crate::quadratic::Qubo;
    pub use crate::{export, register};
}

#[doc(hidden)]
pub use inventory as __inventory;
