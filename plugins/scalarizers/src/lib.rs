//! The built-in scalarizers. Link them with `use bittp_scalarizers as _;` and choose one in a config.

mod adaptive;
mod epsilon_constraint;
mod goal;
mod once;
mod pacing;
mod proof;
mod race;
mod renting_ratio;
mod single_round;
mod tchebycheff;
mod weighted_sum;
