//! What each component adds: on each instance, and across them.

use super::comparison::{Comparison, Family};
use super::ranking::lead;
use super::{Analysis, CaseResult};
use crate::plan::{Case, Control};
use crate::statistics::Tester;

/// The contender against its control, on one instance.
pub(crate) struct Contribution<'a> {
    pub case: &'a Case,
    pub control: &'a Control,
    /// The medians with the component and without it.
    pub medians: [Option<f64>; 2],
    pub comparison: Comparison,
}

pub(crate) struct OverallContribution<'a> {
    /// Never empty.
    pub instances: Vec<Contribution<'a>>,
    /// Wilcoxon's test of their medians.
    pub comparison: Comparison,
}

impl Analysis<'_> {
    /// By contender, instance and component.
    pub(crate) fn contributions(&self) -> Vec<Contribution<'_>> {
        let mut found: Vec<Contribution> =
            self.cases.iter().flat_map(|case| self.contributions_on(case)).collect();
        found.sort_by_key(|contribution| contribution.control.of);
        found
    }

    fn contributions_on<'a>(&'a self, case: &'a CaseResult) -> impl Iterator<Item = Contribution<'a>> {
        case.ablations.all().iter().filter_map(|&comparison| {
            let control = self.study.contenders[comparison.second].control.as_ref()?;
            let medians = [comparison.first, comparison.second].map(|one| case.groups[one].median());
            Some(Contribution { case: case.case, control, medians, comparison })
        })
    }

    /// By contender and component.
    pub(crate) fn overall_contributions(&self) -> Vec<OverallContribution<'_>> {
        let mut components: Vec<Vec<Contribution>> = Vec::new();
        for one in self.contributions() {
            let is_its = |known: &&mut Vec<Contribution>| {
                (known[0].control.of, &known[0].control.key) == (one.control.of, &one.control.key)
            };
            match components.iter_mut().find(is_its) {
                Some(known) => known.push(one),
                None => components.push(vec![one]),
            }
        }
        components.sort_by_key(|instances| instances[0].comparison.second);
        let (measure, tolerance) = (self.study.measure, self.study.tolerance);
        let mut tester = Tester::new(measure.choose(tolerance, 0.0));
        let mut test = |instances: &Vec<Contribution>| {
            let gains = instances
                .iter()
                .filter_map(|one| Some(lead(one.medians[0]?, one.medians[1]?, measure, tolerance)));
            let Comparison { first, second, .. } = instances[0].comparison;
            (first, second, tester.signed_rank(&gains.collect::<Vec<_>>()))
        };
        let family = Family::new(components.iter().map(&mut test).collect());
        components
            .into_iter()
            .zip(family.all())
            .map(|(instances, &comparison)| OverallContribution { instances, comparison })
            .collect()
    }
}
