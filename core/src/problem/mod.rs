//! Plain data: instances, solutions, subproblems and QUBOs, and the exact evaluation.

mod distance;
mod geography;
mod instance;
mod invalid;
#[doc(hidden)]
pub mod limits;
mod qubo;
mod solution;
mod subproblem;

pub(crate) use distance::Distances;
pub use distance::Metric;
#[doc(hidden)]
pub use geography::Geography;
pub use instance::{Instance, Item, Thief};
pub use invalid::InvalidInstance;
pub use qubo::{Qubo, QuboKind};
pub use solution::{Evaluated, InvalidSolution, Objectives, Packing, Solution, Tour};
pub use subproblem::{Demand, Forms, FrozenSpeeds, ProfitBand, ReferencePoint, Subproblem};
