//! One effect over all instances and seeds: how a contender's values stand to another's on these instances, in percent.

use bittp_statistics::{SIGNIFICANCE, Stratum, Test, Tester, quantile, snapped};

use super::comparison::{Comparison, Family, Sample, against_the_best};
use super::ranking::leads;
use crate::plan::Study;

/// By instance, and then by contender.
pub type Samples<'a> = [Vec<Sample<'a>>];

#[derive(Clone, Copy)]
pub struct Effect {
    /// Its shift is in percent of the second's median on each instance.
    pub comparison: Comparison,
    /// Whether that is the first's median instead, since the second's is 0 somewhere.
    pub is_share_of_first: bool,
    /// The least effect that the study would have found four times in five.
    pub detectable_percent: Option<f64>,
    pub instances: usize,
    /// The fewest that either has on one of them.
    pub seeds: usize,
    /// Wilcoxon's test of the medians, which speaks of other instances like these.
    pub across: Option<Comparison>,
}

/// A pair's values on the instances where both have all their runs.
pub struct Pair {
    strata: Vec<Stratum>,
    /// Whether the first's, and the second's, are given and not drawn.
    are_given: [bool; 2],
    is_share_of_first: bool,
}

impl Pair {
    pub fn of(samples: &Samples, first: usize, second: usize, tolerance: f64) -> Self {
        let pairs = samples.iter().map(|row| [row[first], row[second]]);
        let shared = || pairs.clone().filter(|both| both.iter().all(|(values, _)| !values.is_empty()));
        let size =
            |(values, _): Sample| quantile(values, 0.5).map(f64::abs).filter(|&median| median > tolerance);
        let is_share_of_first = shared().any(|[ours, theirs]| size(theirs).is_none() && size(ours).is_some());
        let stratum = |both @ [(ours, _), (theirs, _)]: [Sample; 2]| {
            let [base, other] = if is_share_of_first { both } else { [both[1], both[0]] };
            let percent = size(base).or(size(other)).unwrap_or(1.0) / 100.0;
            let scaled = |values: &[f64]| values.iter().map(|value| value / percent).collect();
            Stratum { first: scaled(ours), second: scaled(theirs), tolerance: tolerance / percent }
        };
        Self {
            strata: shared().map(stratum).collect(),
            are_given: [0, 1].map(|side| shared().all(|both| both[side].1)),
            is_share_of_first,
        }
    }

    /// None without a shared instance, and between two given values. A test between draws has no shift yet.
    pub fn test(&self, tester: &mut Tester) -> Option<Test> {
        let differences = |Stratum { first, second, tolerance }: &Stratum| -> Vec<f64> {
            first.iter().flat_map(|a| second.iter().map(move |b| snapped(a - b, *tolerance))).collect()
        };
        match self.are_given {
            [true, true] => None,
            [false, false] => Some(tester.stratified(&self.strata)),
            _ => Some(Tester::new(0.0).sign(&Vec::from_iter(self.strata.iter().flat_map(differences)), 0.0)),
        }
    }

    pub fn test_with_shift(&self, tester: &mut Tester) -> Option<Test> {
        let mut test = self.test(tester)?;
        if !self.are_given.contains(&true) {
            test.shift = tester.stratified_shift(&self.strata);
        }
        Some(test)
    }

    /// `comparison` has its shift.
    pub fn effect(&self, comparison: Comparison, across: Option<Comparison>, tester: &mut Tester) -> Effect {
        let (estimate, level) =
            (comparison.test.shift.estimate, SIGNIFICANCE / comparison.family_size as f64);
        let are_drawn = !self.are_given.contains(&true);
        let runs = |stratum: &Stratum| match are_drawn {
            true => stratum.first.len().min(stratum.second.len()),
            false => stratum.first.len().max(stratum.second.len()),
        };
        Effect {
            comparison,
            is_share_of_first: self.is_share_of_first,
            detectable_percent: are_drawn
                .then(|| tester.detectable_shift(&self.strata, estimate, level))
                .flatten(),
            instances: self.strata.len(),
            seeds: self.strata.iter().map(runs).min().unwrap_or(0),
            across,
        }
    }
}

/// For each component that is taken away: its contender, against the best of its controls.
pub fn of_components(
    study: &Study,
    samples: &Samples,
    medians: &[Vec<Option<f64>>],
    tester: &mut Tester,
) -> Vec<Effect> {
    let pair = |whole, control| Pair::of(samples, whole, control, study.tolerance);
    let family =
        against_the_best(&study.ablations(), |whole, control| pair(whole, control).test_with_shift(tester));
    let mut of_medians = Tester::new(study.measure.choose(study.tolerance, 0.0));
    let across = |one: &Comparison| {
        let leads = leads(medians, one.pair(), study.measure, study.tolerance);
        (one.first, one.second, of_medians.signed_rank(&leads))
    };
    let across = Family::new(family.all().iter().map(across).collect());
    let effect = |(&one, &across): (&Comparison, &Comparison)| {
        pair(one.first, one.second).effect(one, (samples.len() > 1).then_some(across), tester)
    };
    family.all().iter().zip(across.all()).map(effect).collect()
}
