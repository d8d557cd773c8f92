//! One cap on what remote solvers charge for all the runs of a study, over all calls.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex, PoisonError};

use bittp_core::plugin::Cost;
use bittp_files::InputError;
use bittp_report::table::rounded_up;
use bittp_runner::summary::exceeds;
use serde::Deserialize;

use super::Store;
use super::aside::SET_ASIDE;
use super::outcome::OUTCOME_FILE;
use crate::files::{entries, read_json};
use crate::plan::{Study, Task};

/// What the run in `folder` was charged, however it ended.
pub fn charged_secs(folder: &Path) -> f64 {
    #[derive(Deserialize)]
    struct Outcome {
        charged_secs: f64,
    }
    #[derive(Deserialize)]
    struct Record {
        components: Vec<Component>,
    }
    #[derive(Deserialize)]
    struct Component {
        cost: Cost,
    }
    let of_record = |_| {
        read_json(&folder.join("run.json"))
            .map(|record: Record| record.components.iter().map(|one| one.cost.charge_secs).sum())
    };
    read_json(&folder.join(OUTCOME_FILE))
        .map(|outcome: Outcome| outcome.charged_secs)
        .or_else(of_record)
        .unwrap_or(0.0)
}

/// What the runs in a study's folder have been charged, those that failed, are stale or were cut off included.
pub struct Account {
    cap_secs: f64,
    charged_secs: f64,
    /// The folder names of the contenders that were charged, whatever their components say.
    payers: HashSet<PathBuf>,
}

fn contender_of(run: &Path) -> PathBuf {
    run.parent().and_then(Path::file_name).unwrap_or_default().into()
}

impl Account {
    pub fn of(study: &Study, root: &Path) -> Self {
        let folders = ["runs", SET_ASIDE, "slurm"].map(|name| root.join(name));
        let attempts = folders.into_iter().flat_map(entries).chain([root.join("unfinished")]);
        let mut account = Self { cap_secs: study.charge_cap_secs, charged_secs: 0.0, payers: HashSet::new() };
        attempts.flat_map(entries).flat_map(entries).for_each(|run| account.add(&run, charged_secs(&run)));
        account
    }

    fn add(&mut self, run: &Path, secs: f64) {
        self.charged_secs += secs;
        self.payers.extend((secs > 0.0).then(|| contender_of(run)));
    }

    pub fn left_secs(&self) -> f64 {
        (self.cap_secs - self.charged_secs).max(0.0)
    }

    fn pays(&self, task: &Task) -> bool {
        task.charges.forecast_secs.is_some() || self.payers.contains(&contender_of(&task.key))
    }

    /// For runs that all wait in a queue, beside others that hold `reserved_secs`: the allowance of each.
    pub fn divide(&self, tasks: &[&Task], reserved_secs: f64) -> Vec<f64> {
        let weight = |task: &Task| match task.charges.forecast_secs {
            Some([least, _]) if least > 0.0 => least,
            _ if self.pays(task) || task.charges.may_charge => 1.0,
            // It says that it costs nothing, so it gets a real part only where all say so.
            _ => 1e-12,
        };
        let per_weight =
            (self.left_secs() - reserved_secs).max(0.0) / tasks.iter().map(|task| weight(task)).sum::<f64>();
        tasks.iter().map(|task| (per_weight * weight(task)).min(task.charges.cap_secs)).collect()
    }
}

/// An account that the runs on this machine draw on, some at a time.
pub struct SharedAccount {
    /// With the allowances of the runs that are under way.
    state: Mutex<(Account, Vec<f64>)>,
    released: Condvar,
    jobs: usize,
}

impl SharedAccount {
    pub fn new(account: Account, jobs: usize) -> Self {
        Self { state: Mutex::new((account, Vec::new())), released: Condvar::new(), jobs }
    }

