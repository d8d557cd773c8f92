//! What a plugin implements, what it is handed, and how it joins the catalogue.
//!
//! A component is one struct: its fields are its options, their doc comments are its reference page, and `#[schemars(range(min = 1, max = 9))]`
//! on a number is its range.
//!
//! ```
//! use bittp_core::prelude::*;
//! use schemars::JsonSchema;
//! use serde::{Deserialize, Serialize};
//!
//! /// Drives the tour the other way round when that is better.
//! #[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
//! #[serde(default, deny_unknown_fields)]
//! struct Turn {}
//!
//! register!(Refiner, Turn);
//!
//! #[typetag::serde(name = "turn")]
//! impl Refiner for Turn {
//!     fn refine(&mut self, subproblem: &Subproblem, start: &Evaluated, context: &mut Context) -> Result<Solution, PluginError> {
//!         let Solution { tour, packing } = start.solution().clone();
//!         let turned = context.instance().evaluate(Solution { tour: tour.reversed(), packing })?;
//!         let better = subproblem.cost(turned.objectives()) < subproblem.cost(start.objectives());
//!         Ok(if better { &turned } else { start }.solution().clone())
//!     }
//! }
//! # assert!(bittp_core::plugin::catalogue().unwrap().iter().any(|entry| entry.name == "turn"));
//! ```

mod child;
mod context;
#[doc(hidden)]
pub mod host;
mod messages;
mod ranges;
mod registry;
mod spending;
mod traits;
mod workbench;

pub use child::{Child, Filling, Removal};
pub use context::Context;
pub use messages::{Cost, Estimate, Plan, PluginError, Refusal, Round, RunState, Samples, Tally};
pub use registry::{ComponentInfo, DuplicateName, Kind, OptionInfo, Registration, catalogue};
pub use traits::{ParetoArchive, QuboSolver, Refiner, Sampler, Scalarizer};
pub use workbench::Workbench;
