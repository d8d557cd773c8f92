//! Bounds and proofs beyond the reach of a table over all sets of cities: the search for a certificate.
//!
//! Nothing here is trusted. Each bound comes from the code in [`crate::trusted`], which can derive it again from the certificate.
//! [`score`] and [`front`] say what is to be proven, a [`tree`] of [`branch`]es proves it, and [`tuning`] makes its bounds close.

mod branch;
mod effort;
mod front;
mod region;
mod score;
mod task;
#[cfg(test)]
mod tests;
mod tree;
mod tuning;

pub(crate) use effort::Effort;
pub(crate) use front::{OnTheWay, bound_front_by_walks};
pub(crate) use score::prove_by_walks;
pub(crate) use task::plain_problem;
