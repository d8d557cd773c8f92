//! No one temperature or size suits every instance, so some are drawn anew for each use.

use std::ops::Range;

use bittp_core::search::Random;
use rand::RngExt;

/// A number from the range, with every factor of two as likely as any other.
pub fn log_uniform(Range { start, end }: Range<f64>, rng: &mut Random) -> f64 {
    start * (end / start).powf(rng.random())
}
