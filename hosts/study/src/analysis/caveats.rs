//! What the reader must know before quoting a study.

use std::collections::{BTreeMap, BTreeSet};

use super::{Analysis, RunResult, Status};
use crate::plan::{Contender, Task, Work};

const MOST_NAMED: usize = 10;

impl Analysis<'_> {
    /// The alerts, and then the notes.
    pub(crate) fn caveats(&self) -> Vec<String> {
        [self.alerts(), self.notes()].concat()
    }

    /// What may have made the verdict wrong.
    pub(crate) fn alerts(&self) -> Vec<String> {
        // The first of an instance stands for the others.
        let refuted = self.cases.iter().filter_map(|case| case.refuted.first());
        let mut alerts: Vec<String> = refuted.map(|refutation| refutation.caveat()).collect();
        let (failed, missing) = self.failed_and_missing();
        if failed + missing > 0 {
            alerts.push(format!("Failed runs: {failed}. Missing runs: {missing}. They are left out of every figure, which can flatter a contender."));
        }
        let damaged = || self.runs().filter(|result| result.is_damaged);
        if let Some(RunResult { folder: Some(folder), message, .. }) = damaged().next() {
            alerts.push(format!(
                "Runs with a file that is missing or was changed count as failed, and there are {}. In {}, {message}.",
                damaged().count(),
                folder.display()
            ));
        }
        if let Some(names) = self.named(&|result| result.is_starved == Some(true)) {
            alerts.push(format!(
                "Starved runs: {}, of {names}. They had to wait for a core for over a quarter of their time, so their results may be too poor \
                and the verdict wrong. On a quiet machine, --repeat-starved does just those again.",
                self.starved_count()
            ));
        }
        alerts.extend(self.remarks.iter().cloned().chain(self.mixed_packages()));
        alerts
    }

    pub(crate) fn starved_count(&self) -> usize {
        self.runs().filter(|result| result.is_starved == Some(true)).count()
    }

    /// The contenders that have such a run.
    fn named(&self, is_meant: &dyn Fn(&RunResult) -> bool) -> Option<String> {
        let meant: BTreeSet<usize> =
            self.runs().filter(|result| is_meant(result)).map(|result| result.run.contender).collect();
        let names: Vec<&str> = meant.iter().take(MOST_NAMED).map(|&contender| self.name(contender)).collect();
        (!names.is_empty()).then(|| names.join(", ") + if meant.len() > names.len() { ", …" } else { "" })
    }

    /// Where one contender's runs have loaded several versions of a package.
    fn mixed_packages(&self) -> Vec<String> {
        let mut versions: BTreeMap<(usize, &str), BTreeSet<&str>> = BTreeMap::new();
        for result in self.runs() {
            for (name, version) in result.loaded.versions() {
                versions.entry((result.run.contender, name)).or_default().insert(version);
            }
        }
        let describe = |((contender, name), versions): ((usize, &str), BTreeSet<&str>)| {
            format!(
                "The runs of {} have used different versions of {name}: {}.",
                self.name(contender),
                Vec::from_iter(versions).join(", ")
            )
        };
        versions
            .into_iter()
            .filter(|(_, versions)| versions.len() > 1)
            .take(MOST_NAMED)
            .map(describe)
            .collect()
    }

    /// What qualifies the figures.
    pub(crate) fn notes(&self) -> Vec<String> {
        let (contenders, mut caveats) = (&self.study.contenders, self.notes_of_runs());
        let named = |is_meant: &dyn Fn(&RunResult) -> bool| self.named(is_meant);
        let resources: BTreeSet<&str> =
            contenders.iter().filter_map(|contender| contender.resources.as_deref()).collect();
        if resources.len() > 1 {
            caveats.push(format!("The budgets are not equal: {}.", Vec::from_iter(resources).join("; ")));
        }
        let overran = |result: &RunResult, took: Option<f64>, limit: fn(&Task) -> Option<f64>| {
            let limit = result.run.task().and_then(limit).filter(|_| result.status == Status::Ok);
            took.zip(limit).is_some_and(|(took, limit)| took > 1.1 * limit + 0.1)
        };
        let lists = [
            (
                "More than a tenth over the time limit",
                named(&|result| overran(result, result.seconds, |task| task.time_limit_secs)),
            ),
            (
                "More than a tenth over the limit on CPU time",
                named(&|result| overran(result, result.cpu_seconds, |task| task.cpu_limit_secs)),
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
        let timed =
            self.runs().filter(|result| result.run.task().is_some_and(|task| task.expected_secs().is_some()));
        let processors: BTreeSet<&str> =
            timed.filter_map(|result| result.machine.as_deref()?.split(", ").next()).collect();
        if processors.len() > 1 {
            caveats.push(format!(
                "Runs with a limit on time were made on different processors: {}.",
                Vec::from_iter(processors).join("; ")
            ));
        }
        caveats
    }

    /// For each contender whose runs have some: how many, and the first of them.
    fn notes_of_runs(&self) -> Vec<String> {
        let describe = |(index, contender): (usize, &Contender)| {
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
