//! The built-in scalarizers. Link them with `use bittp_scalarizers as _;` and choose one in a config.

mod adaptive;
mod epsilon_constraint;
mod pacing;
mod proof;
mod renting_ratio;
mod single_round;
mod weighted_sum;
