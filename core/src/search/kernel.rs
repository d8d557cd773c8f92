//! The exact loop over a stretch of the tour.

const LANES: usize = 8;

/// The sum of `lengths[i] / (speed + gradient × loads[i])`.
///
/// The widest vector instructions that the processor has are chosen at run time. Every version adds in the same
/// order, so all give the same bits.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
#[inline]
pub fn travel_time(lengths: &[f64], loads: &[f64], speed: f64, gradient: f64) -> f64 {
    let (length_blocks, last_lengths) = lengths.as_chunks::<LANES>();
    let (load_blocks, last_loads) = loads.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (lengths, loads) in length_blocks.iter().zip(load_blocks) {
        for lane in 0..LANES {
            sums[lane] += lengths[lane] / (speed + gradient * loads[lane]);
        }
    }
    // Adding the lanes in pairs would lead the compiler to split the loop into narrow vectors.
    sums.iter().sum::<f64>() + travel_time_scalar(last_lengths, last_loads, speed, gradient)
}

/// The same sum, one term at a time.
#[inline(always)]
pub fn travel_time_scalar(lengths: &[f64], loads: &[f64], speed: f64, gradient: f64) -> f64 {
    lengths.iter().zip(loads).fold(0.0, |time, (length, load)| time + length / (speed + gradient * load))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn the_vector_loop_agrees_with_the_scalar_one(legs in prop::collection::vec((0.0..1e4, 0.0..1e3), 0..100)) {
            let (lengths, loads): (Vec<f64>, Vec<f64>) = legs.into_iter().unzip();
            let expected = travel_time_scalar(&lengths, &loads, 1.0, -9e-4);
            prop_assert!((travel_time(&lengths, &loads, 1.0, -9e-4) - expected).abs() <= 1e-13 * expected);
        }
    }
}
