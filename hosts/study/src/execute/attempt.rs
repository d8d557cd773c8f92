//! One run: a process of its own, whose solutions are then evaluated here.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bittp_bridge::host::program_named;
use bittp_files::{LARGEST_PLAIN_BYTES, StagedFile, cannot, pack, read_instance};
use bittp_report::without_paths;
use bittp_run::{ComponentRecord, Ending, RunRecord};
use bittp_runner::{ALLOWANCE_VARIABLE, ProcessTree, STUDY_FOLDER_VARIABLE, describe_machine};

use super::aside::{free_place, move_to};
use super::charges::charged_secs;
use super::damage::{digests, evaluate};
use super::modules::Recorder;
use super::outcome::{ComponentShare, FORMAT_VERSION, LOG_FILE, OUTCOME_FILE, Outcome};
use super::process::{Process, pause};
use super::slurm::{PATHS_VARIABLE, SECRETS_VARIABLE};
use crate::files::{digest_of_file, open_regular, read_record, read_tail, write_sealed};
use crate::plan::{InputKind, OUT, Stamp, Task, stamp};

/// An outside command is killed at its limit times this, plus [`OVERRUN`].
const OVERRUN_FACTOR: f64 = 1.1;
const OVERRUN: Duration = Duration::from_secs(5);
/// Under a limit on CPU time, one that only waits is killed after this many times as much wall time.
const SLOWEST_PACE: u32 = 100;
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
        identity: Some(task.identity()),
        machine: Some(describe_machine()),
        version: Some(env!("CARGO_PKG_VERSION").to_owned()),
        ..Outcome::default()
    };
    let recorder = Recorder::in_folder(attempt.path())?;
    let stamps: Vec<Stamp> = task.inputs.iter().map(|input| stamp(&input.file.path)).collect();
    let ran = unchanged(task).and_then(|()| run(task, out, &recorder, cancel, &mut outcome));
    outcome.charged_secs = charged_secs(out);
    if ran.is_err() && cancel.load(Ordering::Relaxed) {
        if outcome.charged_secs > 0.0 {
            move_to(out, &free_place(root, &task.key))?;
        }
        return Ok(None);
    }
    let home = task.folder_in(root);
    let failure = check_not_cut_short(task, out)
        .and(ran)
        .and_then(|()| unchanged(task))
        .and_then(|()| note_inputs(task, &stamps, &mut outcome))
        .and_then(|()| collect(task, out, &recorder, &mut outcome));
    outcome.failure = failure.err().map(|cause| {
        let cause = cause.replace(&*out.to_string_lossy(), &home.to_string_lossy());
        without_paths(&task.secrets.hidden_in(&cause), &[&task.folder, root])
    });
    outcome.check_lateness(task);
    for path in ["front.x", "history.f"].map(|name| out.join(name)) {
        if path.metadata().is_ok_and(|file| file.is_file() && file.len() > LARGEST_PLAIN_BYTES) {
            pack(&path).map_err(cannot("pack", &path))?;
        }
    }
    outcome.files = digests(out);
    write_sealed(&out.join(OUTCOME_FILE), &outcome)?;
    match Outcome::in_folder(&home)? {
        Some(earlier) if earlier.failure.is_none() => return Ok(Some(earlier)),
        _ if home.exists() => move_to(&home, &free_place(root, &task.key))?,
        _ => {}
    }
    // An outside command will not have waited for the disk.
    let _ = open_regular(&out.join("front.x")).and_then(|front| front.sync_all());
    move_to(out, &home).map(|()| Some(outcome))
}

/// A run that has had less than its own cap would be compared with a handicap.
fn check_not_cut_short(task: &Task, out: &Path) -> Result<(), String> {
    let is_at_cap = || read_record(out).is_ok_and(|record: RunRecord| record.has_reached_its_cap);
    match task.allowance_secs.filter(|_| task.is_rationed && is_at_cap()) {
        Some(secs) => Err(format!(
            "it needs more than the {secs:.3} s of charges that the study's cap left it; raise `max_charge_secs`"
        )),
        None => Ok(()),
    }
}

/// `stamps` are those from before the run.
fn note_inputs(task: &Task, stamps: &[Stamp], outcome: &mut Outcome) -> Result<(), String> {
    for (input, &before) in task.inputs.iter().zip(stamps) {
        let (name, file) = (input.name.clone(), &input.file);
        match input.kind {
            // A cluster's node may have another copy than the machine that will look for a change.
            InputKind::Installed => outcome.programs.push((name, file.digest.clone())),
            InputKind::Program if !file.is_unchanged() => return Err(changed(&file.path)),
            // It is something that the run writes, such as a log.
            InputKind::Data if stamp(&file.path) != before => {}
            _ if file.is_unchanged() => outcome.inputs.push((name, file.digest.clone())),
            _ => outcome.inputs.extend(digest_of_file(&file.path).ok().map(|digest| (name, digest))),
        }
    }
    Ok(())
}

/// A program may print what it was given.
fn hide_secrets_in(log: &Path, task: &Task) -> io::Result<()> {
    let rewritten = StagedFile::new(log, |out| {
        BufReader::new(open_regular(log)?).split(b'\n').try_for_each(|line| {
            writeln!(out, "{}", task.secrets.hidden_in(&String::from_utf8_lossy(&line?)))
        })
    });
    rewritten?.commit()
}

/// Otherwise the result of one version would be filed under another.
fn unchanged(task: &Task) -> Result<(), String> {
    task.watched.iter().find(|file| !file.is_unchanged()).map_or(Ok(()), |file| Err(changed(&file.path)))
}

fn changed(file: &Path) -> String {
    format!("{} changed while the study ran; repeat the command", file.display())
}

