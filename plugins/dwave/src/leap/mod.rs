//! A client for Leap's solver API that never pays twice.

mod account;
mod advice;
mod api;
mod clients;
mod conf;
mod download;
mod fault;
mod filters;
mod hosts;
mod jobs;
mod journal;
mod options;
mod order;
mod outbox;
mod session;
mod solvers;
mod tls;
mod transfer;
mod upload;

pub use download::attached_file;
pub(crate) use options::leap_component;
pub use order::{Order, Payload, WriteModel};
pub use session::Session;
pub use solvers::{Kind, Solver, interpolate};
