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
        let damaged = || self.runs().filter(|result| result.outcome.is_damaged);
        if let Some(RunResult { folder: Some(folder), message, .. }) = damaged().next() {
            alerts.push(format!(
                "Runs with a file that is missing or was changed count as failed, and there are {}. In {}, {message}.",
                damaged().count(),
                folder.display()
            ));
        }
        let resources = self.study.contenders.iter().filter_map(|contender| contender.resources.as_deref());
        alerts.extend(differing(resources, "; ").map(|all| format!("The budgets are not equal: {all}.")));
        alerts.extend(self.mixed_packages());
        alerts
    }

    /// A sentence with the contenders that have such a run.
    fn naming(&self, what: &str, is_meant: impl Fn(&RunResult) -> bool) -> Option<String> {
        let meant: BTreeSet<usize> =
            self.runs().filter(|result| is_meant(result)).map(|result| result.run.contender).collect();
        let names: Vec<&str> = meant.iter().take(MOST_NAMED).map(|&contender| self.name(contender)).collect();
        let more = if meant.len() > names.len() { ", …" } else { "" };
        (!names.is_empty()).then(|| format!("{what}: {}{more}.", names.join(", ")))
    }

    /// Where one contender's runs have loaded several versions of a package.
    fn mixed_packages(&self) -> Vec<String> {
        let mut versions: BTreeMap<(usize, &str), Vec<&str>> = BTreeMap::new();
        for result in self.runs() {
            for (name, version) in result.outcome.loaded.versions() {
                versions.entry((result.run.contender, name)).or_default().push(version);
            }
        }
        let describe = |((contender, name), versions)| {
            let (user, all) = (self.name(contender), differing(versions, ", ")?);
            Some(format!("The runs of {user} have used different versions of {name}: {all}."))
        };
        versions.into_iter().filter_map(describe).take(MOST_NAMED).collect()
    }

    /// What qualifies the figures.
    pub(crate) fn notes(&self) -> Vec<String> {
        let mut caveats = self.notes_of_runs();
        let thing = self.study.measure.choose("front", "result");
        caveats.extend(self.naming(&format!("No published {thing} for some instances"), |result| {
            matches!(result.run.work, Work::Absent(_))
        }));
        caveats.extend(
            self.naming("The sampler names no `start`, so its control has the tuned one", |result| {
                self.control(result.run.contender).is_some_and(|control| control.has_assumed_start)
            }),
        );
        caveats.extend(self.naming("Used time on a quantum processor", |result| {
            result.outcome.components.iter().any(|component| component.qpu_secs > 0.0)
        }));
        let builds: BTreeSet<_> =
            self.runs().filter_map(|result| result.folder.as_ref()?.extension()).collect();
        if builds.len() > 1 {
            caveats.push(format!("The runs were made by {} different builds of the program.", builds.len()));
        }
        let timed = self.runs().filter(|result| result.run.is_timed());
        let processors = timed.filter_map(|result| result.outcome.machine.as_deref()?.split(", ").next());
        if let Some(all) = differing(processors, "; ") {
            caveats.push(format!("Runs with a limit on time were made on different processors: {all}."));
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

/// Each of the `values` once, if they are not all the same.
fn differing<'a>(values: impl IntoIterator<Item = &'a str>, separator: &str) -> Option<String> {
    let values = Vec::from_iter(BTreeSet::from_iter(values));
    (values.len() > 1).then(|| values.join(separator))
}
