//! A client for Leap's solver API that never pays twice.

mod account;
mod api;
mod conf;
mod download;
mod filters;
mod jobs;
mod journal;
mod link;
mod options;
mod order;
mod outbox;
mod purse;
mod session;
mod solvers;
mod transfer;
mod upload;

pub use download::attached_file;
pub use link::{Access, Link};
pub(crate) use options::leap_component;
pub use order::{Order, Payload};
pub use solvers::{Kind, Solver, interpolate};
