//! Checking a finished study from its folder alone. Nothing is written, and none of the user's code is run.

use std::collections::BTreeMap;
use std::path::Path;

use bittp_files::{InputError, read_instance};
use serde_json::Value;

use super::agreement::{difference, difference_in_runs};
use super::record::{FORMAT_VERSION, Record};
use super::sources::FOLDER;
use super::yardsticks::{check_yardstick, place_of_reference};
use crate::analysis::{Analysis, analyse};
use crate::execute::{OUTCOME_FILE, Store, reevaluate};
use crate::files::{RECORD_FILE, Seal, digest_of_file, is_within, portable, read_json, read_regular};
use crate::plan::{NO_RESULT, Study};
use crate::program::Program;
use crate::report::{answer_file, results_file, study_report};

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
        let cause = format!("has no {RECORD_FILE}, so it is no finished study");
        return Err(InputError::new(root.display(), cause, fix));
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
        && rivals > 0
        && plan.against.is_none_or(|control| control < rivals)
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

    /// A figure that is wrong says more than a digest that is.
    fn misfit(&mut self, path: &Path, place: &str) {
        self.faults.insert(portable(path), format!("does not follow from the runs: {place}"));
    }

    fn check(&mut self, root: &Path, mut record: Record, program: &Program) {
        record.plan.tasks_mut().for_each(|task| task.instance = root.join(&task.instance));
        let mut store = Store::finished(root);
        store.judges_lateness = false;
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
            let Some(instance) = copy.and_then(|path| read_instance(&path).ok()).filter(|copy| case.is(copy))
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

    /// Gives the lines that say what was checked.
    fn check_yardsticks(&mut self, analysis: &Analysis, root: &Path) -> Vec<String> {
        let (mut checked, mut lines) = (0, Vec::new());
        for (case, folder) in
            analysis.cases.iter().filter_map(|result| Some((result.case, result.yardstick.as_ref()?)))
        {
            let mut references = case
                .truth
                .iter()
                .map(|truth| &truth.folder)
                .chain(case.upper_bound.iter().map(|bound| &bound.folder));
            let is_reference = references.any(|reference| reference == folder);
            let place =
                if is_reference { Path::new(FOLDER).join(place_of_reference(case)) } else { folder.clone() };
            match check_yardstick(case, root, &place, is_reference) {
                Ok(true) => checked += 1,
                Ok(false) => lines.push(format!(
                    "The proof or bound of {} was NOT checked: the study has no certificate for it, and cannot derive it again within a minute.",
                    case.name
                )),
                Err(cause) => self.fault(place, format!("has no valid proof or bound: {cause}")),
            }
        }
        lines.extend(
            (checked > 0).then(|| {
                format!("Proofs and bounds that gaps are measured against, derived again: {checked}.")
            }),
        );
        lines
    }

    fn check_report(&mut self, record: &Record, store: &Store, program: &Program) -> Result<(), String> {
        let parts = record.plan.parts();
        let mut analysis = analyse(&parts, store)?;
        let stored_text = |path: &Path| {
            String::from_utf8_lossy(&read_regular(&store.root.join(path)).unwrap_or_default()).into_owned()
        };
        let (checked, mut lines) = if record.format_version < FORMAT_VERSION {
            let results = results_file(&analysis);
            if let Some(place) = difference_in_runs(&stored_text(&results.path), &results.text) {
                self.misfit(&results.path, &place);
            }
            analysis = analyse(&parts, &Store::finished(&store.root))?;
            let stored = read_json(&store.root.join("answer.json"))?;
            ("each run's figures", vec![describe_old_rules(&stored, &answer_file(&analysis))])
        } else {
            let is_same_build = digest_of_file(&program.build).is_ok_and(|build| build == record.build);
            let is_stored = |path: &Path| is_same_build || record.files.contains_key(&portable(path));
            for document in study_report(&analysis)?.iter().filter(|document| is_stored(&document.path)) {
                let stored = stored_text(&document.path);
                if stored == document.text {
                    continue;
                } else if let Some(place) = difference(&document.path, &stored, &document.text) {
                    self.misfit(&document.path, &place);
                } else if is_same_build {
                    self.fault(&document.path, "does not follow from the runs");
                }
            }
            let by_value = format!(
                "Another build of bittp {} made this report, so the CSV tables and answer.json were compared by value, and the rest by digest.",
                record.version
            );
            ("every number and verdict", Vec::from_iter((!is_same_build).then_some(by_value)))
        };
        self.summary = format!(
            "valid: {} solutions of {} runs evaluated again, {checked} recomputed, {} files unchanged",
            self.solutions,
            self.runs,
            record.files.len()
        );
        lines.extend(self.check_yardsticks(&analysis, &store.root));
        lines.extend([analysis.answer().headline, analysis.health()]);
        lines.extend(analysis.caveats().into_iter().map(|caveat| format!("Note: {caveat}")));
        lines.extend(record.withheld.iter().map(|reason| format!("Not kept: {reason}.")));
        lines.iter().for_each(|line| self.summary += &format!("\n{}", line.replace(char::is_control, " ")));
        Ok(())
    }
}

/// Both are what answer.json holds.
fn describe_old_rules(stored: &Value, today: &Value) -> String {
    let said = stored["headline"].as_str().unwrap_or_default();
    let agree = ["measure", "leader", "winners"].iter().all(|&key| stored[key] == today[key]);
    let outcome =
        if agree { "name the same leader and winners" } else { "conclude otherwise, which is no damage" };
    format!("This report was made by an earlier release, and says \"{said}\" Today's rules {outcome}:")
}
