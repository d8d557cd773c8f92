//! What it takes to call components: in the orchestrator, in a conformance check or inside a shared library. A plugin needs none of it,
//! and it may change.

mod any;
mod charges;
mod contract;
mod explain;
mod owner;
mod stack;
mod tables;

pub use any::{AnyComponent, Claims};
pub use charges::{Account, Charges, HostCharges, Price};
pub(super) use charges::{Denial, Spending};
pub use contract::{catching, check_form, check_refinement, check_round, shielded};
pub use explain::{dotted, explain, is_an_unknown_key};
pub use owner::{Counts, OwnedContext, OwningRun, StopReason, Usage};
pub use stack::{set_stack_bytes, stack_bytes};
pub use tables::Tables;

pub use super::ranges::check_ranges;
pub use super::registry::check_names;
