//! Pairs of contenders, tested together under Holm's correction.

use std::collections::BTreeSet;

use crate::statistics::{SIGNIFICANCE, Test, Tester, holm, least_p_of_orders, least_p_of_signs};

#[derive(Clone, Copy, PartialEq)]
pub enum Finding {
    Better,
    Worse,
    NoDifference,
    /// No results at all could have passed Holm's correction.
    TooFew,
}

impl Finding {
    /// `draws` is what there may be too few of.
    pub fn words(self, draws: &str) -> String {
        match self {
            Self::Better => "better".into(),
            Self::Worse => "worse".into(),
            Self::NoDifference => "no significant difference".into(),
            Self::TooFew => format!("too few {draws} to tell"),
        }
    }
}

/// How the first fares against the second.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub first: usize,
    pub second: usize,
    pub test: Test,
    pub corrected_p: f64,
    pub finding: Finding,
}

impl Comparison {
    fn reversed(self) -> Self {
        let finding = match self.finding {
            Finding::Better => Finding::Worse,
            Finding::Worse => Finding::Better,
            other => other,
        };
        Self { first: self.second, second: self.first, test: self.test.reversed(), finding, ..self }
    }
}

/// Comparisons that are corrected together, ordered by the first and then the second.
#[derive(Default)]
pub struct Family(Vec<Comparison>);

/// A contender's rising values on an instance, and whether its one value is a given rather than a draw.
pub type Sample<'a> = (&'a [f64], bool);

/// The same, with only the number of values.
pub type Size = (usize, bool);

pub fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |first| (first + 1..count).map(move |second| (first, second)))
}

impl Family {
    /// Each pair has its lower number first, and they come in order.
    pub fn new(tests: Vec<(usize, usize, Test)>) -> Self {
        let corrected =
            |p: fn(&Test) -> f64| holm(&tests.iter().map(|(.., test)| p(test)).collect::<Vec<_>>());
        let (found, best_possible) = (corrected(|test| test.p), corrected(|test| test.least_p));
        let judge = |(index, &(first, second, test)): (usize, &(usize, usize, Test))| {
            let finding = match found[index] <= SIGNIFICANCE {
                _ if best_possible[index] > SIGNIFICANCE => Finding::TooFew,
                true if test.effect > 0.5 => Finding::Better,
                true => Finding::Worse,
                false => Finding::NoDifference,
            };
            Comparison { first, second, test, corrected_p: found[index], finding }
        };
        Self(tests.iter().enumerate().map(judge).collect())
    }

    /// Two published fronts are not tested, nor is a contender without results.
    pub fn of_samples(
        samples: &[Sample],
        pairs: impl Iterator<Item = (usize, usize)>,
        tester: &mut Tester,
    ) -> Self {
        let test = |(first, second): (usize, usize)| {
            let test = match (samples[first], samples[second]) {
                (([], _), _) | (_, ([], _)) | ((_, true), (_, true)) => return None,
                ((values, _), (fixed, true)) => tester.sign(values, fixed[0]),
                ((fixed, true), (values, _)) => tester.sign(values, fixed[0]).reversed(),
                ((ours, _), (theirs, _)) => tester.rank_sum(ours, theirs),
            };
            Some((first, second, test))
        };
        Self::new(pairs.filter_map(test).collect())
    }

    /// Each of some contenders against the best of its `controls`, which is the one that it leads by least.
    pub fn against_the_best(
        samples: &[Sample],
        ablations: &[(usize, Vec<usize>)],
        tester: &mut Tester,
    ) -> Self {
        let test = |(whole, controls): &(usize, Vec<usize>)| {
            let each = Self::of_samples(samples, controls.iter().map(|&control| (*whole, control)), tester).0;
            let &Comparison { second, mut test, .. } =
                each.iter().min_by(|a, b| a.test.shift.estimate.total_cmp(&b.test.shift.estimate))?;
            // A lead must be significant over every control. A loss is the worst of several, which Bonferroni's correction allows for.
            test.p = match test.effect > 0.5 {
                true => each
                    .iter()
                    .map(|one| if one.test.effect > 0.5 { one.test.p } else { 1.0 })
                    .fold(0.0, f64::max),
                false => (test.p * each.len() as f64).min(1.0),
            };
            if let Some([low, _]) = &mut test.shift.interval {
                *low = each.iter().filter_map(|one| Some(one.test.shift.interval?[0])).fold(*low, f64::min);
            }
            Some((*whole, second, test))
        };
        Self::new(ablations.iter().filter_map(test).collect())
    }

    pub fn all(&self) -> &[Comparison] {
        &self.0
    }

    pub fn get(&self, first: usize, second: usize) -> Option<Comparison> {
        let pair = (first.min(second), first.max(second));
        let found = self.0[self.0.binary_search_by_key(&pair, |one| (one.first, one.second)).ok()?];
        Some(if found.first == first { found } else { found.reversed() })
    }

    /// The contender that is significantly better than every other that was tested.
    pub fn winner(&self) -> Option<usize> {
        let tested: BTreeSet<usize> = self.0.iter().flat_map(|one| [one.first, one.second]).collect();
        let beats = |one, other| {
            one == other || self.get(one, other).is_some_and(|test| test.finding == Finding::Better)
        };
        tested.iter().copied().find(|&one| tested.iter().all(|&other| beats(one, other)))
    }

    /// The fewest seeds with which every pair could be told apart, if those that have fewer got that many.
    pub fn enough_seeds(&self, sizes: &[Size]) -> usize {
        fewest(|seeds| self.0.iter().map(|one| least_p(sizes[one.first], sizes[one.second], seeds)).collect())
    }

    pub fn enough_instances(&self) -> usize {
        fewest(|instances| {
            self.0.iter().map(|one| one.test.least_p.min(least_p_of_signs(instances))).collect()
        })
    }
}

/// The least p that two contenders can get on an instance, if each has at least so many `seeds`.
pub fn least_p(first: Size, second: Size, seeds: usize) -> f64 {
    match (first, second) {
        ((_, true), (runs, _)) | ((runs, _), (_, true)) => least_p_of_signs(runs.max(seeds)),
        ((ours, _), (theirs, _)) => least_p_of_orders(ours.max(seeds), theirs.max(seeds)),
    }
}

/// The least count at which all of a family's `least_ps` pass Holm's correction.
pub fn fewest(least_ps: impl Fn(usize) -> Vec<f64>) -> usize {
    (1..).find(|&count| holm(&least_ps(count)).iter().all(|&p| p <= SIGNIFICANCE)).unwrap_or_default()
}
