//! A client for Leap's solver API that never pays twice.

mod account;
mod api;
mod conf;
mod jobs;
mod journal;
mod options;
mod purse;
mod session;
mod solvers;
mod upload;

pub(crate) use options::leap_component;
pub use session::{Access, Link, Order, Payload};
pub use solvers::{Kind, Solver, interpolate};
