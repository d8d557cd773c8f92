//! Van Elteren's test: rank sums within each stratum, added up with the weights 1 / (size + 1).

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use statrs::distribution::{ContinuousCDF, Normal};

use super::interval::{Shift, count_rejected, differences_at_most, select};
use super::rank_tests::{Test, Tester, least_p_of_orders};
use super::{SIGNIFICANCE, doubled_ranks, quantile, sorted};

/// The test is exact up to this many pairs of values within the strata, if those are all of one size.
const MOST_EXACT_PAIRS: usize = 1000;
const POWER: f64 = 0.8;
const RESAMPLES: usize = 200;

/// Two samples in percent of a common unit. Both rise, and neither is empty.
#[derive(Clone)]
pub struct Stratum {
    pub first: Vec<f64>,
    pub second: Vec<f64>,
    /// Values that differ by no more are equal.
    pub tolerance: f64,
}

impl Stratum {
    fn size(&self) -> usize {
        self.first.len() + self.second.len()
    }

    fn pairs(&self) -> usize {
        self.first.len() * self.second.len()
    }
}

/// The distribution, when only chance decides, of the weighted number of pairs in which the first value is the larger.
struct Null {
    /// The chance of each number of half pairs, where that is worked out.
    exact: Option<Vec<f64>>,
    mean: f64,
    variance: f64,
}

impl Null {
    fn at_most(&self, pairs: f64) -> f64 {
        match &self.exact {
            Some(chances) => chances.iter().take((2.0 * pairs + 1.001) as usize).sum(),
            None if self.variance > 0.0 => {
                Normal::standard().cdf((pairs + 0.5 - self.mean) / self.variance.sqrt())
            }
            None => 1.0,
        }
    }

    fn at_least(&self, pairs: f64) -> f64 {
        match &self.exact {
            Some(chances) => chances.iter().skip((2.0 * pairs).round() as usize).sum(),
            None => self.at_most(2.0 * self.mean - pairs),
        }
    }

    /// The most pairs at which the test rejects at this `level`. None if it never does.
    fn critical(&self, level: f64) -> Option<f64> {
        let rejected =
            count_rejected(self.mean as usize + 1, |pairs| 2.0 * self.at_most(pairs as f64) <= level);
        rejected.checked_sub(1).map(|pairs| pairs as f64)
    }
}

/// The largest stratum has the weight 1.
fn weights(strata: &[Stratum]) -> Vec<f64> {
    let largest = strata.iter().map(Stratum::size).max().unwrap_or(0);
    strata.iter().map(|stratum| (largest + 1) as f64 / (stratum.size() + 1) as f64).collect()
}

/// The least difference that has more than `pairs` of the weighted differences at or below it.
fn difference_above(strata: &[Stratum], pairs: f64) -> f64 {
    let weights = weights(strata);
    select(|limit| {
        let at_most = |stratum: &Stratum| differences_at_most(&stratum.first, &stratum.second, limit);
        strata.iter().zip(&weights).map(|(stratum, weight)| weight * at_most(stratum) as f64).sum::<f64>()
            > pairs + 1e-9
    })
}

impl Tester {
    /// `ranks` are those of each stratum's values, doubled.
    fn null(&mut self, strata: &[Stratum], ranks: &[Vec<usize>]) -> Null {
        let (mut mean, mut variance) = (0.0, 0.0);
        for ((stratum, ranks), weight) in strata.iter().zip(ranks).zip(weights(strata)) {
            let (pairs, size) = (stratum.pairs() as f64, stratum.size() as f64);
            let squares: f64 = ranks.iter().map(|&rank| ((rank as f64 - size - 1.0) / 2.0).powi(2)).sum();
            mean += weight * pairs / 2.0;
            variance += weight * weight * pairs / (size * (size - 1.0)) * squares;
        }
        let is_exact = strata.iter().all(|stratum| stratum.size() == strata[0].size())
            && strata.iter().map(Stratum::pairs).sum::<usize>() <= MOST_EXACT_PAIRS;
        let add = |so_far: Vec<f64>, (stratum, ranks): (&Stratum, &Vec<usize>)| {
            let own = self.chances_of_half_pairs(stratum.first.len(), ranks);
            let mut sums = vec![0.0; so_far.len() + own.len()];
            for (shift, chance) in own.into_iter().enumerate().filter(|&(_, chance)| chance > 0.0) {
                sums[shift..].iter_mut().zip(&so_far).for_each(|(sum, earlier)| *sum += chance * earlier);
            }
            sums
        };
        Null { exact: is_exact.then(|| strata.iter().zip(ranks).fold(vec![1.0], add)), mean, variance }
    }

