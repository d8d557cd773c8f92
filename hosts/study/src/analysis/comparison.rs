//! Pairs of contenders, tested together under Holm's correction.

use bittp_statistics::{SIGNIFICANCE, Test, Tester, holm, least_p_of_orders, least_p_of_signs};

#[derive(Clone, Copy, PartialEq)]
pub enum Finding {
    Better,
    Worse,
    NoDifference,
    /// No results at all could have passed Holm's correction.
    TooFew,
}

/// How the first fares against the second.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub first: usize,
    pub second: usize,
    pub test: Test,
    pub corrected_p: f64,
    /// The number of comparisons that are corrected together.
    pub family_size: usize,
    pub finding: Finding,
}

impl Comparison {
    pub fn pair(&self) -> [usize; 2] {
        [self.first, self.second]
    }

    pub fn is_significant(&self) -> bool {
        matches!(self.finding, Finding::Better | Finding::Worse)
    }

    pub fn excludes_zero(&self) -> bool {
        self.test.shift.interval.is_some_and(|[low, high]| low > 0.0 || high < 0.0)
    }

    /// `draws` is what there may be too few of. An interval stands alone, so where it excludes 0 they say why that is not enough.
    pub fn words(&self, draws: &str) -> String {
        let (size, needs_a_reason) = (self.family_size, self.excludes_zero());
        match self.finding {
            Finding::Better => "better".into(),
            Finding::Worse => "worse".into(),
            Finding::NoDifference if needs_a_reason && size > 1 => {
                format!("not significant after correction for {size} comparisons")
            }
            Finding::NoDifference if needs_a_reason => {
                "not significant once ties and all controls are allowed for".into()
            }
            Finding::NoDifference => "no significant difference".into(),
            Finding::TooFew if needs_a_reason => {
                format!("too few {draws} to tell after correction for {size} comparisons")
            }
            Finding::TooFew => format!("too few {draws} to tell"),
        }
    }

    /// The fewest seeds with which a test over so many `instances` could pass.
    pub fn enough_seeds_on(&self, instances: usize, has_a_given_value: bool) -> usize {
        let one_side = |seeds| least_p((seeds, false), (seeds, has_a_given_value), 0) / 2.0;
        fewest(|seeds| vec![2.0 * one_side(seeds).powi(instances as i32); self.family_size])
    }

    fn reversed(self) -> Self {
        let finding = match self.finding {
            Finding::Better => Finding::Worse,
            Finding::Worse => Finding::Better,
            other => other,
        };
        Self { first: self.second, second: self.first, test: self.test.reversed(), finding, ..self }
    }
}

/// Comparisons that are corrected together, or several such families, ordered by the first and then the second.
#[derive(Default)]
pub struct Family(Vec<Comparison>);

/// A contender's rising values on an instance, and whether its one value is a given rather than a draw.
pub type Sample<'a> = (&'a [f64], bool);

/// A sample with only the number of its values.
pub type Size = (usize, bool);

pub fn pairs_of(all: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    (0..all.len()).flat_map(move |first| all[first + 1..].iter().map(move |&second| (all[first], second)))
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
            Comparison { first, second, test, corrected_p: found[index], family_size: tests.len(), finding }
        };
        Self(tests.iter().enumerate().map(judge).collect())
    }

    /// A family for each list of pairs, without those that have no test.
    pub fn of_pairs(
        families: &[Vec<(usize, usize)>],
        mut test_of: impl FnMut(usize, usize) -> Option<Test>,
    ) -> Self {
        let mut test = |&(first, second): &(usize, usize)| Some((first, second, test_of(first, second)?));
        let mut all = Vec::new();
        for pairs in families {
            all.extend(Self::new(pairs.iter().filter_map(&mut test).collect()).0);
        }
        all.sort_by_key(|one| (one.first, one.second));
        Self(all)
    }

    pub fn all(&self) -> &[Comparison] {
        &self.0
    }

    pub fn get(&self, first: usize, second: usize) -> Option<Comparison> {
        let pair = (first.min(second), first.max(second));
        let found = self.0[self.0.binary_search_by_key(&pair, |one| (one.first, one.second)).ok()?];
        Some(if found.first == first { found } else { found.reversed() })
    }

    /// The one of the `field` that is significantly better than all the others.
    pub fn winner(&self, field: &[usize]) -> Option<usize> {
        let beats = |one, other| {
            one == other || self.get(one, other).is_some_and(|test| test.finding == Finding::Better)
        };
        field.iter().copied().find(|&one| field.len() > 1 && field.iter().all(|&other| beats(one, other)))
    }
}

/// Two published fronts are not tested, nor is a contender without results.
pub fn test_of(first: Sample, second: Sample, tester: &mut Tester) -> Option<Test> {
    Some(match (first, second) {
        (([], _), _) | (_, ([], _)) | ((_, true), (_, true)) => return None,
        ((values, _), (fixed, true)) => tester.sign(values, fixed[0]),
        ((fixed, true), (values, _)) => tester.sign(values, fixed[0]).reversed(),
        ((ours, _), (theirs, _)) => tester.rank_sum(ours, theirs),
    })
}

/// Each of some contenders against the best of its controls, which is the one that it leads by least. All must have been tested.
pub fn against_the_best(
    ablations: &[(usize, Vec<usize>)],
    mut test_of: impl FnMut(usize, usize) -> Option<Test>,
) -> Family {
    let test = |(whole, controls): &(usize, Vec<usize>)| {
        let each: Vec<(usize, Test)> = controls
            .iter()
            .map(|&control| Some((control, test_of(*whole, control)?)))
            .collect::<Option<_>>()?;
        let &(best, mut test) =
            each.iter().min_by(|a, b| a.1.shift.estimate.total_cmp(&b.1.shift.estimate))?;
        // A lead must be significant over every control. A loss is the worst of several, which Bonferroni's correction allows for.
        test.p = match test.effect > 0.5 {
            true => {
                each.iter().map(|(_, one)| if one.effect > 0.5 { one.p } else { 1.0 }).fold(0.0, f64::max)
            }
            false => (test.p * each.len() as f64).min(1.0),
        };
        if let Some([low, _]) = &mut test.shift.interval {
            *low = each.iter().filter_map(|(_, one)| Some(one.shift.interval?[0])).fold(*low, f64::min);
        }
        Some((*whole, best, test))
    };
    Family::new(ablations.iter().filter_map(test).collect())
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
