//! Both sides of the shared-library boundary use this module. It is no part of the Rust API, and may change: the contract
//! is `include/bittp.h`.

#![expect(unsafe_code, reason = "this is the shared-library boundary")]

mod convert;
mod declare;
mod declared_child;
mod guest;
mod layout;
mod relay;
mod solution_ids;
mod subproblem;

pub use convert::{FlatInstance, FlatSolution, c_text, read_text, slice};
pub use declared_child::DeclaredChild;
pub use guest::{component_at, estimate};
pub use layout::*;
pub use solution_ids::SolutionIds;
pub use subproblem::{demand_name, demand_named};

/// Makes this crate a plugin library: `export!();`, once, in a crate whose `crate-type` is `cdylib`.
///
/// Every component that the crate has [registered](crate::register) can then be named in a config with
/// `type = "dynamic"`.
#[macro_export]
macro_rules! export {
    () => {
        // The names are those of bittp.h, so nothing else defines them.
        #[allow(unsafe_code)]
        const _: () = {
            #[unsafe(no_mangle)]
            extern "C" fn bittp_abi_version() -> u32 {
                $crate::abi::VERSION
            }

            #[unsafe(no_mangle)]
            extern "C" fn bittp_component_at(index: usize) -> *const $crate::abi::Component {
                $crate::abi::component_at(index)
            }

            #[unsafe(no_mangle)]
            unsafe extern "C" fn bittp_estimate(
                call: *mut $crate::abi::Call,
                subproblem: *const $crate::abi::Subproblem,
                variables: usize,
                out: *mut $crate::abi::Estimate,
            ) -> bool {
                // SAFETY: the host calls it as bittp.h says.
                unsafe { $crate::abi::estimate(call, subproblem, variables, out) }
            }
        };
    };
}