    fn untied_null(&mut self, strata: &[Stratum]) -> Null {
        self.null(
            strata,
            &Vec::from_iter(strata.iter().map(|stratum| (1..=stratum.size()).map(|rank| 2 * rank).collect())),
        )
    }

    /// Without its shift, which takes far longer. There is at least one stratum.
    pub fn stratified(&mut self, strata: &[Stratum]) -> Test {
        let ranks_of = |stratum: &Stratum| {
            doubled_ranks(&[&stratum.first[..], &stratum.second].concat(), stratum.tolerance)
        };
        let ranks: Vec<Vec<usize>> = strata.iter().map(ranks_of).collect();
        let ahead = |((stratum, ranks), weight): ((&Stratum, &Vec<usize>), f64)| {
            let count = stratum.first.len();
            weight * (ranks[..count].iter().sum::<usize>() as f64 - (count * (count + 1)) as f64) / 2.0
        };
        let (pairs, null): (f64, _) =
            (strata.iter().zip(&ranks).zip(weights(strata)).map(ahead).sum(), self.null(strata, &ranks));
        let least_of_one_side =
            |stratum: &Stratum| least_p_of_orders(stratum.first.len(), stratum.second.len()) / 2.0;
        let least_p = 2.0 * strata.iter().map(least_of_one_side).product::<f64>();
        Test {
            name: "stratified rank-sum",
            p: (2.0 * null.at_most(pairs).min(null.at_least(pairs))).clamp(least_p, 1.0),
            least_p,
            effect: pairs / (2.0 * null.mean),
            shift: Shift { estimate: 0.0, interval: None },
        }
    }

    /// The weighted median of the differences within the strata, and the shifts that the test does not reject.
    pub fn stratified_shift(&mut self, strata: &[Stratum]) -> Shift {
        let null = self.untied_null(strata);
        let ends =
            |pairs: f64| [pairs, 2.0 * null.mean - pairs - 0.5].map(|pairs| difference_above(strata, pairs));
        let estimate = [null.mean - 0.25, null.mean].map(|pairs| difference_above(strata, pairs));
        let tolerance = strata.iter().map(|stratum| stratum.tolerance).fold(f64::INFINITY, f64::min);
        Shift { estimate: (estimate[0] + estimate[1]) / 2.0, interval: null.critical(SIGNIFICANCE).map(ends) }
            .snapped(tolerance)
    }

    /// The shift that the test finds four times in five at this `level`, if values scatter as these do about their `estimate`. None
    /// if it can find none.
    ///
    /// The values of each stratum are dealt out again at random. A shift would be found in such a study if it lifted the lower end of
    /// the interval above 0.
    pub fn detectable_shift(&mut self, strata: &[Stratum], estimate: f64, level: f64) -> Option<f64> {
        let (critical, mut rng) =
            (self.untied_null(strata).critical(level)?, Xoshiro256PlusPlus::seed_from_u64(1));
        let mut dealt = |Stratum { first, second, tolerance }: &Stratum| {
            let mut values: Vec<f64> =
                first.iter().map(|value| value - estimate).chain(second.iter().copied()).collect();
            values.shuffle(&mut rng);
            let second = sorted(values.split_off(first.len()));
            Stratum { first: sorted(values), second, tolerance: *tolerance }
        };
        let needed = (0..RESAMPLES)
            .map(|_| -difference_above(&Vec::from_iter(strata.iter().map(&mut dealt)), critical));
        let tolerance = strata.iter().map(|stratum| stratum.tolerance).fold(0.0, f64::max);
        Some(quantile(&sorted(needed), POWER)?.max(0.0) + 2.0 * tolerance)
    }
}
