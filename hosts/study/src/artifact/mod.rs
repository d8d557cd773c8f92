//! A study's folder as something to publish: what it keeps of its making, and how it is checked elsewhere.

mod agreement;
mod ownership;
mod record;
mod sources;
mod verify;
mod yardsticks;

pub(crate) use ownership::Ownership;
pub(crate) use record::write_report;
pub use verify::{Verification, verify};
