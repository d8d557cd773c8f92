//! Two-sided tests by ranks. Their distributions are exact, ties included, unless that would take too long.

use std::collections::HashMap;

use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, Normal};

use super::interval::{Shift, count_rejected};
use super::{SIGNIFICANCE, doubled_ranks, snapped, sorted};

/// The rank-sum test is exact up to this product of the smaller sample and both together: 100 seeds each.
const LARGEST_EXACT_PRODUCT: usize = 20_000;
const MOST_EXACT_PAIRS: usize = 200;
const MOST_REMEMBERED: usize = 256;

/// How a first sample stands to a second.
#[derive(Clone, Copy)]
pub struct Test {
    pub name: &'static str,
    pub p: f64,
    /// The least p that samples of these sizes can give.
    pub least_p: f64,
    /// Above a half if the first tends to be larger. For unpaired samples it is Vargha and Delaney's A12: the chance that a
    /// value of the first exceeds one of the second, ties counting half.
    pub effect: f64,
    /// By how much the first is larger.
    pub shift: Shift,
}

impl Test {
    pub fn reversed(self) -> Self {
        Self { effect: 1.0 - self.effect, shift: self.shift.reversed(), ..self }
    }
}

/// The least p-value that the rank-sum test can give for samples of these sizes.
pub fn least_p_of_orders(first: usize, second: usize) -> f64 {
    let (small, large) = (first.min(second), first.max(second));
    (2.0 / (1..=small).map(|step| (large + step) as f64 / step as f64).product::<f64>()).min(1.0)
}

/// The least p-value that the sign test or the signed-rank test can give for so many differences.
pub fn least_p_of_signs(count: usize) -> f64 {
    (2.0 * 0.5_f64.powi(count as i32)).min(1.0)
}

/// Which of some ranks are added up, when nothing but chance decides.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Draw {
    /// Any this many of them.
    Subset(usize),
    /// Each rank, with a chance of one half.
    Tosses,
}

pub struct Tester {
    /// Values that differ by no more are equal.
    tolerance: f64,
    /// The chance of each sum or less. Most tests of a study have the same ranks.
    remembered: HashMap<(Draw, Vec<usize>), Vec<f64>>,
}

impl Tester {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, remembered: HashMap::new() }
    }

    /// Mann and Whitney's test, with Hodges and Lehmann's shift. Both samples rise, and neither is empty.
    pub fn rank_sum(&mut self, first: &[f64], second: &[f64]) -> Test {
        let (m, n) = (first.len(), second.len());
        if m > n {
            return self.rank_sum(second, first).reversed();
        }
        let ranks = doubled_ranks(&[first, second].concat(), self.tolerance);
        let sum: usize = ranks[..m].iter().sum();
        let p = self.two_sided(Draw::Subset(m), ranks, sum);
        let untied: Vec<usize> = (1..=m + n).map(|rank| 2 * rank).collect();
        let beyond = self.rejected_at_each_end(Draw::Subset(m), untied, m * (m + 1), m * n);
        let shift = Shift::between(first, second, beyond).snapped(self.tolerance);
        let effect = (sum as f64 - (m * (m + 1)) as f64) / (2 * m * n) as f64;
        Test { name: "rank-sum", p, least_p: least_p_of_orders(m, n), effect, shift }
    }

    /// The sign test of `values` against one that has no chance in it, such as a published front's.
    pub fn sign(&self, values: &[f64], fixed: f64) -> Test {
        let differences = sorted(values.iter().map(|value| snapped(value - fixed, self.tolerance)));
        let count = |sign: f64| differences.iter().filter(|&&difference| sign * difference > 0.0).count();
        let at_most = |heads: usize, tosses: usize| {
            Binomial::new(0.5, tosses as u64).map_or(1.0, |coin| coin.cdf(heads as u64))
        };
        let (above, below, all) = (count(1.0), count(-1.0), values.len());
        let beyond = (0..all).take_while(|&heads| 2.0 * at_most(heads, all) <= SIGNIFICANCE).count();
        Test {
            name: "sign",
            p: (2.0 * at_most(above.min(below), above + below)).min(1.0),
            least_p: least_p_of_signs(all),
            effect: 0.5 + (above as f64 - below as f64) / (2 * all) as f64,
            shift: Shift::of_median(&differences, beyond),
        }
    }

    /// Wilcoxon's test of paired `differences`, of which there is at least one. As he did, it leaves out those that are 0.
    pub fn signed_rank(&mut self, differences: &[f64]) -> Test {
        let all = sorted(differences.iter().map(|&difference| snapped(difference, self.tolerance)));
        let sizes: Vec<f64> =
            all.iter().filter(|&&difference| difference != 0.0).map(|difference| difference.abs()).collect();
        let (ranks, count) = (doubled_ranks(&sizes, self.tolerance), all.len());
        let positive: usize = ranks[all.partition_point(|&difference| difference < 0.0)..].iter().sum();
        let effect =
            if sizes.is_empty() { 0.5 } else { positive as f64 / ranks.iter().sum::<usize>() as f64 };
        let p = self.two_sided(Draw::Tosses, ranks, positive);
        let untied = (1..=count).map(|rank| 2 * rank).collect();
        let beyond = self.rejected_at_each_end(Draw::Tosses, untied, 0, count * (count + 1) / 2);
        let shift = Shift::of_pairs(&all, beyond).snapped(self.tolerance);
        Test { name: "signed-rank", p, least_p: least_p_of_signs(count), effect, shift }
    }

    /// If any `count` of these doubled `ranks` are as likely as any others: the chance that they lead the rest in 0, ½, 1, … pairs.
    pub(super) fn chances_of_half_pairs(&mut self, count: usize, ranks: &[usize]) -> Vec<f64> {
        let (least, at_most) =
            (count * (count + 1), self.chance_of_at_most(Draw::Subset(count), ranks.to_vec()));
        (least..=least + 2 * count * (ranks.len() - count))
            .map(|sum| at_most(sum) - at_most(sum - 1))
            .collect()
    }

    /// Twice the smaller tail.
    fn two_sided(&mut self, draw: Draw, ranks: Vec<usize>, sum: usize) -> f64 {
        // The upper tail is the lower one of the ranks turned round. Taken from 1, it would lose its digits.
        let (turned, turned_sum) = match draw {
            Draw::Subset(count) => {
                let end = 2 * (ranks.len() + 1);
                (ranks.iter().map(|rank| end - rank).collect(), count * end - sum)
            }
            Draw::Tosses => (ranks.clone(), ranks.iter().sum::<usize>() - sum),
        };
        let lower = self.chance_of_at_most(draw.clone(), ranks)(sum);
        (2.0 * lower.min(self.chance_of_at_most(draw, turned)(turned_sum))).min(1.0)
    }

    /// How many of the statistic's values, from its `least` on, the test rejects. It takes `steps` steps of 2.
    fn rejected_at_each_end(&mut self, draw: Draw, ranks: Vec<usize>, least: usize, steps: usize) -> usize {
        let chance = self.chance_of_at_most(draw, ranks);
        count_rejected(steps, |step| 2.0 * chance(least + 2 * step) <= SIGNIFICANCE)
    }

    fn chance_of_at_most(&mut self, draw: Draw, mut ranks: Vec<usize>) -> Box<dyn Fn(usize) -> f64 + '_> {
        let is_exact = match draw {
            Draw::Subset(count) => count * ranks.len() <= LARGEST_EXACT_PRODUCT,
            Draw::Tosses => ranks.len() <= MOST_EXACT_PAIRS,
        };
        if !is_exact {
            return Box::new(normal_approximation(&draw, &ranks));
        } else if self.remembered.len() > MOST_REMEMBERED {
            self.remembered.clear();
        }
        ranks.sort_unstable();
        let chances =
            self.remembered.entry((draw, ranks)).or_insert_with_key(|(draw, ranks)| exact(draw, ranks));
        Box::new(|sum| chances.get(sum).copied().unwrap_or(1.0))
    }
}

