//! The search and the quadratic models as a component calls them: with its context, for tables, randomness and time.

mod annealer;
mod bundle;
mod decode;
mod exact_search;
mod offers;
mod repair;
mod start;
mod tours;
mod window_search;
mod window_team;
mod window_walk;

pub use annealer::{Annealer, Temperatures};
pub use bundle::solve_as_one;
pub use decode::{decode_samples, decode_states};
pub use exact_search::ExactSearch;
pub use offers::{offer_state, offers_every_state};
pub use repair::repair;
pub use start::{Start, fit_to, starting_point};
pub use tours::{short_tour, shortest_tours};
pub use window_search::WindowSearch;
