//! The routines of [`search`](crate::search) as a component calls them: with its context, for tables, randomness and time.

mod annealer;
mod bundle;
mod forms;
mod offers;
mod repair;
mod start;
mod tours;

pub use annealer::{Annealer, Temperatures};
pub use bundle::solve_as_one;
pub use forms::{refine_any_form, sample_any_form, sequence_for};
pub use offers::{offer_state, offers_every_state};
pub use repair::repair;
pub use start::{Start, fit_to, starting_point};
pub use tours::{chained_lin_kernighan, short_tour, shortest_tours};
