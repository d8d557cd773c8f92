//! A client for Leap's solver API that never pays twice.

mod account;
mod api;
mod conf;
mod jobs;
mod journal;
mod purse;
mod session;
mod solvers;
mod upload;

pub use session::{Access, Link, Order, Payload};
pub use solvers::{Kind, Solver, interpolate};

/// `bytes` as lower-case hexadecimal.
fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The [`Access`] in a component's options. serde cannot both flatten a struct and refuse unknown keys.
macro_rules! access {
    ($options:expr) => {
        $crate::leap::Access {
            profile: $options.profile.as_deref(),
            solver_name: $options.solver_name.as_deref(),
            journal: $options.journal.as_deref(),
            max_charge_secs: $options.max_charge_secs,
            in_flight: $options.in_flight,
        }
    };
}

pub(crate) use access;
