//! All the code that a bound by the walks rests on. It imports nothing else of bittp, and `docs/proofs.md` has its argument in full.
//!
//! A [`certificate`] says which passes to make and what each gave, and [`check`] makes them again. The [`backward`] pass bounds
//! all walks, the [`sieve`] removes arcs, and [`labelling`] meets the few solutions that are left. Nothing here tunes or searches.

pub(crate) mod allowance;
pub(crate) mod arcs;
pub(crate) mod backward;
pub(crate) mod certificate;
pub(crate) mod check;
pub(crate) mod grid;
pub(crate) mod labelling;
mod listing;
pub(crate) mod memory;
pub(crate) mod multipliers;
mod one_by_one;
pub(crate) mod problem;
mod sieve;
pub(crate) mod span;
mod stranding;
