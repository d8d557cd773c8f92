//! Order statistics and rank tests. They agree with NumPy's and SciPy's defaults.

use statrs::distribution::{Binomial, ChiSquared, ContinuousCDF, DiscreteCDF, Normal};

/// The rank-sum test is exact if there are no ties and one sample has at most this many values.
const LARGEST_EXACT_SAMPLE: usize = 8;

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

/// Each value's rank from 1, equal ones sharing their mean; and Σ (t³ − t) over the groups of t equal values.
fn ranks(values: &[f64]) -> (Vec<f64>, f64) {
    let order = sorted(values.iter().copied());
    let rank = |value: &f64| {
        (order.partition_point(|other| other < value) + order.partition_point(|other| other <= value) + 1)
            as f64
            / 2.0
    };
    let ties =
        order.chunk_by(|a, b| a == b).map(|group| (group.len() as f64).powi(3) - group.len() as f64).sum();
    (values.iter().map(rank).collect(), ties)
}

/// A two-sided test of two samples.
#[derive(Clone, Copy)]
pub struct Test {
    pub p: f64,
    /// The least p that samples of these sizes can truly give.
    pub least_p: f64,
    /// Vargha and Delaney's A12: the chance that a value of the first exceeds one of the second, ties counting half.
    pub effect: f64,
}

/// Mann and Whitney's test. Neither sample may be empty.
pub fn rank_sum_test(first: &[f64], second: &[f64]) -> Test {
    let (m, n) = (first.len() as f64, second.len() as f64);
    let (ranks, ties) = ranks(&[first, second].concat());
    let wins = ranks[..first.len()].iter().sum::<f64>() - m * (m + 1.0) / 2.0;
    let fewer_wins = wins.min(m * n - wins);
    let (small, large) = (first.len().min(second.len()), first.len().max(second.len()));
    let orders: f64 = (1..=small).map(|step| (large + step) as f64 / step as f64).product();

    let tail = if ties == 0.0 && small <= LARGEST_EXACT_SAMPLE {
        orders_with_at_most(fewer_wins as usize, small, large) / orders
    } else {
        let variance = m * n / 12.0 * (m + n + 1.0 - ties / ((m + n) * (m + n - 1.0)));
        if variance > 0.0 {
            Normal::standard().cdf((fewer_wins + 0.5 - m * n / 2.0) / variance.sqrt())
        } else {
            0.5
        }
    };
    Test { p: (2.0 * tail).min(1.0), least_p: 2.0 / orders, effect: wins / (m * n) }
}

/// The orders of two samples in which the first wins at most `wins` pairs: the coefficients of a Gaussian binomial.
fn orders_with_at_most(wins: usize, small: usize, large: usize) -> f64 {
    let mut counts = vec![0.0; wins + 1];
    counts[0] = 1.0;
    for step in 1..=small {
        (large + step..=wins).rev().for_each(|total| counts[total] -= counts[total - large - step]);
        (step..=wins).for_each(|total| counts[total] += counts[total - step]);
    }
    counts.iter().sum()
}

/// The sign test of `values` against one that has no chance in it, such as a published front's.
pub fn sign_test(values: &[f64], fixed: f64) -> Test {
    let count = |is_counted: fn(&f64, &f64) -> bool| {
        values.iter().filter(|value| is_counted(value, &fixed)).count() as u64
    };
    let (above, below) = (count(f64::gt), count(f64::lt));
    let tail = Binomial::new(0.5, above + below).map_or(1.0, |tosses| tosses.cdf(above.min(below)));
    let effect = 0.5 + (above as f64 - below as f64) / (2 * values.len()) as f64;
    Test { p: (2.0 * tail).min(1.0), least_p: 2.0 * 0.5_f64.powi(values.len() as i32), effect }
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

pub struct Friedman {
    /// For each contender; 1 is best.
    pub mean_ranks: Vec<f64>,
    pub blocks: usize,
    /// χ² and p. None with one block, one contender, or nothing but ties.
    pub test: Option<(f64, f64)>,
}

/// Each block holds a value per contender, and larger is better. None if there are no blocks.
pub fn friedman(blocks: &[Vec<f64>]) -> Option<Friedman> {
    let (mut sums, mut ties) = (vec![0.0; blocks.first()?.len()], 0.0);
    let (n, k) = (blocks.len() as f64, sums.len() as f64);
    for (rising, tied) in blocks.iter().map(|block| ranks(block)) {
        sums.iter_mut().zip(rising).for_each(|(sum, rank)| *sum += k + 1.0 - rank);
        ties += tied;
    }
    let spread: f64 = sums.iter().map(|sum| (sum - n * (k + 1.0) / 2.0).powi(2)).sum();
    let chi_squared = 12.0 * spread / (n * k * (k + 1.0)) / (1.0 - ties / (n * k * (k * k - 1.0)));
    let distribution = ChiSquared::new(k - 1.0).ok().filter(|_| blocks.len() > 1 && chi_squared.is_finite());
    let test = distribution.map(|distribution| (chi_squared, distribution.sf(chi_squared)));
    Some(Friedman { mean_ranks: sums.iter().map(|sum| sum / n).collect(), blocks: blocks.len(), test })
}
