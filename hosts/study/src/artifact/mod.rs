//! A study's folder as something to publish: what it keeps of its making, and how it is checked elsewhere.

mod agreement;
mod record;
mod sources;
mod verify;

pub(crate) use record::write_provenance;
pub use verify::{Verification, verify};
