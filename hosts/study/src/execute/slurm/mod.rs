//! Runs as Slurm job arrays. Each array has a folder with a file per task, and a run is judged by its result, since
//! many clusters keep no accounts.

mod array;
mod commands;
mod private;
mod queue;
mod replies;
mod run;
mod submit;

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::charges::Account;
use super::local::Forecast;
use super::process::pause;
use super::{Event, Store};
use crate::plan::{Study, Task};
pub use array::perform_task_file;
pub use private::{PATHS_VARIABLE, SECRETS_VARIABLE};
use queue::{Queue, State};
use replies::Job;
use run::{Run, RunStatus};
use submit::Submitter;

/// The pause between looks at the queue grows with the wait, up to this.
const LONGEST_POLL: Duration = Duration::from_secs(30);
/// A busy controller can fail to answer this many looks in a row before waiting ends.
const MOST_SILENT_POLLS: u32 = 10;

/// Submits the missing runs that are not in the queue, and if `waits`, follows them until they have left it or `cancel`
/// is set. The jobs go on either way. Returns how many are still in the queue.
pub fn run_on_slurm(
    study: &Study,
    store: &Store,
    waits: bool,
    cancel: &AtomicBool,
    tell: &mut dyn FnMut(Event),
) -> Result<usize, String> {
    let missing = store.due(study)?;
    if missing.is_empty() {
        return Ok(0);
    }
    let clusters = commands::wanted_clusters(&study.slurm.options);
    let mut queue = Queue::new(&store.root, clusters.as_deref());
    let mut submitter = Submitter::new(study, &store.root, clusters.as_deref());
    let (mut forecast, mut open) =
        (Forecast::new(&missing), Vec::from_iter(missing.into_iter().map(Run::new)));
    let (began, mut has_complained) = (Instant::now(), false);
    queue.look()?;
    loop {
        // An earlier call's task may leave the queue without a result, and room may free, so each pass can submit.
        let mut due = Vec::new();
        for mut run in std::mem::take(&mut open) {
            match run.judge(queue.find(run.task), store)? {
                RunStatus::Awaited => open.push(run),
                RunStatus::Due => due.push(run),
                RunStatus::Done { seconds } => forecast.finish(run.task, seconds),
                RunStatus::Failed(cause) => {
                    tell(Event::Notice(format!("{} failed: {cause}", run.task.title)));
                    forecast.finish(run.task, 0.0);
                }
            }
        }
        let mut held = 0;
        if !due.is_empty() {
            let tasks: Vec<&Task> = due.iter().map(|run| run.task).collect();
            let allowances = Account::of(study, &store.root).divide(&tasks, queue.reserved_secs());
            let tasks: Vec<Task> =
                tasks.iter().zip(allowances).map(|(task, secs)| task.with_allowance(secs)).collect();
            let batch = submitter.submit(&Vec::from_iter(&tasks), &queue)?;
            held = due.len() - batch.runs;
            due[..batch.runs].iter_mut().for_each(Run::set_submitted);
            open.append(&mut due);
            if batch.runs > 0 {
                tell(Event::Notice(receipt(batch.runs, &batch.jobs)));
            }
            if let Some(complaint) = batch.complaint.filter(|_| !has_complained) {
                let later = if waits {
                    "this command submits them as room frees"
                } else {
                    "repeat the command later"
                };
                log::warn!("{held} runs do not fit in the queue yet; {later}\n  {complaint}");
                has_complained = true;
            }
        }
        let running = queue.queued().filter(|task| task.state == State::Running).count();
        tell(forecast.progress(running));
        if open.is_empty() || !waits || !look_again(&mut queue, began, cancel)? {
            return Ok(open.len() - held);
        }
    }
}

/// Pauses first. False if it was cancelled.
fn look_again(queue: &mut Queue, began: Instant, cancel: &AtomicBool) -> Result<bool, String> {
    let mut silent_polls = 0;
    while pause((began.elapsed() / 10).clamp(Duration::from_secs(1), LONGEST_POLL), cancel) {
        match queue.look() {
            Ok(()) => return Ok(true),
            Err(error) if silent_polls == MOST_SILENT_POLLS => {
                return Err(format!("{error}\n  the jobs go on; repeat the command later"));
            }
            Err(_) => silent_polls += 1,
        }
    }
    Ok(false)
}

fn receipt(runs: usize, jobs: &[Job]) -> String {
    let numbers: Vec<String> = jobs.iter().map(|job| job.number.to_string()).collect();
    let clusters = Vec::from_iter(BTreeSet::from_iter(jobs.iter().filter_map(|job| job.cluster.as_deref())));
    let place = match clusters.join(",").as_str() {
        "" => String::new(),
        names => format!(" squeue and scancel need --clusters={names};"),
    };
    format!(
        "submitted {runs} runs as job {};{place} you can log out, and repeat the command to collect them",
        numbers.join(", ")
    )
}
