//! Dominance, the indicators, and the choice of a front's best points.

mod attainment;
mod distance;
mod front;
mod hypervolume;
mod ranks;
mod subset;

pub use attainment::attainment;
pub use distance::{additive_epsilon, igd_plus};
pub use front::Front;
pub use hypervolume::{Bounds, InvalidBounds, hypervolume};
pub use ranks::{crowding_distances, non_dominated_ranks};
pub use subset::{best_subset, select_points};
#[doc(hidden)]
pub use subset::{best_subset_within, select_points_within};
