//! Exact search: dynamic programming over partial solutions, which are dropped only when another dominates them or a bound rules them out.
//!
//! A [`Pass`](pass::Pass) finds what reaches a floor on a weighted sum, over [`all_tours`] or on a [`given_tour`]. Every bound is a
//! function of its own in [`lines`] or [`plain_bounds`]. [`optimum`] and [`front`] choose the passes that make a proof,
//! and [`first_bounds`] has what is known before any pass. With too many cities for a table, [`methods`] turns to [`walks`].

mod all_tours;
mod chain;
mod first_bounds;
mod front;
mod given_tour;
mod labels;
mod lines;
mod methods;
mod nearest;
mod optimum;
mod pass;
mod plain_bounds;
mod prover;
mod spanning_tree;
mod table;
#[cfg(test)]
mod tests;
mod walks;

pub(crate) use first_bounds::{first_front_bound, first_score_bound};
pub(crate) use front::prove_front;
pub(crate) use methods::{best_of_any_tour, foreseen_halt, front_of_any_tour};
pub(crate) use optimum::prove_optimum;
pub(crate) use pass::Halt;
pub(crate) use plain_bounds::least_time;
pub(crate) use prover::Prover;
pub(crate) use spanning_tree::spanning_tree_length;
