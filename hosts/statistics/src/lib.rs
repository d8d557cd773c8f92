//! Order statistics, rank tests and their intervals. They agree with NumPy's and SciPy's. This crate serves bittp's own hosts alone.

#![doc(hidden)]

mod interval;
mod rank_tests;
mod stratified;

pub use interval::Shift;
pub use rank_tests::{Test, Tester, least_p_of_orders, least_p_of_signs};
pub use stratified::Stratum;

pub const SIGNIFICANCE: f64 = 0.05;

pub fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values
}

/// By linear interpolation. None if there are no values.
pub fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    let place = share * sorted.len().checked_sub(1)? as f64;
    let (low, high) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    Some(if low == high { low } else { low + (high - low) * place.fract() })
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(&sorted(values), 0.5)
}

/// 0 if it is within the tolerance of that.
pub fn snapped(difference: f64, tolerance: f64) -> f64 {
    if difference.abs() <= tolerance { 0.0 } else { difference }
}

/// Twice each value's rank from 1, so that halves stay whole. A value gets one for each other that it exceeds by more than the
/// tolerance, and a half for each that is within it.
pub fn doubled_ranks(values: &[f64], tolerance: f64) -> Vec<usize> {
    let order = sorted(values.iter().copied());
    let rank = |value: &f64| {
        order.partition_point(|other| value - other > tolerance)
            + order.partition_point(|other| other - value <= tolerance)
            + 1
    };
    values.iter().map(rank).collect()
}

/// Holm's correction for testing them all.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut corrected, mut largest) = (vec![0.0; p_values.len()], 0.0_f64);
    for (passed, index) in order.into_iter().enumerate() {
        largest = largest.max(p_values[index] * (p_values.len() - passed) as f64);
        corrected[index] = largest.min(1.0);
    }
    corrected
}
