//! Runs on this machine, some at a time.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use bittp_files::cannot;

use super::aside::{free_place, move_to};
use super::attempt::perform;
use super::charges::{Account, SharedAccount, charged_secs};
use super::modules::SCRIPT;
use super::{Event, Store};
use crate::files::entries;
use crate::plan::{Study, Task};

/// A run that fails is stored as failed. An error means that results cannot be stored, and stops the others.
pub fn run_locally(
    study: &Study,
    store: &Store,
    jobs: usize,
    cancel: &AtomicBool,
    tell: &mut dyn FnMut(Event),
) -> Result<(), String> {
    let (tasks, scratch) = (store.due(study)?, store.root.join("unfinished"));
    clear(&scratch, &store.root);
    let account = SharedAccount::new(Account::of(study, &store.root), jobs.min(tasks.len()));
    let attempt = |task: &Task| {
        account.draw(task, |allowance| {
            let outcome = perform(&task.with_allowance(allowance), &scratch, &store.root, cancel);
            let charged = outcome.iter().flatten().map(|outcome| outcome.charged_secs).sum();
            (outcome, charged)
        })
    };
    std::fs::create_dir_all(&scratch).map_err(cannot("make", &scratch))?;

    let (next, (finished, outcomes)) = (AtomicUsize::new(0), channel());
    let (mut forecast, mut unpaid) = (Forecast::new(&tasks), 0);
    let result = std::thread::scope(|scope| {
        for _ in 0..jobs.min(tasks.len()) {
            let (finished, next, tasks, attempt) = (finished.clone(), &next, &tasks, &attempt);
            scope.spawn(move || {
                while let Some(&task) = tasks.get(next.fetch_add(1, Ordering::Relaxed))
                    && !cancel.load(Ordering::Relaxed)
                    && finished.send((task, attempt(task))).is_ok()
                {}
            });
        }
        drop(finished);
        loop {
            tell(forecast.progress(jobs));
            match outcomes.recv_timeout(Duration::from_millis(200)) {
                Ok((task, Some(Ok(Some(outcome))))) => {
                    forecast.finish(task, outcome.seconds);
                    if let Some(cause) = outcome.failure {
                        tell(Event::Notice(format!("{} failed: {cause}", task.title)));
                    }
                }
                Ok((_, None)) => unpaid += 1,
                Ok((_, Some(Ok(None)))) | Err(RecvTimeoutError::Timeout) => {}
                Ok((_, Some(Err(error)))) => {
                    next.store(tasks.len(), Ordering::Relaxed);
                    return Err(error);
                }
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    });
    let _ = std::fs::remove_dir(&scratch);
    if unpaid > 0 {
        log::warn!(
            "{unpaid} runs were not begun, since the study's cap of {} s is used up; raise `max_charge_secs`",
            study.charge_cap_secs
        );
    }
    result
}

/// Removes the attempts that a killed call has left, but keeps any that was paid for. They may still be written to, so this can
/// fail, and no harm is done.
fn clear(scratch: &Path, root: &Path) {
    for attempt in entries(scratch.to_owned()).filter(|attempt| attempt.join(SCRIPT).exists()) {
        let out = attempt.join("out");
        if charged_secs(&out) == 0.0 || move_to(&out, &free_place(root, Path::new("killed/runs/run"))).is_ok()
        {
            let _ = std::fs::remove_dir_all(attempt);
        }
    }
}

/// The time left: runs with a limit are taken to use it, and the others to take as long as those before them.
pub(super) struct Forecast {
    total: usize,
    done: usize,
    limited_secs_left: f64,
    unlimited_left: usize,
    /// How many runs without a limit are done, and their seconds.
    unlimited_done: (usize, f64),
    last_finish: Instant,
}

impl Forecast {
    pub fn new(tasks: &[&Task]) -> Self {
        Self {
            total: tasks.len(),
            done: 0,
            limited_secs_left: tasks.iter().filter_map(|task| task.expected_secs()).sum(),
            unlimited_left: tasks.iter().filter(|task| task.expected_secs().is_none()).count(),
            unlimited_done: (0, 0.0),
            last_finish: Instant::now(),
        }
    }

    pub fn finish(&mut self, task: &Task, seconds: f64) {
        (self.done, self.last_finish) = (self.done + 1, Instant::now());
        match task.expected_secs() {
            Some(limit) => self.limited_secs_left -= limit,
            None => {
                self.unlimited_left -= 1;
                self.unlimited_done = (self.unlimited_done.0 + 1, self.unlimited_done.1 + seconds);
            }
        }
    }

    /// With so many `jobs` at a time.
    pub fn progress(&self, jobs: usize) -> Event {
        let unlimited_secs = match (self.unlimited_left, self.unlimited_done) {
            (0, _) => Some(0.0),
            (_, (0, _)) => None,
            (left, (done, seconds)) => Some(seconds / done as f64 * left as f64),
        };
        let at_once = jobs.min(self.total - self.done);
        let time_left = unlimited_secs.filter(|_| at_once > 0).and_then(|unlimited| {
            let seconds = (self.limited_secs_left + unlimited) / at_once as f64
                - self.last_finish.elapsed().as_secs_f64();
            Duration::try_from_secs_f64(seconds.max(0.0)).ok()
        });
        Event::Progress { done: self.done, total: self.total, time_left }
    }
}
