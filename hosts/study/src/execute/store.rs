//! A study's folder. Each run's own folder appears under `runs` whole, by a rename, or not at all.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bittp_core::files::InputError;
use bittp_core::problem::Instance;
use bittp_report::write_file;

use super::damage::damage;
use super::modules::{Module, Package};
use super::outcome::{OUTCOME_FILE, Outcome};
use crate::files::{cannot, digest_of_file};
use crate::plan::{Study, Task};

const LOCK_FILE: &str = "study.lock";
/// For results that a new run replaces.
const SET_ASIDE: &str = "set-aside";

pub struct Store {
    pub(crate) root: PathBuf,
    /// Whether a starved run is to be done again.
    pub repeats_starved: bool,
    /// Whether a result counts even if another build of the program made it.
    any_build: bool,
    /// None for a finished study that is only read. The user's code is then not looked at.
    lock: Option<File>,
    /// What has been checked once in this call.
    checked: Mutex<Checked>,
}

#[derive(Default)]
struct Checked {
    whole_runs: HashSet<PathBuf>,
    module_digests: HashMap<PathBuf, Option<String>>,
}

impl Drop for Store {
    /// Closing the file would leave the lock with any process that was forked meanwhile.
    fn drop(&mut self) {
        let _ = self.lock.as_ref().map(File::unlock);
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
        Ok(Self { root, repeats_starved: false, any_build, lock: Some(lock), checked: Mutex::default() })
    }

    /// To read a finished study, wherever it lies now.
    pub(crate) fn finished(root: &Path) -> Self {
        Self {
            root: root.to_owned(),
            repeats_starved: false,
            any_build: false,
            lock: None,
            checked: Mutex::default(),
        }
    }

    fn checked(&self) -> MutexGuard<'_, Checked> {
        self.checked.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// None if there is none, or it is stale. One whose files have changed has failed.
    fn outcome_in(&self, folder: &Path, task: &Task) -> Result<Option<Outcome>, String> {
        let Some(mut outcome) = Outcome::in_folder(folder)? else { return Ok(None) };
        if !self.checked().whole_runs.contains(folder) {
            if let Some(damage) = damage(task, folder, &outcome) {
                (outcome.failure, outcome.is_damaged) = (Some(damage), true);
                return Ok(Some(outcome));
            } else if outcome.failure.is_none() {
                self.checked().whole_runs.insert(folder.to_owned());
            }
        }
        Ok(self.changed_module(&outcome, task).is_none().then_some(outcome))
    }

    fn changed_module(&self, outcome: &Outcome, task: &Task) -> Option<PathBuf> {
        let has_changed = |module: &&Module| {
            let (path, mut checked) = (module.path(&task.folder), self.checked());
            let now = checked.module_digests.entry(path).or_insert_with_key(|path| digest_of_file(path).ok());
            now.as_ref() != Some(&module.digest)
        };
        self.lock
            .as_ref()
            .and_then(|_| outcome.loaded.modules.iter().find(has_changed))
            .map(|module| module.relative.clone())
    }

    /// The run's folder and outcome: this build's if it succeeded or no other's counts, or else the newest that succeeded.
    pub(crate) fn find(&self, task: &Task) -> Result<Option<(PathBuf, Outcome)>, String> {
        let own = task.folder_in(&self.root);
        let mut found = self.outcome_in(&own, task)?.map(|outcome| (own, outcome));
        if !self.any_build || found.as_ref().is_some_and(|(_, outcome)| outcome.failure.is_none()) {
            return Ok(found);
        }
        let mut others = task.folders_of_any_build(&self.root);
        others.sort_by_key(|folder| {
            folder.join(OUTCOME_FILE).metadata().and_then(|metadata| metadata.modified()).ok()
        });
        for folder in others.into_iter().rev() {
            match self.outcome_in(&folder, task)? {
                Some(outcome) if outcome.failure.is_none() => return Ok(Some((folder, outcome))),
                Some(outcome) if outcome.is_damaged => _ = found.get_or_insert((folder, outcome)),
                _ => {}
            }
        }
        Ok(found)
    }

