//! Checking a finished study from its folder alone. Nothing is written, and none of the user's code is run.

use std::collections::BTreeMap;
use std::path::Path;

use bittp_core::files::InputError;
use bittp_core::problem::Instance;

use super::agreement::difference;
use super::record::Record;
use crate::analysis::analyse;
use crate::execute::{OUTCOME_FILE, Store, reevaluate};
use crate::files::{RECORD_FILE, Seal, digest_of_file, is_within, portable, read_regular};
use crate::plan::{NO_RESULT, Study, Work};
use crate::program::Program;
use crate::report::study_report;

#[derive(Default)]
pub struct Verification {
    /// By the path within the folder: what is wrong with it, in words that read on from that.
    pub faults: BTreeMap<String, String>,
    /// What was checked and what the study says, if there are no faults.
    pub summary: String,
    runs: usize,
    solutions: usize,
}

pub fn verify(root: &Path, program: &Program) -> Result<Verification, InputError> {
    if !root.join(RECORD_FILE).exists() {
        let fix = match root.join("runs").is_dir() {
            true => {
                format!("write it with `bittp compare STUDY.toml --out {} --report-only`", root.display())
            }
            false => "name the folder of `bittp compare`, or give an instance and its FRONT.x".to_owned(),
        };
        return Err(InputError::new(
            root.display(),
            format!("has no {RECORD_FILE}, so it is no finished study"),
            fix,
        ));
    }
    let mut verification = Verification::default();
    match Record::read(root) {
        Ok((record, Seal::Intact)) if is_well_formed(&record) => verification.check(root, record, program),
        Ok(_) => verification.fault(RECORD_FILE, "was changed after the report was made"),
        Err(cause) => verification.fault(RECORD_FILE, format!("is not readable: {cause}")),
    }
    Ok(verification)
}

/// The folder may be a stranger's, and a seal can be forged.
fn is_well_formed(Record { plan, files, .. }: &Record) -> bool {
    let (rivals, contenders) = (plan.rival_count(), plan.contenders.len());
    let mut grid: Vec<(usize, usize)> = plan.runs.iter().map(|run| (run.case, run.contender)).collect();
    grid.dedup();
    grid.into_iter()
        .eq((0..plan.cases.len()).flat_map(|case| (0..contenders).map(move |contender| (case, contender))))
        && plan.baseline < rivals
        && !plan.cases.is_empty()
        && plan.contenders[rivals..]
            .iter()
            .all(|one| one.control.as_ref().is_some_and(|control| control.of < rivals))
        && plan.tasks().all(|task| is_within(&task.key) && is_within(&task.instance))
        && plan.cases.iter().all(|case| is_within(&case.file))
        && files.keys().all(|path| is_within(Path::new(path)))
}

impl Verification {
    /// The first that is found in a file says the most.
    fn fault(&mut self, path: impl AsRef<Path>, what: impl Into<String>) {
        self.faults.entry(portable(path.as_ref())).or_insert_with(|| what.into());
    }

    fn check(&mut self, root: &Path, mut record: Record, program: &Program) {
        for run in &mut record.plan.runs {
            if let Work::Task(task) = &mut run.work {
                task.instance = root.join(&task.instance);
            }
        }
        let store = Store::finished(root);
        self.check_runs(&record.plan, &store);
        let runs_are_sound = self.faults.is_empty();
        for (path, stored) in &record.files {
            match digest_of_file(&root.join(path)) {
                Ok(now) if now == *stored => {}
                Ok(_) => self.fault(path, "was changed after the report was made"),
                Err(error) if root.join(path).exists() => {
                    self.fault(path, format!("is not readable: {error}"))
                }
                Err(_) => self.fault(path, "is missing"),
            }
        }
        // Otherwise every table would be named too, and hide the cause.
        if runs_are_sound && let Err(cause) = self.check_report(&record, &store, program) {
            self.fault(RECORD_FILE, format!("gives no report: {cause}"));
        }
    }

    fn check_runs(&mut self, plan: &Study, store: &Store) {
        for runs in plan.runs.chunk_by(|a, b| a.case == b.case) {
            let case = &plan.cases[runs[0].case];
            let copy = Some(store.root.join(&case.file)).filter(|path| path.is_file());
            let Some(instance) =
                copy.and_then(|path| Instance::read(&path).ok()).filter(|copy| case.is(copy))
            else {
                self.fault(&case.file, "is missing, or is not the instance that was solved");
                continue;
            };
            for task in runs.iter().filter_map(|run| run.task()) {
                let place = task.folder_in(Path::new(""));
                let damage = match store.find(task) {
                    Ok(Some((_, outcome))) if outcome.is_damaged => outcome.failure,
                    Ok(Some((folder, outcome))) if outcome.failure.is_none() => {
                        (self.runs, self.solutions) = (self.runs + 1, self.solutions + outcome.points.len());
                        reevaluate(&instance, &folder, &outcome)
                    }
                    Ok(None) if task.key != Path::new(NO_RESULT) => {
                        Some(format!("{OUTCOME_FILE} is missing"))
                    }
                    Ok(_) => None,
                    Err(_) => Some(format!("{OUTCOME_FILE} is not readable")),
                };
                if let Some((file, what)) = damage.as_deref().and_then(|damage| damage.split_once([' ', ':']))
                {
                    self.fault(place.join(file), what.trim());
                }
            }
        }
    }

    fn check_report(&mut self, record: &Record, store: &Store, program: &Program) -> Result<(), String> {
        let analysis = analyse(&record.plan, store, record.remarks.clone())?;
        let is_same_build = digest_of_file(&program.build).is_ok_and(|build| build == record.build);
        let (mut recomputed, documents) = (0, study_report(&analysis)?);
        for document in documents
            .iter()
            .filter(|document| is_same_build || record.files.contains_key(&portable(&document.path)))
        {
            let stored = read_regular(&store.root.join(&document.path)).unwrap_or_default();
            let stored = String::from_utf8_lossy(&stored);
            if stored == document.text {
                recomputed += 1;
            } else if let Some(place) = difference(&document.path, &stored, &document.text) {
                self.faults
                    .insert(portable(&document.path), format!("does not follow from the runs: {place}"));
            } else if is_same_build {
                self.fault(&document.path, "does not follow from the runs");
            }
        }
        self.summary = format!(
            "valid: {} solutions of {} runs evaluated again, every number and verdict recomputed, {} files unchanged",
            self.solutions,
            self.runs,
            record.files.len()
        );
        if recomputed < documents.len() {
            self.summary += &format!(
                "\nAnother build of bittp {} made this report, so the CSV tables and answer.json were compared by value, and the rest by digest.",
                record.version
            );
        }
        let withheld = record.withheld.iter().map(|reason| format!("Not kept: {reason}."));
        let notes = analysis.caveats().into_iter().map(|caveat| format!("Note: {caveat}"));
        for line in [analysis.answer().headline].into_iter().chain(notes).chain(withheld) {
            self.summary += &format!("\n{}", line.replace(char::is_control, " "));
        }
        Ok(())
    }
}
