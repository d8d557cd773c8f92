//! A study's folder. Each run's own folder appears under `runs` whole, by a rename, or not at all.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use bittp_core::files::InputError;
use bittp_report::write_file;
use serde::{Deserialize, Serialize};

use crate::files::{cannot, read_json};
use crate::plan::{Study, Task};

pub const FORMAT_VERSION: u32 = 1;
pub const OUTCOME_FILE: &str = "result.json";
const LOCK_FILE: &str = "study.lock";

#[derive(Serialize, Deserialize)]
pub struct Outcome {
    pub format_version: u32,
    /// None if the run succeeded.
    pub failure: Option<String>,
    pub seconds: f64,
    /// Time and profit of each solution, by our own evaluation.
    pub points: Vec<(f64, u64)>,
    pub components: Vec<ComponentShare>,
    /// What qualifies the result.
    pub notes: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ComponentShare {
    pub label: String,
    pub seconds: f64,
    pub front_points: u64,
    pub qpu_secs: f64,
}

pub struct Store {
    pub(crate) root: PathBuf,
    /// Whether a result counts even if another build of the program made it.
    any_build: bool,
    lock: File,
}

impl Drop for Store {
    /// Closing the file would leave the lock with any process that was forked meanwhile.
    fn drop(&mut self) {
        let _ = self.lock.unlock();
    }
}

pub(crate) fn folder_of(task: &Task, root: &Path) -> PathBuf {
    root.join("runs").join(&task.key).with_extension(task.build.as_deref().unwrap_or(""))
}

pub(crate) fn outcome_in(folder: &Path) -> Result<Option<Outcome>, String> {
    let path = folder.join(OUTCOME_FILE);
    if !path.exists() {
        return Ok(None);
    }
    let outcome: Outcome = read_json(&path)
        .map_err(|error| format!("{error}\n  fix: remove its folder, and the run is done again"))?;
    match outcome.format_version {
        FORMAT_VERSION => Ok(Some(outcome)),
        later => Err(format!("{} has format version {later}\n  fix: upgrade bittp", path.display())),
    }
}

impl Store {
    pub fn open(given: &Path, any_build: bool) -> Result<Self, InputError> {
        let refuse =
            |cause: String| InputError::new(given.display(), cause, "name another folder with --out");
        let holds = |name: &str| given.join(name).exists();
        if !holds(LOCK_FILE) && ["run.json", "report.html", "results.csv"].into_iter().any(holds) {
            return Err(refuse("holds results that no study wrote".into()));
        }
        let open = || -> std::io::Result<_> {
            std::fs::create_dir_all(given.join("runs"))?;
            Ok((std::path::absolute(given)?, File::create(given.join(LOCK_FILE))?))
        };
        let (root, lock) = open().map_err(|error| refuse(format!("cannot be written to: {error}")))?;
        // Some cluster file systems have no locks, and a study must work there too.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(InputError::new(
                given.display(),
                "is in use by another `bittp compare`",
                "wait for it, or stop it",
            ));
        }
        Ok(Self { root, any_build, lock })
    }

    /// The run's folder and outcome: this build's if it succeeded or no other's counts, or else the newest that succeeded.
    pub(crate) fn find(&self, task: &Task) -> Result<Option<(PathBuf, Outcome)>, String> {
        let own = folder_of(task, &self.root);
        let found = outcome_in(&own)?.map(|outcome| (own, outcome));
        if !self.any_build || found.as_ref().is_some_and(|(_, outcome)| outcome.failure.is_none()) {
            return Ok(found);
        }
        let mut others = self.of_any_build(task);
        others.sort_by_key(|folder| {
            folder.join(OUTCOME_FILE).metadata().and_then(|metadata| metadata.modified()).ok()
        });
        for folder in others.into_iter().rev() {
            if let Some(outcome) = outcome_in(&folder)?.filter(|outcome| outcome.failure.is_none()) {
                return Ok(Some((folder, outcome)));
            }
        }
        Ok(found)
    }

    fn of_any_build(&self, task: &Task) -> Vec<PathBuf> {
        let stem = self.root.join("runs").join(&task.key);
        let siblings =
            stem.parent().and_then(|parent| parent.read_dir().ok()).into_iter().flatten().flatten();
        siblings.map(|entry| entry.path()).filter(|path| path.with_extension("") == stem).collect()
    }

    /// The tasks that have no result, or a failed one. The first seeds come first, so that a study that is cut short is balanced.
    pub(crate) fn missing<'a>(&self, study: &'a Study) -> Result<Vec<&'a Task>, String> {
        let mut missing = Vec::new();
        for run in &study.runs {
            if let crate::plan::Work::Task(task) = &run.work
                && self.find(task)?.is_none_or(|(_, outcome)| outcome.failure.is_some())
            {
                missing.push((run.seed, &**task));
            }
        }
        missing.sort_by_key(|(seed, _)| *seed);
        Ok(missing.into_iter().map(|(_, task)| task).collect())
    }

    /// What a call would run, in a sentence or two.
    pub fn describe_missing(&self, study: &Study) -> Result<String, String> {
        let (missing, total) = (self.missing(study)?, study.tasks().count());
        let mut text = format!("{} of {total} runs to do", missing.len());
        let seconds: f64 =
            missing.iter().filter_map(|task| Some(task.time_limit_secs? * f64::from(task.threads))).sum();
        if seconds > 0.0 {
            text += &format!(", with time limits of {seconds:.0} core seconds in all");
        }
        let has_older = |task: &&&Task| {
            self.of_any_build(task).iter().any(|folder| *folder != folder_of(task, &self.root))
        };
        if let older @ 1.. = missing.iter().filter(has_older).count() {
            text += &format!(
                "\n{older} of them have a result from another build of this program; --any-build accepts those"
            );
        }
        Ok(text)
    }

    /// Writes the study's own copy of each instance that it lacks.
    pub(crate) fn keep_instances(&self, study: &Study) -> Result<(), String> {
        for (case, listed) in study.cases.iter().zip(&study.listed) {
            let path = self.root.join(&case.file);
            if path.exists() {
                continue;
            }
            let instance = listed.read().map_err(|error| error.to_string())?;
            if (instance.fingerprint(), instance.renting_ratio())
                != (case.fingerprint.clone(), case.own_ratio)
            {
                return Err(format!("{} changed while the study ran; repeat the command", case.name));
            }
            std::fs::create_dir_all(path.parent().unwrap_or(&self.root))
                .and_then(|()| write_file(&path, |out| instance.write(out)))
                .map_err(cannot("write", &path))?;
        }
        Ok(())
    }

    pub fn save(&self, documents: &[bittp_report::Document]) -> Result<(), String> {
        // Those of instances and contenders that have left the study would pass for current.
        for (folder, prefix, ending) in [("figures", "", ".svg"), ("tables", "attainment-", ".csv")] {
            let is_ours = |name: &str| name.starts_with(prefix) && name.ends_with(ending);
            let entries = self.root.join(folder).read_dir().into_iter().flatten().flatten();
            for stale in entries
                .filter(|entry| is_ours(&entry.file_name().to_string_lossy()))
                .map(|entry| entry.path())
            {
                std::fs::remove_file(&stale).map_err(cannot("remove", &stale))?;
            }
        }
        documents.iter().try_for_each(|document| document.save(&self.root))
    }
}
