//! Both sides of the shared-library boundary use this module. It is no part of the Rust API, and may change: the contract
//! is `include/bittp.h`.

#![expect(unsafe_code, reason = "this is the shared-library boundary")]

mod additions;
mod convert;
mod declare;
mod guest;
mod held;
mod layout;
mod relay;
mod shelf;

pub use additions::*;
pub use convert::{FlatInstance, FlatSolution, c_text, read_text, slice};
pub use guest::{component_at, estimate};
pub use held::Held;
pub use layout::*;
pub use shelf::Shelf;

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
