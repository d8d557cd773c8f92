//! The temperatures of an annealing run on a sketch.

use bittp_core::prelude::*;

use super::tuning::FINAL_TEMPERATURE_SHARE;

const MOVES_BETWEEN_POLLS: u64 = 64;

/// One for each of `moves`, falling from `hot`. They fall faster if the call's time would not last.
pub fn temperatures(hot: f64, moves: u64, context: &Context) -> impl Iterator<Item = f64> {
    let progress = move |step: u64| context.share_spent().max(step as f64 / moves as f64);
    let stages =
        (0..moves).step_by(MOVES_BETWEEN_POLLS as usize).map(progress).take_while(|&progress| progress < 1.0);
    stages.flat_map(move |progress| {
        std::iter::repeat_n(hot * FINAL_TEMPERATURE_SHARE.powf(progress), MOVES_BETWEEN_POLLS as usize)
    })
}
