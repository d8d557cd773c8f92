//! One run on its way through the queue, and the verdict on it.

use std::time::{Instant, SystemTime};

use super::array::{FILE_DELAY, arrays_folder};
use super::queue::{Listed, State};
use crate::execute::Store;
use crate::execute::outcome::{OUTCOME_FILE, Outcome};
use crate::plan::Task;

pub enum RunStatus {
    /// It is in the queue, or its result may still be on its way here.
    Awaited,
    /// It is to be submitted.
    Due,
    Done {
        seconds: f64,
    },
    Failed(String),
}

pub struct Run<'a> {
    pub task: &'a Task,
    /// A call submits each run once at most.
    is_submitted: bool,
    /// When the failure of an earlier attempt was written, which stays in sight until the new result appears.
    earlier_failure: Option<SystemTime>,
    was_queued: bool,
    /// When it was first missed in the queue, for where Slurm does not tell its end.
    ended: Option<Instant>,
}

impl<'a> Run<'a> {
    pub fn new(task: &'a Task) -> Self {
        Self { task, is_submitted: false, earlier_failure: None, was_queued: false, ended: None }
    }

    pub fn set_submitted(&mut self) {
        (self.is_submitted, self.was_queued, self.ended) = (true, true, None);
    }

    /// `listed` must be from before this call: a run that ends between the two looks must not seem to be in neither place.
    pub fn judge(&mut self, listed: Option<&Listed>, store: &Store) -> Result<RunStatus, String> {
        let state = listed.map(|task| task.state);
        if state.is_some_and(State::is_queued) {
            (self.was_queued, self.ended) = (true, None);
            return Ok(RunStatus::Awaited);
        }
        let age = listed
            .and_then(|task| task.end?.elapsed().ok())
            .unwrap_or(self.ended.get_or_insert_with(Instant::now).elapsed());
        let may_be_late = age < FILE_DELAY && state.map_or(self.was_queued, |state| state != State::Killed);
        // A file's name can arrive before its content.
        let failure = match store.find(self.task)?.map(|(_, outcome)| outcome) {
            Some(outcome) if outcome.is_damaged && may_be_late => None,
            Some(Outcome { failure: None, seconds, .. }) => return Ok(RunStatus::Done { seconds }),
            outcome => outcome.and_then(|outcome| outcome.failure),
        };
        let result = self.task.folder_in(&store.root).join(OUTCOME_FILE);
        let written = result.metadata().and_then(|metadata| metadata.modified()).ok();
        let is_earlier =
            state == Some(State::Succeeded) || self.is_submitted && written == self.earlier_failure;
        let failure = failure.filter(|_| !is_earlier);
        Ok(if failure.is_none() && may_be_late {
            RunStatus::Awaited
        } else if self.is_submitted {
            let logs = arrays_folder(&store.root);
            let lost = format!("it left the queue with no result; the logs are in {}", logs.display());
            RunStatus::Failed(failure.unwrap_or(lost))
        } else {
            self.earlier_failure = written;
            RunStatus::Due
        })
    }
}
