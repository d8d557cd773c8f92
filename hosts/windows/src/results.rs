//! What a trial comes to: words for a reader, and the files that it saves.

use std::path::{Path, PathBuf};

use bittp_core::plugin::Cost;
use bittp_files::InputError;
use bittp_report::Document;
use bittp_report::figures::{MOST_SERIES, Series, solved_within};
use bittp_report::table::{Table, count, exact, text};
use bittp_runner::new_folder;
use bittp_runner::summary::counted;
use bittp_statistics::sorted;
use serde_json::{Value, json};

use super::pairs::{Pair, pairs};
use super::scores::{Row, rows, short, table};
use super::solver::PreparedSolver;
use super::trial::{EQUAL_TIME, Trial, mean_reads};

const FORMAT_VERSION: u32 = 1;

/// Takes `given` if it is new or empty, or else a new folder under `runs/`.
pub fn results_folder(given: Option<&Path>) -> Result<PathBuf, InputError> {
    let name = given.unwrap_or(Path::new("runs")).display();
    let refuse = |cause: String| InputError::new(&name, cause, "name another folder with --out");
    let unwritable = |error| refuse(format!("cannot be written to: {error}"));
    let Some(folder) = given else { return new_folder(Path::new("runs"), "windows").map_err(unwritable) };
    match std::fs::create_dir_all(folder)
        .and_then(|()| folder.read_dir())
        .map_err(unwritable)?
        .flatten()
        .next()
    {
        Some(entry) => Err(refuse(format!("is not empty: it holds {}", entry.file_name().display()))),
        None => Ok(folder.to_owned()),
    }
}

pub struct Results<'a> {
    trial: &'a Trial,
    rows: Vec<Row>,
    pairs: Vec<Pair>,
}

impl<'a> Results<'a> {
    pub fn of(trial: &'a Trial) -> Self {
        let pairs = pairs(trial);
        Self { trial, rows: rows(trial, &pairs), pairs }
    }

    pub fn rows(&self) -> Value {
        json!(self.rows)
    }

    pub fn table(&self) -> String {
        table(&self.rows).plain()
            + "The gap is 0% at the best energy and 100% at that of random bits. In brackets are 95% intervals."
    }

    /// What each solver has done, and then the verdict on each pair.
    pub fn sentences(&self) -> Vec<String> {
        let solvers = self.trial.solvers.iter().flat_map(|solver| self.describe(solver));
        solvers.chain(self.pairs.iter().map(Pair::verdict)).collect()
    }

    fn describe(&self, solver: &PreparedSolver) -> Vec<String> {
        let (trial, PreparedSolver { name, outcome, .. }) = (self.trial, solver);
        let measured =
            Vec::from_iter((0..trial.windows.len()).filter_map(|index| trial.measure(solver, index)));
        let seconds =
            measured.iter().map(|one| one.attempt.seconds).sum::<f64>() / measured.len().max(1) as f64;
        let reads = counted(mean_reads(solver), "read");
        let mut sentences =
            vec![format!("{name} made {reads} in {} s for a window, on average.", short(seconds))];
        if let new @ 1.. = measured.iter().filter(|one| one.is_new_best).count() {
            let windows = counted(new as u64, "window");
            sentences.push(format!("{name} has beaten the stored best energy of {windows}. All are measured against the new ones."));
        }
        let is_over = |seconds: f64| trial.time_limit.is_some_and(|limit| seconds > EQUAL_TIME * limit);
        if let over @ 1.. = measured.iter().filter(|one| is_over(one.attempt.seconds)).count() {
            let windows = counted(over as u64, "window");
            sentences.push(format!(
                "{name} had more than the time limit on {windows}, where one call of a solver took longer."
            ));
        }
        if outcome.cost != Cost::default() {
            let Cost { jobs, charge_secs, qpu_secs, .. } = outcome.cost;
            sentences.push(format!(
                "{name}: {}: {charge_secs:.3} s charged, {qpu_secs:.3} s on a QPU.",
                counted(jobs, "job")
            ));
        }
        sentences.extend(outcome.notes.iter().map(|note| format!("{name}: note: {note}.")));
        if measured.len() < trial.windows.len() {
            let advice =
                outcome.stop_at_cap.as_ref().map(|reason| format!("; it {reason}")).unwrap_or_default();
            let (answered, all) = (measured.len(), trial.windows.len());
            sentences.push(format!(
                "{name}: the figures are of the {answered} of {all} windows that the solver answered{advice}."
            ));
        }
        sentences
    }

    /// A row for each window and each solver or control that has answered it.
    fn by_window(&self) -> Table {
        let (trial, mut lines) = (self.trial, Vec::new());
        let roles =
            trial.solvers.iter().map(|one| (one, false)).chain(trial.controls.iter().map(|one| (one, true)));
        for (index, window) in trial.windows.iter().enumerate() {
            for (solver, is_control) in roles.clone() {
                let Some(one) = trial.measure(solver, index) else { continue };
                lines.push([
                    text(&window.file),
                    text(&window.kind),
                    count(window.variables),
                    text(&solver.name),
                    text(is_control),
                    count(one.attempt.reads as usize),
                    exact(Some(one.attempt.seconds)),
                    exact(Some(one.attempt.least)),
                    exact(Some(trial.best[index])),
                    text(one.is_new_best),
                    exact(Some(one.gap)),
                    exact(Some(one.chance)),
                    exact(Some(one.time_to_solution).filter(|secs| secs.is_finite())),
                ]);
            }
        }
        let columns = [
            "file",
            "kind",
            "variables",
            "solver",
            "control",
            "reads",
            "seconds",
            "energy",
            "best_energy",
            "new_best",
            "gap",
            "read_success_rate",
            "time_to_solution",
        ];
        Table::new(columns, lines)
    }

    /// The content of `summary.json`.
    fn summary(&self) -> Value {
        json!({
            "format_version": FORMAT_VERSION,
            "time_limit_secs": self.trial.time_limit,
            "rows": self.rows,
            "pairs": self.pairs,
            "sentences": self.sentences(),
        })
    }

    /// The same, with the `table` as text and the rows of the `windows`.
    pub fn everything(&self) -> Value {
        let mut all = self.summary();
        (all["table"], all["windows"]) = (self.table().into(), self.by_window().records());
        all
    }

    pub fn save(&self, folder: &Path) -> Result<(), String> {
        let trial = self.trial;
        let names = trial.controls.iter().map(|one| (one, format!("control: {}", one.name)));
        let shown = Vec::from_iter(trial.solvers.iter().map(|one| (one, one.name.clone())).chain(names));
        let series = shown.iter().take(MOST_SERIES).enumerate().map(|(style, (solver, name))| {
            let times = (0..trial.windows.len())
                .filter_map(|index| Some(trial.measure(solver, index)?.time_to_solution));
            Series { name, style, data: sorted(times) }
        });
        let tables = [
            Document::new("results.csv", self.by_window().csv()),
            Document::new("summary.json", format!("{:#}\n", self.summary())),
        ];
        let figure = solved_within(&Vec::from_iter(series)).map(|figure| figure.document(""));
        tables.iter().chain(&figure).try_for_each(|document| document.save(folder))
    }
}