fn run(
    task: &Task,
    out: &Path,
    recorder: &Recorder,
    cancel: &AtomicBool,
    outcome: &mut Outcome,
) -> Result<(), String> {
    let (log_path, is_ours) = (out.join(LOG_FILE), task.build.is_some());
    let (log, same_log) = File::create(&log_path)
        .and_then(|log| Ok((log.try_clone()?, log)))
        .map_err(cannot("write", &log_path))?;
    let mut command = Command::new(program_named(&task.command[0]));
    command.args(task.command[1..].iter().map(|word| word.replace(OUT, &out.to_string_lossy())));
    command.current_dir(&task.folder).stdin(Stdio::null()).stdout(log).stderr(same_log);
    command.envs(THREAD_VARIABLES.map(|name| (name, task.threads.to_string())));
    command.envs(recorder.search_path().map(|path| ("PYTHONPATH", path)));
    command.env(STUDY_FOLDER_VARIABLE, &task.folder).env_remove(PATHS_VARIABLE).env_remove(SECRETS_VARIABLE);
    command.envs(task.allowance_secs.map(|secs| (ALLOWANCE_VARIABLE, secs.to_string())));
    let began = Instant::now();
    let mut process = Process::start(command, is_ours)
        .map_err(|error| format!("cannot start `{}`: {error}", task.command[0]))?;
    let is_overdue = |tree: &ProcessTree| !is_ours && is_overdue(task, began.elapsed(), tree.cpu());
    let status = process.wait(|tree| cancel.load(Ordering::Relaxed) || is_overdue(tree));
    let (seconds, used) = (began.elapsed().as_secs_f64(), process.tree.cpu().as_secs_f64());
    (outcome.seconds, outcome.cpu_seconds) = (seconds, Some(used));
    // Threads beyond those that it was given wait for each other, which is no loss.
    let unused = (f64::from(task.threads) * seconds - used).max(0.0);
    outcome.lost_seconds = process.tree.waited().map(|waited| waited.as_secs_f64().min(unused));
    drop(process);
    if log_path.exists() {
        hide_secrets_in(&log_path, task).map_err(cannot("write", &log_path))?;
    }
    // Slurm signals a task's processes one by one, and a run that it reaches first has not failed.
    if status.is_some_and(|status| matches!(status.code(), None | Some(130 | 143))) {
        pause(SIGNAL_DELAY, cancel);
    }
    outcome.is_late = status.is_none();
    match status {
        Some(status) if status.success() => Ok(()),
        Some(status) => Err(format!("{status}: {}", last_words(&log_path)).trim_end_matches(": ").into()),
        None => Err(format!("it was late, and was killed after {seconds:.1} s, far past its time limit")),
    }
}

fn is_overdue(task: &Task, wall: Duration, cpu: Duration) -> bool {
    let passes = |spent: Duration, limit: Option<f64>| {
        limit.is_some_and(|limit| spent > Duration::from_secs_f64(limit * OVERRUN_FACTOR) + OVERRUN)
    };
    passes(wall, task.time_limit_secs) || passes(cpu.max(wall / SLOWEST_PACE), task.cpu_limit_secs)
}

/// The log from its last error on, or else its last line.
fn last_words(log: &Path) -> String {
    let tail = read_tail(log, 2000).unwrap_or_default();
    let start = tail.rfind("\nerror: ").or(tail.trim_end().rfind('\n')).unwrap_or(0);
    let words = tail[start..]
        .split(|letter: char| letter.is_whitespace() || letter.is_control())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ").chars().take(400).collect()
}

fn collect(task: &Task, out: &Path, recorder: &Recorder, outcome: &mut Outcome) -> Result<(), String> {
    let whereabouts = recorder.loaded(&task.folder).map_err(|file| changed(&file))?;
    outcome.loaded = whereabouts.by_name();
    if outcome.loaded.whereabouts.is_some() {
        whereabouts.append_to(&out.join(LOG_FILE)).map_err(cannot("write", &out.join(LOG_FILE)))?;
    }
    let instance = read_instance(&task.instance).map_err(|error| error.to_string())?;
    outcome.points = evaluate(&instance, out)?;
    if task.build.is_some() {
        let record: RunRecord = read_record(out)?;
        let share = |one: &ComponentRecord| ComponentShare {
            label: one.caption(),
            seconds: one.own_seconds(&record.components),
            front_points: one.front_points,
            qpu_secs: one.cost.qpu_secs,
        };
        outcome.components = record.components.iter().map(share).collect();
        outcome.notes = record.caveats();
        outcome.has_finished = matches!(record.ending, Ending::Finished | Ending::Rounds);
        set_clock(outcome, record.seconds, record.cpu_seconds);
        // Where the system does not tell of waiting, a run with nothing else to wait for should have kept one core busy.
        if outcome.lost_seconds.is_none() && record.components.iter().all(|one| one.cost.jobs == 0) {
            outcome.lost_seconds = record.cpu_seconds.map(|used| (record.seconds - used).max(0.0));
        }
    } else if let Some([wall, cpu]) = recorder.startup_secs() {
        let cpu_seconds = outcome.cpu_seconds.map(|used| (used - cpu).max(0.0));
        set_clock(outcome, (outcome.seconds - wall).max(0.0), cpu_seconds);
    }
    Ok(())
}

/// Takes the start of its process off a run's clock.
fn set_clock(outcome: &mut Outcome, seconds: f64, cpu_seconds: Option<f64>) {
    let share = (seconds / outcome.seconds).min(1.0);
    outcome.startup_seconds = Some((outcome.seconds - seconds).max(0.0));
    (outcome.seconds, outcome.cpu_seconds, outcome.lost_seconds) =
        (seconds, cpu_seconds, outcome.lost_seconds.map(|lost| lost * share));
}
