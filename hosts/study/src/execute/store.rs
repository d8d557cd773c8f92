//! A study's folder. Each run's own folder appears under `runs` whole, by a rename, or not at all.

use std::collections::{BTreeSet, HashSet};
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bittp_files::{InputError, cannot, read_instance, write_file, write_instance};
use bittp_runner::{FolderLock, OutputKind};

use super::aside::{free_place, move_to, places};
use super::damage::damage;
use super::outcome::{OUTCOME_FILE, Outcome};
use super::staleness::Inspector;
use super::{Call, Purpose};
use crate::plan::{Study, Task};

pub struct Store {
    pub(crate) root: PathBuf,
    pub(crate) call: Call,
    /// Otherwise a stored result that does not say that it was late is taken as it is.
    pub(crate) judges_lateness: bool,
    /// The first keeps out every command on this machine, and the second works on network file systems too.
    locks: (FolderLock, Option<File>),
    /// What has been checked once in this call.
    checked: Mutex<Checked>,
}

#[derive(Default)]
struct Checked {
    whole_runs: HashSet<PathBuf>,
    /// None for a finished study that is only read. The user's code is then not looked at.
    inspector: Option<Inspector>,
}

impl Drop for Store {
    /// Closing the file would leave the lock with any process that was forked meanwhile.
    fn drop(&mut self) {
        let _ = self.locks.1.as_ref().map(File::unlock);
    }
}

fn unwritable(folder: &Path) -> impl Fn(std::io::Error) -> InputError {
    let fix = "name another folder with --out";
    move |error| InputError::new(folder.display(), format!("cannot be written to: {error}"), fix)
}

fn in_use(folder: &Path) -> InputError {
    let fix = "wait for it, or name another folder with --out";
    InputError::new(folder.display(), "is in use by another command", fix)
}

impl Store {
    /// Puts nothing into the folder yet.
    pub(crate) fn claim(given: &Path, call: Call) -> Result<Self, InputError> {
        let mut lock = FolderLock::default();
        if call.purpose != Purpose::DryRun {
            std::fs::create_dir_all(given).map_err(unwritable(given))?;
            lock = FolderLock::take(given).ok_or_else(|| in_use(given))?;
        }
        OutputKind::Study.check_alone_in(given)?;
        let mut store = Self::finished(&std::path::absolute(given).map_err(unwritable(given))?);
        (store.call, store.locks.0) = (call, lock);
        store.checked().inspector = Some(Inspector::new(call.any_build));
        Ok(store)
    }

