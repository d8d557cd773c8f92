//! Mean ranks over blocks, and Friedman's test of whether any contenders differ.

use std::collections::{BTreeMap, BTreeSet};

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::doubled_ranks;

/// The exact distribution is given up after this many steps, or with more contenders than this.
const MOST_STEPS: usize = 1_000_000;
const MOST_EXACT_CONTENDERS: usize = 7;

pub struct Friedman {
    /// For each contender; 1 is best.
    pub mean_ranks: Vec<f64>,
    pub blocks: usize,
    /// None with one block or nothing but ties, and for two contenders, whose test is Wilcoxon's.
    pub test: Option<FriedmanTest>,
    scores: Vec<Vec<i64>>,
    spread: i64,
}

impl Friedman {
    /// The test's p from its exact distribution, which takes far longer than all else. None where that is given up.
    pub fn exact_p(&self) -> Option<f64> {
        (self.mean_ranks.len() <= MOST_EXACT_CONTENDERS).then(|| exact_p(&self.scores, self.spread))?
    }
}

#[derive(Clone, Copy)]
pub struct FriedmanTest {
    pub chi_squared: f64,
    /// From the χ² distribution, which is a poor guide for few blocks.
    pub p: f64,
}

/// Each block holds a value per contender, and larger is better. None if there are no blocks.
pub fn friedman(blocks: &[Vec<f64>], tolerance: f64) -> Option<Friedman> {
    let (n, k) = (blocks.len(), blocks.first()?.len());
    // Twice a rank's distance from the mean rank, the better ones above.
    let centred = |block: &Vec<f64>| {
        doubled_ranks(block, tolerance).iter().map(|&rank| rank as i64 - k as i64 - 1).collect()
    };
    let scores: Vec<Vec<i64>> = blocks.iter().map(centred).collect();
    let sums: Vec<i64> = (0..k).map(|contender| scores.iter().map(|block| block[contender]).sum()).collect();
    let mean_ranks = sums.iter().map(|&sum| (k + 1) as f64 / 2.0 - sum as f64 / (2 * n) as f64).collect();

    let chi_squared = (k as f64 - 1.0) * spread(&sums) as f64 / spread(&scores.concat()) as f64;
    let distribution =
        ChiSquared::new(k as f64 - 1.0).ok().filter(|_| n > 1 && k > 2 && chi_squared.is_finite());
    let test = distribution.map(|distribution| FriedmanTest { chi_squared, p: distribution.sf(chi_squared) });
    Some(Friedman { mean_ranks, blocks: n, test, scores, spread: spread(&sums) })
}

fn spread(scores: &[i64]) -> i64 {
    scores.iter().map(|score| score * score).sum()
}

/// The chance of such a spread when each block's ranks fall to the contenders at random.
fn exact_p(blocks: &[Vec<i64>], observed: i64) -> Option<f64> {
    // The spread is the same for any order of the sums, so they are kept sorted.
    let (mut chances, mut steps) = (BTreeMap::from([(vec![0; blocks[0].len()], 1.0)]), 0);
    for block in blocks {
        let (orders, mut next) = (orders_of(block), BTreeMap::new());
        steps = Some(steps + chances.len() * orders.len()).filter(|&steps| steps <= MOST_STEPS)?;
        for (sums, chance) in chances {
            for order in &orders {
                let mut sums: Vec<i64> = sums.iter().zip(order).map(|(sum, score)| sum + score).collect();
                sums.sort_unstable();
                *next.entry(sums).or_insert(0.0) += chance / orders.len() as f64;
            }
        }
        chances = next;
    }
    Some(
        chances
            .iter()
            .filter(|(sums, _)| spread(sums) >= observed)
            .map(|(_, chance)| chance)
            .sum::<f64>()
            .min(1.0),
    )
}

fn orders_of(scores: &[i64]) -> BTreeSet<Vec<i64>> {
    scores.iter().fold(BTreeSet::from([Vec::new()]), |orders, &score| {
        let insertions = |order: Vec<i64>| {
            (0..=order.len()).map(move |at| [&order[..at], &[score], &order[at..]].concat())
        };
        orders.into_iter().flat_map(insertions).collect()
    })
}
