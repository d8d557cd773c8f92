//! The search for good multipliers, cuts and memory, and for good grids and depths. Nothing here is trusted: a fault can only weaken a bound.
//!
//! The [`tuner`] is a proximal [`bundle`] method. In each round it takes some steps on a [`shortlist`] of arcs, and then a [`survey`] of
//! all walks judges them and renews the list. When the multipliers stall, the [`fractional`] solution shows what to forbid, and
//! [`separation`] which cuts to add.

mod bundle;
mod depths;
mod fractional;
mod guess;
mod least_squares;
mod progress;
mod resolution;
mod scout;
mod separation;
mod shortlist;
mod sketch;
mod survey;
mod tuner;

pub(super) use depths::Depths;
pub(super) use guess::Guess;
pub(super) use resolution::Resolution;
pub(super) use tuner::Tuner;
