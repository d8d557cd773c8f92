//! The figures of both reports.

mod bars;
mod chart;
mod figure;
mod lines;

pub use bars::{Gain, boxes, critical_difference, gains, shares};
pub use chart::{Series, Spot};
pub use figure::Figure;
pub use lines::front;
pub use lines::{MOST_SERIES, Quartiles, attainment, fronts, progress, shortfall, spots};
pub(crate) use lines::{front_places, one_progress};
