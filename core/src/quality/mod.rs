//! Dominance, hypervolume, and the choice of a front's best points.

mod front;
mod hypervolume;
mod subset;

pub use front::Front;
pub use hypervolume::{Bounds, InvalidBounds, hypervolume};
pub use subset::{best_subset, select_points};
