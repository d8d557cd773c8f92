//! Which runs are lost to a study, and how.

use bittp_runner::summary::counted;

use super::{Analysis, Exclusion, RunResult};
use crate::plan::Run;

/// Starved runs are all named, since nothing else shows them. Of the others, only so many cells.
const MOST_CELLS_NAMED: usize = 3;
const TROUBLES: [(Exclusion, &str); 4] = [
    (Exclusion::Late, "Late"),
    (Exclusion::Failed, "Failed"),
    (Exclusion::Missing, "Missing"),
    (Exclusion::Starved, "Starved of CPU time"),
];

impl Analysis<'_> {
    pub(crate) fn count_of(&self, trouble: Exclusion) -> usize {
        self.runs().filter(|result| result.trouble() == Some(trouble)).count()
    }

    /// In a line.
    pub(crate) fn health(&self) -> String {
        let describe = |&(trouble, title): &(Exclusion, &str)| {
            let lost: Vec<&RunResult> =
                self.runs().filter(|result| result.trouble() == Some(trouble)).collect();
            let name = |cell: &[&RunResult]| {
                let Run { case, contender, .. } = *cell[0].run;
                let name = format!("{} on {}", self.name(contender), self.cases[case].case.name);
                let seeds = Vec::from_iter(cell.iter().filter_map(|one| Some(one.run.seed?.to_string())));
                let shows_seeds = trouble == Exclusion::Starved || seeds.len() == 1;
                if shows_seeds { format!("{name}, seed {}", seeds.join(", ")) } else { name }
            };
            let mut cells: Vec<String> = lost
                .chunk_by(|a, b| (a.run.case, a.run.contender) == (b.run.case, b.run.contender))
                .map(name)
                .collect();
            if trouble != Exclusion::Starved && cells.len() > MOST_CELLS_NAMED {
                cells.splice(MOST_CELLS_NAMED.., ["…".into()]);
            }
            (!lost.is_empty())
                .then(|| format!("{title}: {} ({}). ", counted(lost.len() as u64, "run"), cells.join("; ")))
        };
        match (TROUBLES.iter().filter_map(describe).collect::<String>(), self.study.tasks().count()) {
            (_, 0) => "Nothing was run: all figures are published ones, and are taken as stated.".into(),
            (lost, count) if lost.is_empty() => format!("No run failed, and none was starved, of {count}."),
            (lost, _) if self.count_of(Exclusion::Failed) + self.count_of(Exclusion::Late) == 0 => {
                lost + "None failed. A contender is not tested where it has lost a run."
            }
            (lost, _) => lost + "A contender is not tested where it has lost a run.",
        }
    }

    /// The commonest way in which a contender has lost runs, as a clause.
    pub(super) fn describe_trouble(&self, contender: usize) -> Option<String> {
        let own = || self.cases.iter().flat_map(|case| &case.groups[contender].runs);
        let counts = TROUBLES
            .map(|(trouble, _)| (own().filter(|result| result.trouble() == Some(trouble)).count(), trouble));
        let (count, trouble) =
            counts.into_iter().filter(|&(count, _)| count > 0).max_by_key(|&(count, _)| count)?;
        let deed = match trouble {
            Exclusion::Late => "was late in",
            Exclusion::Failed => "failed in",
            Exclusion::Missing => "still lacks",
            Exclusion::Starved => "was starved of CPU time in",
        };
        Some(format!(
            "{} {deed} {count} of its {}",
            self.name(contender),
            counted(own().count() as u64, "run")
        ))
    }
}
