//! Plain data: instances, solutions, subproblems, and the exact evaluation.

mod distance;
pub(crate) mod geography;
pub(crate) mod instance;
mod invalid;
mod solution;
mod subproblem;

pub(crate) use distance::Distances;
pub use distance::Metric;
pub use instance::{Instance, Item, Thief};
pub use invalid::InvalidInstance;
pub use solution::{Evaluated, InvalidSolution, Objectives, Packing, Solution, Tour};
pub use subproblem::{Demand, FrozenSpeeds, ProfitBand, Subproblem};

// Released paths of what lies in higher layers.
#[doc(hidden)]
pub use crate::files::{
    InputError, read_evaluated, read_objectives, read_solutions, write_objectives, write_solutions,
};
#[doc(hidden)]
pub use crate::files::{read_history, read_text, verify_front, write_bracketed_solutions, write_history};
#[doc(hidden)]
pub use crate::generator::{Cities, Generator, KnapsackKind};