    /// Calls `perform` with the seconds that `task` may be charged, and books what it returns beside its result. None if the cap
    /// leaves too little. A run that is known to cost money waits until it can have its own cap, or all that is left.
    pub fn draw<T>(&self, task: &Task, perform: impl FnOnce(f64) -> (T, f64)) -> Option<T> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let allowance = loop {
            let (account, reserved) = &*state;
            let (left, pays) = (account.left_secs(), account.pays(task));
            if pays
                && (left == 0.0 || task.charges.forecast_secs.is_some_and(|[least, _]| exceeds(least, left)))
            {
                return None;
            }
            let wanted = (left / if pays { 1.0 } else { self.jobs as f64 }).min(task.charges.cap_secs);
            if reserved.is_empty() || !exceeds(wanted + reserved.iter().sum::<f64>(), left) {
                break wanted;
            }
            state = self.released.wait(state).unwrap_or_else(PoisonError::into_inner);
        };
        state.1.push(allowance);
        drop(state);
        let (result, secs) = perform(allowance);
        let (account, reserved) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        reserved.iter().position(|&other| other == allowance).map(|place| reserved.swap_remove(place));
        account.add(&task.key, secs);
        self.released.notify_all();
        Some(result)
    }
}

/// The forecast for the runs that are to do, and whether the cap refuses them. None if nothing is known to cost money.
fn forecast(study: &Study, store: &Store) -> Result<Option<(String, bool)>, String> {
    let tasks = store.missing(study)?;
    if !tasks.iter().any(|task| task.charges.may_charge) {
        return Ok(None);
    }
    let (account, ranges) =
        (Account::of(study, &store.root), || tasks.iter().filter_map(|task| task.charges.forecast_secs));
    let [least, most] = [0, 1].map(|end| ranges().fold(0.0, |sum, range| sum + range[end]));
    let [low, high, charged] =
        [least, most, account.charged_secs].map(|secs| rounded_up(secs, if secs < 10.0 { 3 } else { 1 }));
    let unknown =
        tasks.iter().filter(|task| task.charges.may_charge && task.charges.forecast_secs.is_none()).count();
    let mut text = match ranges().count() {
        0 => format!("{unknown} runs may be charged, and give no forecast"),
        count if low == high => format!("the forecast for {count} runs is {low} s of charged time"),
        count => format!("the forecast for {count} runs is {low} to {high} s of charged time"),
    };
    text += &format!("; the study's cap (`max_charge_secs`) is {} s", account.cap_secs);
    if account.charged_secs > 0.0 {
        text += &format!(", of which its runs have used {charged} s");
    }
    Ok(Some((text, exceeds(least, account.left_secs()))))
}

pub fn describe_forecast(study: &Study, store: &Store) -> Result<Option<String>, String> {
    let describe = |(text, is_refused)| {
        format!("Charges: {text}{}", if is_refused { ", so the study would be refused" } else { "" })
    };
    Ok(forecast(study, store)?.map(describe))
}

/// Refuses a study that cannot be finished under its cap or those of its runs.
pub fn check_forecast(study: &Study, store: &Store) -> Result<(), InputError> {
    let refuse = |cause: String, fix: &str| Err(InputError::new(&study.source.name, cause, fix));
    // A result that cannot be read stops the study in any case.
    if let Ok(Some((text, true))) = forecast(study, store) {
        return refuse(
            format!("{text}, so nothing was sent"),
            "raise the cap with `max_charge_secs = SECS` at the top of the study, or ask for fewer runs",
        );
    }
    let is_too_dear = |task: &&Task| {
        task.charges.forecast_secs.is_some_and(|[least, _]| exceeds(least, task.charges.cap_secs))
    };
    let is_done = |task| matches!(store.find(task), Ok(Some((_, outcome))) if outcome.failure.is_none());
    let Some(task) = study.tasks().filter(is_too_dear).find(|task| !is_done(task)) else { return Ok(()) };
    let (title, cap) = (&task.title, task.charges.cap_secs);
    refuse(
        format!("the forecast for {title} is above its own cap of {cap} s, so nothing was sent"),
        "raise that cap with `set = { max_charge_secs = SECS }` in the contender, or ask for less work",
    )
}
