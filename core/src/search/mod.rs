//! What heuristics share: short tours, packings for a fixed tour, and a loaded tour with fast moves.
//!
//! A search usually takes a [`toolkit::Start`](crate::toolkit::Start)'s point, wraps it in a [`LoadedTour`], and then prices and applies
//! [`Move`]s. On a large instance it does so inside one [`Window`] at a time.

mod band;
pub(crate) mod blind;
mod break_even;
pub(crate) mod fit;
mod graph;
mod kernel;
mod knapsack;
mod loaded_tour;
mod margin;
mod moves;
pub mod neighbourhood;
mod packer;
mod pricing;
mod proposer;
mod sequence;
mod space;
mod stop;
pub mod tsp;
mod window;

pub(crate) use band::PackingTools;
#[doc(hidden)]
pub use kernel::{travel_time, travel_time_scalar};
pub use knapsack::{KnapsackOptimum, knapsack_optimum};
pub use loaded_tour::LoadedTour;
pub use moves::Move;
pub use packer::{Packer, Relaxation};
pub use proposer::{MixedProposer, MoveMix, Proposer};
pub use space::SearchSpace;
pub use stop::Random;
pub(crate) use stop::Stop;
pub use window::Window;
#[doc(hidden)]
pub use {
    blind::random_solution,
    break_even::break_even_ratio,
    fit::{best_of, repair_packing},
    sequence::Sequence,
};
