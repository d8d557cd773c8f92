//! What each component adds on each instance.

use bittp_report::Measure;

use super::comparison::Comparison;
use super::{Analysis, CaseResult};
use crate::plan::{Case, Control};

/// The contender against its control, on one instance.
pub(crate) struct Contribution<'a> {
    /// The one that judges the contender.
    pub measure: Measure,
    pub case: &'a Case,
    pub control: &'a Control,
    /// The medians with the component and without it.
    pub medians: [Option<f64>; 2],
    pub comparison: Comparison,
}

impl<'a> Analysis<'a> {
    /// By contender, instance and component.
    pub(crate) fn contributions(&'a self) -> Vec<Contribution<'a>> {
        let mut found = Vec::new();
        for part in self.parts() {
            for CaseResult { case, groups, ablations, .. } in &part.cases {
                found.extend(ablations.all().iter().filter_map(|&comparison| {
                    let control = part.control(comparison.second)?;
                    let medians = comparison.pair().map(|one| groups[one].median());
                    Some(Contribution { measure: part.study.measure, case, control, medians, comparison })
                }));
            }
        }
        found.sort_by_key(|contribution| contribution.control.of);
        found
    }
}
