//! One run: a process of its own, whose solutions are then evaluated here.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bittp_core::files::{read_history, verify_front};
use bittp_core::problem::{Evaluated, Instance};
use bittp_core::run::RunRecord;

use super::process::{Process, pause};
use super::store::{ComponentShare, FORMAT_VERSION, OUTCOME_FILE, Outcome, folder_of, outcome_in};
use crate::files::{cannot, read_json, write_json};
use crate::plan::{OUT, Task};

/// An outside command is killed at its time limit times this, plus [`OVERRUN`].
const OVERRUN_FACTOR: f64 = 1.1;
const OVERRUN: Duration = Duration::from_secs(5);
const SIGNAL_DELAY: Duration = Duration::from_secs(2);
const THREAD_VARIABLES: [&str; 4] =
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"];

/// Runs `task` in a new folder under `scratch`, and moves that into the store at `root`. None if it was cancelled. An
/// error means that the outcome could not be stored.
pub fn perform(
    task: &Task,
    scratch: &Path,
    root: &Path,
    cancel: &AtomicBool,
) -> Result<Option<Outcome>, String> {
    let attempt =
        tempfile::Builder::new().prefix("run-").tempdir_in(scratch).map_err(cannot("write to", scratch))?;
    // A temporary folder is private to its owner, and results should not be.
    let out = &attempt.path().join("out");
    std::fs::create_dir(out).map_err(cannot("make", out))?;
    let mut outcome = Outcome {
        format_version: FORMAT_VERSION,
        failure: None,
        seconds: 0.0,
        points: Vec::new(),
        components: Vec::new(),
        notes: Vec::new(),
    };
    let ran = unchanged(task).and_then(|()| run(task, out, cancel, &mut outcome.seconds));
    if ran.is_err() && cancel.load(Ordering::Relaxed) {
        return Ok(None);
    }
    outcome.failure =
        ran.and_then(|()| unchanged(task)).and_then(|()| collect(task, out, &mut outcome)).err();
    let home = folder_of(task, root);
    outcome.failure =
        outcome.failure.map(|cause| cause.replace(&*out.to_string_lossy(), &home.to_string_lossy()));
    write_json(&out.join(OUTCOME_FILE), &outcome)?;

    match outcome_in(&home)? {
        Some(earlier) if earlier.failure.is_none() => return Ok(Some(earlier)),
        _ if home.exists() => std::fs::remove_dir_all(&home).map_err(cannot("replace", &home))?,
        _ => {}
    }
    // An outside command will not have waited for the disk.
    let _ = File::open(out.join("front.x")).and_then(|front| front.sync_all());
    let moved =
        std::fs::create_dir_all(home.parent().unwrap_or(root)).and_then(|()| std::fs::rename(out, &home));
    moved.map(|()| Some(outcome)).map_err(cannot("write", &home))
}

/// Otherwise the result of one version would be filed under another.
fn unchanged(task: &Task) -> Result<(), String> {
    match task.watched.iter().find(|file| !file.is_unchanged()) {
        Some(file) => Err(format!("{} changed while the study ran; repeat the command", file.path.display())),
        None => Ok(()),
    }
}

fn run(task: &Task, out: &Path, cancel: &AtomicBool, seconds: &mut f64) -> Result<(), String> {
    let (log_path, is_ours) = (out.join("log.txt"), task.build.is_some());
    let (log, same_log) = File::create(&log_path)
        .and_then(|log| Ok((log.try_clone()?, log)))
        .map_err(cannot("write", &log_path))?;
    let mut command = Command::new(&task.command[0]);
    command.args(task.command[1..].iter().map(|word| word.replace(OUT, &out.to_string_lossy())));
    command.current_dir(&task.folder).stdin(Stdio::null()).stdout(log).stderr(same_log);
    command.envs(THREAD_VARIABLES.map(|name| (name, task.threads.to_string())));
    let began = Instant::now();
    let mut process = Process::start(command, is_ours)
        .map_err(|error| format!("cannot start `{}`: {error}", task.command[0]))?;
    let limit = task
        .time_limit_secs
        .filter(|_| !is_ours)
        .map(|limit| Duration::from_secs_f64(limit * OVERRUN_FACTOR) + OVERRUN);
    let status =
        process.wait(|| cancel.load(Ordering::Relaxed) || limit.is_some_and(|limit| began.elapsed() > limit));
    *seconds = began.elapsed().as_secs_f64();
    drop(process);
    // Slurm signals a task's processes one by one, and a run that it reaches first has not failed.
    if status.is_some_and(|status| matches!(status.code(), None | Some(130 | 143))) {
        pause(SIGNAL_DELAY, cancel);
    }
    match status {
        Some(status) if status.success() => Ok(()),
        Some(status) => Err(format!("{status}: {}", last_words(&log_path))),
        None => Err(format!("killed after {seconds:.1} s, far past its time limit")),
    }
}

/// The log from its last error on, or else its last line.
fn last_words(log: &Path) -> String {
    let mut tail = Vec::new();
    let _ = File::open(log).and_then(|mut file| {
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(2000)))?;
        file.read_to_end(&mut tail)
    });
    let tail = String::from_utf8_lossy(&tail);
    let start = tail.rfind("\nerror: ").or(tail.trim_end().rfind('\n')).unwrap_or(0);
    let words = tail[start..]
        .split(|letter: char| letter.is_whitespace() || letter.is_control())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ").chars().take(400).collect()
}

fn collect(task: &Task, out: &Path, outcome: &mut Outcome) -> Result<(), String> {
    let verified = || -> Result<Vec<Evaluated>, bittp_core::files::InputError> {
        let stated = Some(out.join("front.f")).filter(|path| path.exists());
        let solutions =
            verify_front(&Instance::read(&task.instance)?, &out.join("front.x"), stated.as_deref())??;
        if out.join("history.f").exists() {
            read_history(&out.join("history.f"))?;
        }
        Ok(solutions)
    };
    let solutions =
        verified().map_err(|error| error.to_string().lines().next().unwrap_or_default().to_owned())?;
    outcome.points =
        solutions.iter().map(Evaluated::objectives).map(|point| (point.time, point.profit)).collect();
    if task.build.is_some() {
        let record: RunRecord = read_json(&out.join("run.json"))?;
        let share = |one: &bittp_core::run::ComponentRecord| ComponentShare {
            label: one.caption(),
            seconds: one.own_seconds(&record.components),
            front_points: one.front_points,
            qpu_secs: one.cost.qpu_secs,
        };
        outcome.components = record.components.iter().map(share).collect();
        outcome.notes = record.caveats();
    }
    Ok(())
}
