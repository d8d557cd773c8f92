//! What each component adds on each instance.

use super::comparison::Comparison;
use super::{Analysis, CaseResult};
use crate::plan::{Case, Control};

/// The contender against its control, on one instance.
pub(crate) struct Contribution<'a> {
    /// The analysis by the measure that judges the contender.
    pub part: &'a Analysis<'a>,
    pub case: &'a Case,
    pub control: &'a Control,
    /// The medians with the component and without it.
    pub medians: [Option<f64>; 2],
    pub comparison: Comparison,
}

impl<'a> Analysis<'a> {
    /// By contender, instance and component.
    pub(crate) fn contributions(&'a self) -> Vec<Contribution<'a>> {
        let of_part = |part: &'a Self| part.cases.iter().flat_map(move |case| part.contributions_on(case));
        let mut found: Vec<Contribution> = self.parts().flat_map(of_part).collect();
        found.sort_by_key(|contribution| contribution.control.of);
        found
    }

    fn contributions_on(&'a self, case: &'a CaseResult) -> impl Iterator<Item = Contribution<'a>> {
        case.ablations.all().iter().filter_map(move |&comparison| {
            let control = self.study.contenders[comparison.second].control.as_ref()?;
            let medians = [comparison.first, comparison.second].map(|one| case.groups[one].median());
            Some(Contribution { part: self, case: case.case, control, medians, comparison })
        })
    }
}
