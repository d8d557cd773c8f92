//! Exact search: dynamic programming over partial solutions, which are dropped only when another dominates them or a bound rules them out.
//!
//! A sampler calls [`ExactSearch`]. Within, a `Pass` finds what reaches a floor on a weighted sum, over `all_tours` or on a `given_tour`. Every bound is a
//! function of its own in `lines` or `plain_bounds`. `optimum`, `capped` and `front` choose the passes that make a proof,
//! and `first_bounds` has what is known before any pass. With too many cities for a table, `methods` turns to `walks`, which searches
//! for a [`Certificate`] that the code in `trusted` accepts.

mod all_tours;
mod capped;
mod certificate;
mod finding;
mod first_bounds;
mod front;
mod given_tour;
mod labels;
mod laden_legs;
mod lines;
mod methods;
mod nearest;
mod optimum;
mod pass;
mod plain_bounds;
mod plain_box;
mod prover;
mod search;
mod spanning_tree;
mod table;
#[cfg(test)]
mod tests;
mod trusted;
mod walks;

pub use certificate::{Certificate, Means, bounds_without_a_certificate};
pub use finding::{Bound, Finding, Limit, Trees};
pub use plain_box::plain_box;
pub use search::ExactSearch;
pub use trusted::problem::Halt;
