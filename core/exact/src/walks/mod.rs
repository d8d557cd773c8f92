//! Bounds and proofs beyond the reach of a table over all sets of cities. `docs/proofs.md` has the argument in full.
//!
//! A bound rests on [`certificate`], with [`grid`], [`memory`] and [`multipliers`]. A proof also rests on [`labelling`],
//! and on [`branch`], [`task`] and [`tree`], and a ceiling on [`region`]. [`score`] and [`front`] say what is to be proven.
//! Nothing in [`tuning`] or [`effort`] is trusted.

mod branch;
mod certificate;
mod effort;
mod front;
mod grid;
mod labelling;
mod memory;
mod multipliers;
mod region;
mod score;
mod task;
#[cfg(test)]
mod tests;
mod tree;
mod tuning;

pub(crate) use effort::Effort;
pub(crate) use front::bound_front_by_walks;
pub(crate) use score::prove_by_walks;
