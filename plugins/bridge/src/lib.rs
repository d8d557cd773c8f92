//! The `dynamic` and `external` components, which stand for a plugin of any kind in a shared library or a subprocess.
//! Link them with `use bittp_bridge as _;` and choose one in a config.

#[doc(hidden)]
mod claims;
mod dynamic;
mod external;
#[doc(hidden)]
mod link;
mod traps;

#[cfg(any(test, fuzzing))]
pub use external::fuzz;

/// For bittp's own hosts alone. It may change.
#[doc(hidden)]
pub mod host {
    pub use crate::claims::*;
    pub use crate::external::{OWN_PYTHON, PYTHON_MODULE, end_children};
    pub use crate::link::*;
    pub use crate::traps::{Traps, quit};
}
