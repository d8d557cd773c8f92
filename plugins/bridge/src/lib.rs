//! The `dynamic` and `external` components, which stand for a plugin of any kind in a shared library or a subprocess.
//! Link them with `use bittp_bridge as _;` and choose one in a config.

#[doc(hidden)]
mod claims;
mod dynamic;
mod external;
mod group;
mod kinds;
#[doc(hidden)]
mod link;
mod programs;
mod traps;

#[cfg(any(test, fuzzing))]
pub use external::fuzz;

/// For bittp's own hosts alone. It may change.
#[doc(hidden)]
pub mod host {
    pub use crate::claims::*;
    pub use crate::external::{PYTHON_MODULE, end_children, is_classical};
    pub use crate::group::ProcessGroup;
    pub use crate::link::*;
    pub use crate::programs::{OWN_PYTHON, find_program, program_named};
    pub use crate::traps::{SignalTraps, quit};
}
