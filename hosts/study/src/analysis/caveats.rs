//! What the reader must know before quoting a study.

use std::collections::BTreeSet;

use super::{Analysis, RunResult, Status};
use crate::plan::{Contender, Work};

const MOST_NAMED: usize = 10;

impl Analysis<'_> {
    pub(crate) fn caveats(&self) -> Vec<String> {
        let (contenders, (failed, missing)) = (&self.study.contenders, self.failed_and_missing());
        let named = |is_meant: &dyn Fn(&RunResult) -> bool| {
            let meant: BTreeSet<usize> =
                self.runs().filter(|result| is_meant(result)).map(|result| result.run.contender).collect();
            let names: Vec<&str> =
                meant.iter().take(MOST_NAMED).map(|&contender| contenders[contender].name.as_str()).collect();
            (!names.is_empty())
                .then(|| names.join(", ") + if meant.len() > names.len() { ", …" } else { "" })
        };
        // The first of an instance stands for the others.
        let refuted = self.cases.iter().filter_map(|case| case.refuted.first());
        let mut caveats: Vec<String> = refuted.map(|refutation| refutation.caveat()).collect();
        if failed + missing > 0 {
            caveats.push(format!("Failed runs: {failed}. Missing runs: {missing}. They are left out of every figure, which can flatter a contender."));
        }
        caveats.extend(self.notes_of_runs());
        let resources: BTreeSet<&str> =
            contenders.iter().filter_map(|contender| contender.resources.as_deref()).collect();
        if resources.len() > 1 {
            caveats.push(format!("The budgets are not equal: {}.", Vec::from_iter(resources).join("; ")));
        }
        let limit = |result: &RunResult| {
            if let Work::Task(task) = &result.run.work { task.time_limit_secs } else { None }
        };
        let lists = [
            (
                "More than a tenth over the time limit",
                named(&|result| {
                    result.status == Status::Ok
                        && result
                            .seconds
                            .zip(limit(result))
                            .is_some_and(|(took, limit)| took > 1.1 * limit + 0.1)
                }),
            ),
            (
                "Published fronts, taken as stated and made with other budgets",
                named(&|result| matches!(result.run.work, Work::Published(_))),
            ),
            (
                self.study.measure.choose(
                    "Published hypervolumes, taken as stated and made with other budgets",
                    "Published scores, taken as stated and made with other budgets",
                ),
                named(&|result| matches!(result.run.work, Work::PublishedValue(_))),
            ),
            (
                self.study.measure.choose(
                    "No published front for some instances",
                    "No published result for some instances",
                ),
                named(&|result| matches!(result.run.work, Work::Absent(_))),
            ),
            (
                "These search for the score and not for a front, so judge them by the column of best scores",
                named(&|result| self.mixes_aims() && contenders[result.run.contender].is_for_the_score),
            ),
            ("Thinned to the cap on points", named(&|result| result.is_thinned)),
            (
                "Final solutions verified, but progress over time taken as stated",
                named(&|result| contenders[result.run.contender].is_command && result.progress.len() > 1),
            ),
            (
                "The sampler names no `start`, so its control has the tuned one",
                named(&|result| {
                    contenders[result.run.contender]
                        .control
                        .as_ref()
                        .is_some_and(|control| control.has_assumed_start)
                }),
            ),
            (
                "Used time on a quantum processor",
                named(&|result| result.components.iter().any(|component| component.qpu_secs > 0.0)),
            ),
        ];
        caveats.extend(lists.into_iter().filter_map(|(what, names)| Some(format!("{what}: {}.", names?))));
        let builds: BTreeSet<_> =
            self.runs().filter_map(|result| result.folder.as_ref()?.extension()).collect();
        if builds.len() > 1 {
            caveats.push(format!("The runs were made by {} different builds of the program.", builds.len()));
        }
        caveats
    }

    /// For each contender whose runs have some: how many, and the first of them.
    fn notes_of_runs(&self) -> Vec<String> {
        let describe = |(index, contender): (usize, &Contender)| {
            // A run without a refiner may say that it lacks one, which is the point of it.
            if contender.control.as_ref().is_some_and(|control| control.kind == "refiner") {
                return None;
            }
            let succeeded = || self.cases.iter().flat_map(|case| case.groups[index].succeeded());
            let noted: Vec<&RunResult> = succeeded().filter(|result| !result.message.is_empty()).collect();
            let RunResult { run, message, .. } = noted.first()?;
            let seed = run.seed.map(|seed| format!(", seed {seed}")).unwrap_or_default();
            let others = match noted.len() {
                1 => String::new(),
                count => format!(
                    " In all, {count} of its {} runs have notes, which are in results.csv.",
                    succeeded().count()
                ),
            };
            Some(format!(
                "{} on {}{seed}: {message}.{others}",
                contender.name, self.study.cases[run.case].name
            ))
        };
        let mut notes: Vec<String> = self.study.contenders.iter().enumerate().filter_map(describe).collect();
        if let more @ 1.. = notes.len().saturating_sub(MOST_NAMED) {
            notes.truncate(MOST_NAMED);
            notes.push(format!("The runs of {more} more contenders have notes in results.csv."));
        }
        notes
    }
}