    /// The tasks that are to be done. The first seeds come first, so that a study that is cut short is balanced.
    fn missing<'a>(&self, study: &'a Study) -> Result<Vec<&'a Task>, String> {
        let mut missing = Vec::new();
        for run in &study.runs {
            if let Some(task) = run.task()
                && self.find(task)?.is_none_or(|(_, outcome)| {
                    outcome.failure.is_some() || self.repeats_starved && outcome.is_starved(task)
                })
            {
                missing.push((run.seed, task));
            }
        }
        missing.sort_by_key(|(seed, _)| *seed);
        Ok(missing.into_iter().map(|(_, task)| task).collect())
    }

    /// Those of them that can be done now.
    pub(crate) fn due<'a>(&self, study: &'a Study) -> Result<Vec<&'a Task>, String> {
        Ok(self.missing(study)?.into_iter().filter(|task| !task.is_deferred).collect())
    }

    /// Moves results that are stale, damaged or starved out of the way of the runs that replace them.
    pub(crate) fn make_room(&self, study: &Study) -> Result<(), String> {
        for task in self.due(study)? {
            let found = self.find(task)?;
            let folder =
                found.as_ref().map_or_else(|| task.folder_in(&self.root), |(folder, _)| folder.clone());
            let is_worth_keeping = match found {
                Some((_, outcome)) => outcome.is_damaged || self.repeats_starved && outcome.is_starved(task),
                None => Outcome::in_folder(&folder)?
                    .is_some_and(|outcome| self.changed_module(&outcome, task).is_some()),
            };
            if is_worth_keeping {
                let stem = self.root.join(SET_ASIDE).join(&task.key);
                let aside = (1..)
                    .map(|number| stem.with_extension(number.to_string()))
                    .find(|path| !path.exists())
                    .unwrap_or(stem);
                std::fs::create_dir_all(aside.parent().unwrap_or(&self.root))
                    .and_then(|()| std::fs::rename(&folder, &aside))
                    .map_err(cannot("move", &folder))?;
                self.checked().whole_runs.remove(&folder);
            }
        }
        Ok(())
    }

    /// What a call would run, in a sentence or two.
    pub(crate) fn describe_missing(&self, study: &Study) -> Result<String, String> {
        let (missing, total) = (self.missing(study)?, study.tasks().count());
        let mut text = format!("{} of {total} runs to do", missing.len());
        let seconds: f64 =
            missing.iter().filter_map(|task| Some(task.expected_secs()? * f64::from(task.threads))).sum();
        if seconds > 0.0 {
            text += &format!(", with time limits of {seconds:.0} core seconds in all");
        }
        let has_older = |task: &&&Task| {
            task.folders_of_any_build(&self.root).iter().any(|folder| *folder != task.folder_in(&self.root))
        };
        if let older @ 1.. = missing.iter().filter(has_older).count() {
            text += &format!(
                "\n{older} of them have a result from another build of this program; --any-build accepts those"
            );
        }
        let (mut modules, mut damaged) = (BTreeSet::new(), 0);
        for task in missing {
            let stored = Outcome::in_folder(&task.folder_in(&self.root))?;
            modules.extend(
                stored
                    .and_then(|outcome| self.changed_module(&outcome, task))
                    .map(|path| path.display().to_string()),
            );
            damaged += usize::from(self.find(task)?.is_some_and(|(_, outcome)| outcome.is_damaged));
        }
        if !modules.is_empty() {
            text += &format!(
                "\nSome had loaded code that has changed since: {}",
                Vec::from_iter(modules).join(", ")
            );
        }
        if damaged > 0 {
            text += &format!("\n{damaged} of them have a result with a file that is missing or was changed");
        }
        Ok(text)
    }

    /// A sentence for each package that runs have loaded, and of which another version is installed now.
    pub(crate) fn replaced_packages(&self, study: &Study) -> Result<Vec<String>, String> {
        let mut packages = BTreeSet::new();
        for task in study.tasks() {
            packages.extend(self.find(task)?.into_iter().flat_map(|(_, outcome)| outcome.loaded.packages));
        }
        let describe = |package: Package| {
            let (now, Package { name, version, .. }) = (package.replacement()?, package);
            Some(format!(
                "Runs were made with {name} {version}, and {now} is installed now. To repeat them, name another folder with --out."
            ))
        };
        Ok(packages.into_iter().filter_map(describe).collect())
    }

    /// Writes the study's own copy of each instance, unless it has a true one.
    pub(crate) fn keep_instances(&self, study: &Study) -> Result<(), String> {
        for (case, listed) in study.cases.iter().zip(&study.listed) {
            let path = self.root.join(&case.file);
            if Instance::read(&path).is_ok_and(|copy| case.is(&copy)) {
                continue;
            }
            let instance = listed.read().map_err(|error| error.to_string())?;
            if !case.is(&instance) {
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
