//! The figures of both reports.

mod bars;
mod chart;
mod figure;
mod lines;
mod one_run;

pub use bars::{Gain, boxes, critical_difference, effects, shares};
pub use chart::{Series, Spot};
pub use figure::Figure;
pub use lines::{MOST_SERIES, Quartiles, attainment, fronts, progress, shortfall, solved_within, spots};
pub use one_run::front;
pub(crate) use one_run::{front_places, front_under, one_progress};