/// For each sum, the chance of it or less. The ranks rise.
fn exact(draw: &Draw, ranks: &[usize]) -> Vec<f64> {
    let add_shifted = |sums: &mut Vec<f64>, without: &[f64], rank: usize| {
        sums.resize(sums.len().max(without.len() + rank), 0.0);
        sums[rank..].iter_mut().zip(without).for_each(|(with, without)| *with += without);
    };
    let ways = match *draw {
        Draw::Tosses => ranks.iter().fold(vec![1.0], |without, &rank| {
            let mut sums = without.clone();
            add_shifted(&mut sums, &without, rank);
            sums
        }),
        Draw::Subset(count) => {
            let mut by_count = vec![Vec::new(); count + 1];
            by_count[0].push(1.0);
            for (seen, &rank) in ranks.iter().enumerate() {
                let fewest = (count + seen + 1).saturating_sub(ranks.len()).max(1);
                for taken in (fewest..=count.min(seen + 1)).rev() {
                    let (fewer, more) = by_count.split_at_mut(taken);
                    add_shifted(&mut more[0], &fewer[taken - 1], rank);
                }
            }
            by_count.swap_remove(count)
        }
    };
    let (all, mut so_far) = (ways.iter().sum::<f64>(), 0.0);
    let accumulate = |ways: f64| {
        so_far += ways;
        so_far / all
    };
    ways.into_iter().map(accumulate).collect()
}

/// With the ties' own variance, and a correction for continuity.
fn normal_approximation(draw: &Draw, ranks: &[usize]) -> impl Fn(usize) -> f64 + use<> {
    let (all, values) = (ranks.len() as f64, || ranks.iter().map(|&rank| rank as f64));
    let (mean, variance) = match *draw {
        Draw::Tosses => (values().sum::<f64>() / 2.0, values().map(|rank| rank * rank).sum::<f64>() / 4.0),
        Draw::Subset(count) => {
            let (count, squares) =
                (count as f64, values().map(|rank| (rank - all - 1.0).powi(2)).sum::<f64>());
            (count * (all + 1.0), count * (all - count) / (all * (all - 1.0)) * squares)
        }
    };
    move |sum| {
        if variance > 0.0 { Normal::standard().cdf((sum as f64 + 1.0 - mean) / variance.sqrt()) } else { 1.0 }
    }
}
