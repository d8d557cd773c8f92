//! Whether a run's files are still those that it wrote.

use std::collections::BTreeMap;
use std::path::Path;

use bittp_core::problem::{Evaluated, Instance};
use bittp_files::{InputError, as_stored, read_history, read_instance, verify_front};
use bittp_runner::{BEST_FILE, CERTIFICATE_FILE};

use super::outcome::{OUTCOME_FILE, Outcome};
use crate::files::{Seal, digest_of_file};
use crate::optimum::ROUNDING;
use crate::plan::Task;

/// Logs and pages may be deleted to save room.
const CHECKED_FILES: [&str; 8] = [
    "front.x",
    "front.x.zst",
    "front.f",
    "history.f",
    "history.f.zst",
    "run.json",
    BEST_FILE,
    CERTIFICATE_FILE,
];

pub fn digests(folder: &Path) -> BTreeMap<String, String> {
    let entry = |name: &str| Some((name.to_owned(), digest_of_file(&folder.join(name)).ok()?));
    CHECKED_FILES.into_iter().filter_map(entry).collect()
}

/// What is wrong with the run in `folder`, in words that begin with a file's name.
pub fn damage(task: &Task, folder: &Path, outcome: &Outcome) -> Option<String> {
    match (outcome.seal, &outcome.identity) {
        _ if outcome.is_damaged => outcome.failure.clone(),
        (Seal::Absent, _) if outcome.failure.is_some() => None,
        // Without a seal there are no digests either.
        (Seal::Absent, _) => reevaluate(&read_instance(&task.instance).ok()?, folder, outcome),
        (Seal::Broken, _) => Some(format!("{OUTCOME_FILE} was changed after the run")),
        (Seal::Intact, identity) if *identity != Some(task.identity()) => {
            Some(format!("{OUTCOME_FILE} is that of another run"))
        }
        (Seal::Intact, _) if outcome.failure.is_some() => None,
        (Seal::Intact, _) => {
            let now = digests(folder);
            let name = CHECKED_FILES.into_iter().find(|&name| now.get(name) != outcome.files.get(name))?;
            let fate = if now.contains_key(name) { "was changed after the run" } else { "is missing" };
            Some(format!("{name} {fate}"))
        }
    }
}

/// Time and profit of each solution in `folder`, whose other files must agree with them.
pub fn evaluate(instance: &Instance, folder: &Path) -> Result<Vec<(f64, u64)>, String> {
    if let Some(name) =
        CHECKED_FILES.into_iter().find(|name| folder.join(name).metadata().is_ok_and(|file| !file.is_file()))
    {
        return Err(format!("{name} is no ordinary file"));
    }
    let verified = || -> Result<Vec<Evaluated>, InputError> {
        let stated = Some(folder.join("front.f")).filter(|path| path.exists());
        let solutions = verify_front(instance, &folder.join("front.x"), stated.as_deref())??;
        if as_stored(&folder.join("history.f")).exists() {
            read_history(&folder.join("history.f"))?;
        }
        Ok(solutions)
    };
    let solutions =
        verified().map_err(|error| error.to_string().lines().next().unwrap_or_default().to_owned())?;
    Ok(solutions.iter().map(Evaluated::objectives).map(|point| (point.time, point.profit)).collect())
}

/// As [`damage`], but by evaluating every solution again.
pub fn reevaluate(instance: &Instance, folder: &Path, outcome: &Outcome) -> Option<String> {
    let agree = |(ours, stated): (&(f64, u64), &(f64, u64))| {
        ours.1 == stated.1 && (ours.0 - stated.0).abs() <= ROUNDING * ours.0
    };
    match evaluate(instance, folder) {
        Ok(points) => (points.len() != outcome.points.len()
            || !points.iter().zip(&outcome.points).all(agree))
        .then(|| format!("{OUTCOME_FILE} does not have the times and profits of the solutions in front.x")),
        Err(cause) => Some(cause.replace(&*folder.join("").to_string_lossy(), "")),
    }
}
