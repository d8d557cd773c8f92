//! Every pair of contenders on one instance.

use super::statistics::{Test, holm, rank_sum_test, sign_test};

pub const SIGNIFICANCE: f64 = 0.05;

#[derive(Clone, Copy, PartialEq)]
pub enum Finding {
    Better,
    Worse,
    NoDifference,
    TooFewSeeds,
}

impl Finding {
    pub fn words(self) -> &'static str {
        match self {
            Self::Better => "better",
            Self::Worse => "worse",
            Self::NoDifference => "no difference shown",
            Self::TooFewSeeds => "too few seeds to tell",
        }
    }
}

/// How the first fares against the second.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub first: usize,
    pub second: usize,
    pub method: &'static str,
    pub test: Test,
    pub corrected_p: f64,
    pub finding: Finding,
}

impl Comparison {
    pub fn reversed(self) -> Self {
        let finding = match self.finding {
            Finding::Better => Finding::Worse,
            Finding::Worse => Finding::Better,
            other => other,
        };
        Self {
            first: self.second,
            second: self.first,
            test: Test { effect: 1.0 - self.test.effect, ..self.test },
            finding,
            ..self
        }
    }
}

/// A contender's hypervolumes, and whether its one value is a given rather than a draw.
pub type Sample<'a> = (&'a [f64], bool);

/// Ordered by the first and then the second. Two published fronts are not tested, nor is a contender without results.
pub fn compare_all(samples: &[Sample]) -> Vec<Comparison> {
    let pairs =
        (0..samples.len()).flat_map(|first| (first + 1..samples.len()).map(move |second| (first, second)));
    let test = |(first, second): (usize, usize)| {
        let (method, test) = match (samples[first], samples[second]) {
            (([], _), _) | (_, ([], _)) | ((_, true), (_, true)) => return None,
            ((values, _), (fixed, true)) => ("sign", sign_test(values, fixed[0])),
            ((fixed, true), (values, _)) => {
                let test = sign_test(values, fixed[0]);
                ("sign", Test { effect: 1.0 - test.effect, ..test })
            }
            ((ours, _), (theirs, _)) => ("rank-sum", rank_sum_test(ours, theirs)),
        };
        Some((first, second, method, test))
    };
    let tests: Vec<_> = pairs.filter_map(test).collect();
    let corrected = holm(&tests.iter().map(|(.., test)| test.p).collect::<Vec<_>>());
    let judge =
        |(&(first, second, method, test), corrected_p): (&(usize, usize, &'static str, Test), f64)| {
            // With ties the normal approximation can go below what so few seeds allow.
            let finding = match corrected_p <= SIGNIFICANCE && test.least_p <= SIGNIFICANCE {
                true if test.effect > 0.5 => Finding::Better,
                true => Finding::Worse,
                false if test.least_p * tests.len() as f64 > SIGNIFICANCE => Finding::TooFewSeeds,
                false => Finding::NoDifference,
            };
            Comparison { first, second, method, test, corrected_p, finding }
        };
    tests.iter().zip(corrected).map(judge).collect()
}
