//! What the reader must know before quoting a study.

use std::collections::{BTreeMap, BTreeSet};

use super::{Analysis, RunResult};
use crate::plan::{Contender, Work};

const MOST_NAMED: usize = 10;

impl Analysis<'_> {
    /// The alerts, and then the notes.
    pub(crate) fn caveats(&self) -> Vec<String> {
        [self.alerts(), self.notes()].concat()
    }

    /// What may have made the verdict wrong.
    pub(crate) fn alerts(&self) -> Vec<String> {
        // The first of an instance stands for the others.
        let refuted = self.parts().flat_map(|part| &part.cases).filter_map(|case| case.refuted.first());
        let mut alerts: Vec<String> = refuted.map(|refutation| refutation.caveat()).collect();
        let damaged = || self.runs().filter(|result| result.is_damaged);
        if let Some(RunResult { folder: Some(folder), message, .. }) = damaged().next() {
            alerts.push(format!(
                "Runs with a file that is missing or was changed count as failed, and there are {}. In {}, {message}.",
                damaged().count(),
                folder.display()
            ));
        }
        let resources: BTreeSet<&str> =
            self.study.contenders.iter().filter_map(|contender| contender.resources.as_deref()).collect();
        if resources.len() > 1 {
            alerts.push(format!("The budgets are not equal: {}.", Vec::from_iter(resources).join("; ")));
        }
        alerts.extend(self.mixed_packages());
        alerts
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
        let lists = [
            (
                self.study.measure.choose(
                    "No published front for some instances",
                    "No published result for some instances",
                ),
                named(&|result| matches!(result.run.work, Work::Absent(_))),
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