    /// Makes the folder a study's.
    pub(crate) fn mark(&mut self, given: &Path) -> Result<(), InputError> {
        std::fs::create_dir_all(given.join("runs")).map_err(unwritable(given))?;
        let lock = File::options()
            .append(true)
            .create(true)
            .open(given.join(OutputKind::STUDY_LOCK))
            .map_err(unwritable(given))?;
        // Some cluster file systems have no locks, and a study must work there too.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(in_use(given));
        }
        self.locks.1 = Some(lock);
        Ok(())
    }

    /// To read a finished study, wherever it lies now.
    pub(crate) fn finished(root: &Path) -> Self {
        let call = Call { purpose: Purpose::DryRun, any_build: false, repeats_starved: false };
        Self {
            root: root.to_owned(),
            call,
            judges_lateness: true,
            locks: Default::default(),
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
        if self.judges_lateness {
            outcome.check_lateness(task);
        }
        Ok(self.change(task, folder, &outcome).is_none().then_some(outcome))
    }

    /// What makes a run that has succeeded stale, if anything.
    fn change(&self, task: &Task, folder: &Path, outcome: &Outcome) -> Option<String> {
        self.checked().inspector.as_mut().filter(|_| outcome.failure.is_none())?.change(task, folder, outcome)
    }

    /// The run's folder and outcome: this build's if it succeeded or no other's counts, or else the newest that succeeded.
    pub(crate) fn find(&self, task: &Task) -> Result<Option<(PathBuf, Outcome)>, String> {
        let own = task.folder_in(&self.root);
        let mut found = self.outcome_in(&own, task)?.map(|outcome| (own, outcome));
        if !self.call.any_build || found.as_ref().is_some_and(|(_, outcome)| outcome.failure.is_none()) {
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

    /// Whether a run was starved and is to be done again. Unless the user asks, that happens once, and not to one that was paid for.
    pub(super) fn repeats(&self, task: &Task, outcome: &Outcome) -> bool {
        let mut earlier = places(&self.root, &task.key)
            .take_while(|place| place.exists())
            .filter_map(|place| Outcome::in_folder(&place).ok()?);
        outcome.is_starved(task)
            && (self.call.repeats_starved
                || outcome.charged_secs == 0.0 && !earlier.any(|earlier| earlier.is_starved(task)))
    }

    /// The tasks that are to be done. The first seeds come first, so that a study that is cut short is balanced.
    pub(super) fn missing<'a>(&self, study: &'a Study) -> Result<Vec<&'a Task>, String> {
        let mut missing = Vec::new();
        for run in &study.runs {
            if let Some(task) = run.task()
                && self
                    .find(task)?
                    .is_none_or(|(_, outcome)| outcome.failure.is_some() || self.repeats(task, &outcome))
            {
                missing.push((run.seed, task));
            }
        }
        missing.sort_by_key(|(seed, _)| *seed);
        Ok(missing.into_iter().map(|(_, task)| task).collect())
    }

    /// The missing tasks that can be done now.
    pub(crate) fn due<'a>(&self, study: &'a Study) -> Result<Vec<&'a Task>, String> {
        Ok(self.missing(study)?.into_iter().filter(|task| !task.is_deferred).collect())
    }

    /// Moves results that are stale, damaged or starved out of the way of the runs that replace them.
    pub(crate) fn make_room(&self, study: &Study) -> Result<(), String> {
        for task in self.due(study)? {
            let own = task.folder_in(&self.root);
            let (is_worth_keeping, folder) = match self.find(task)? {
                Some((folder, one)) => (one.is_damaged || one.is_late || self.repeats(task, &one), folder),
                None => (own.exists(), own),
            };
            if is_worth_keeping {
                move_to(&folder, &free_place(&self.root, &task.key))?;
                let mut checked = self.checked();
                checked.whole_runs.remove(&folder);
                checked.inspector.iter_mut().for_each(|inspector| inspector.forget(&folder));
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
        let (mut changes, mut damaged) = (BTreeSet::new(), 0);
        for task in missing {
            let folder = task.folder_in(&self.root);
            match self.find(task)? {
                Some((_, outcome)) => damaged += usize::from(outcome.is_damaged),
                None => changes.extend(
                    Outcome::in_folder(&folder)?.and_then(|outcome| self.change(task, &folder, &outcome)),
                ),
            }
        }
        if !changes.is_empty() {
            text += &format!(
                "\nSome have a result, but this has changed since: {}",
                Vec::from_iter(changes).join("; ")
            );
        }
        if damaged > 0 {
            text += &format!("\n{damaged} of them have a result with a file that is missing or was changed");
        }
        Ok(text)
    }

    /// Writes the study's own copy of each instance, unless it has a true one.
    pub(crate) fn keep_instances(&self, study: &Study) -> Result<(), String> {
        for (case, listed) in study.cases.iter().zip(&study.listed) {
            let path = self.root.join(&case.file);
            if path.is_file() && read_instance(&path).is_ok_and(|copy| case.is(&copy)) {
                continue;
            } else if path.exists() {
                let aside = free_place(&self.root, Path::new("instance"));
                move_to(&path, &aside.join(path.file_name().unwrap_or_default()))?;
            }
            let instance = listed.read().map_err(|error| error.to_string())?;
            if !case.is(&instance) {
                return Err(format!("{} changed while the study ran; repeat the command", case.name));
            }
            std::fs::create_dir_all(path.parent().unwrap_or(&self.root))
                .and_then(|()| write_file(&path, |out| write_instance(&instance, out)))
                .map_err(cannot("write", &path))?;
        }
        Ok(())
    }
}
