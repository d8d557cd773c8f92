//! Runs as Slurm job arrays. Each array has a folder with a file per task, and a run is judged by its result alone, since
//! many clusters keep no accounts.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};

use super::attempt::perform;
use super::local::Forecast;
use super::process::pause;
use super::store::{FORMAT_VERSION, folder_of};
use super::{Event, Store};
use crate::files::{cannot, digest, read_json, write_json};
use crate::plan::{Study, Task};

const USUAL_MAX_ARRAY_SIZE: usize = 1000;
/// The pause between looks at the queue grows with the wait, up to this.
const LONGEST_POLL: Duration = Duration::from_secs(30);
/// A busy controller can fail to answer this many looks in a row before waiting ends.
const MOST_SILENT_POLLS: u32 = 10;
/// It holds no name or path, so there is nothing to quote.
const SCRIPT: &str =
    "#!/bin/sh\nfolder=$1\nshift\nexec \"$@\" compare-task \"$folder/$SLURM_ARRAY_TASK_ID.json\"\n";

#[derive(Serialize, Deserialize)]
struct TaskFile {
    format_version: u32,
    root: PathBuf,
    task: Task,
}

/// What each task of an array does.
pub fn perform_task_file(path: &Path, cancel: &AtomicBool) -> Result<(), String> {
    let TaskFile { root, task, .. } = read_json(path)?;
    let outcome = perform(&task, path.parent().unwrap_or(&root), &root, cancel)?.ok_or("cancelled")?;
    outcome.failure.map_or(Ok(()), |cause| Err(format!("{} failed: {cause}", task.title)))
}

/// Submits the missing runs that are not in the queue, and if `waits`, follows them until they have left it or `cancel`
/// is set. The jobs go on either way. Returns how many are still in the queue.
pub fn run_on_slurm(
    study: &Study,
    store: &Store,
    waits: bool,
    cancel: &AtomicBool,
    tell: &mut dyn FnMut(Event),
) -> Result<usize, String> {
    let mut cluster =
        Cluster { study, root: &store.root, folder: store.root.join("slurm"), tasks: HashMap::new() };
    // The queue comes first: a run that ends between the two looks must not seem to be in neither place.
    let mut queue = cluster.queue()?;
    let mut open = store.missing(study)?;
    let (mut forecast, mut submitted) = (Forecast::new(&open, 0), HashSet::new());
    let (began, mut silent_polls) = (Instant::now(), 0);
    loop {
        // An earlier call's task may leave the queue without a result, so each pass can submit.
        let is_due = |task: &&Task| {
            !queue.runs.contains(&folder_of(task, &store.root)) && submitted.insert(task.key.clone())
        };
        let due: Vec<&Task> = open.iter().copied().filter(is_due).collect();
        if !due.is_empty() {
            let jobs = cluster.submit(&due, queue.jobs.iter().max().copied())?;
            tell(Event::Notice(format!(
                "submitted {} runs as job {}; you can log out, and repeat the command to collect them",
                due.len(),
                jobs.iter().map(u64::to_string).collect::<Vec<_>>().join(", ")
            )));
            queue.runs.extend(due.iter().map(|task| folder_of(task, &store.root)));
        }
        tell(forecast.with_jobs(queue.running).progress());
        if open.is_empty()
            || !waits
            || !pause((began.elapsed() / 10).clamp(Duration::from_secs(1), LONGEST_POLL), cancel)
        {
            return Ok(open.len());
        }
        match cluster.queue() {
            Ok(latest) => (queue, silent_polls) = (latest, 0),
            Err(error) if silent_polls == MOST_SILENT_POLLS => {
                return Err(format!("{error}\n  the jobs go on; repeat the command later"));
            }
            Err(_) => silent_polls += 1,
        }
        for task in std::mem::take(&mut open) {
            let is_queued = queue.runs.contains(&folder_of(task, &store.root));
            match if is_queued { None } else { store.find(task)? } {
                Some((_, outcome)) if outcome.failure.is_none() => forecast.finish(task, outcome.seconds),
                found if !is_queued && submitted.contains(&task.key) => {
                    let lost = || {
                        format!(
                            "it left the queue with no result; the logs are in {}",
                            cluster.folder.display()
                        )
                    };
                    let cause = found.and_then(|(_, outcome)| outcome.failure).unwrap_or_else(lost);
                    tell(Event::Notice(format!("{} failed: {cause}", task.title)));
                    forecast.finish(task, 0.0);
                }
                _ => open.push(task),
            }
        }
    }
}

#[derive(Default)]
struct Queue {
    /// The folders that the queued and running tasks will fill.
    runs: HashSet<PathBuf>,
    jobs: Vec<u64>,
    running: usize,
}

struct Cluster<'a> {
    study: &'a Study,
    root: &'a Path,
    /// Holds a folder per array, named as its job is. So a job is found even if the call was killed as it submitted.
    folder: PathBuf,
    /// The run that each task file stands for.
    tasks: HashMap<PathBuf, PathBuf>,
}

impl Cluster<'_> {
    fn queue(&mut self) -> Result<Queue, String> {
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        let names: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        let mut queue = Queue::default();
        if names.is_empty() {
            return Ok(queue);
        }
        let listed = ask(
            "squeue",
            &[
                "--all",
                "--noheader",
                "--array",
                "--format=%j %K %F %t",
                &format!("--name={}", names.join(",")),
            ],
        )?;
        for line in listed.lines() {
            let [name, index, job, state] = line.split_whitespace().collect::<Vec<_>>()[..] else { continue };
            let file = self.folder.join(name).join(format!("{index}.json"));
            if !self.tasks.contains_key(&file) {
                self.tasks.insert(file.clone(), folder_of(&read_json::<TaskFile>(&file)?.task, self.root));
            }
            queue.runs.insert(self.tasks[&file].clone());
            queue.jobs.extend(job.parse::<u64>());
            queue.running += usize::from(state == "R");
        }
        Ok(queue)
    }

    /// With a throttle, each array waits for the one before, so that the throttle holds for them all.
    fn submit(&self, tasks: &[&Task], mut previous: Option<u64>) -> Result<Vec<u64>, String> {
        let settings = &self.study.slurm;
        let longest =
            settings.max_array_size.map(usize::from).or_else(max_array_size).unwrap_or(USUAL_MAX_ARRAY_SIZE);
        let mut jobs = Vec::new();
        for array in tasks.chunks(longest) {
            let name = format!(
                "bittp-{}",
                digest(format!("{:?} {:?} {}", self.root, SystemTime::now(), jobs.len()))
            );
            let folder = self.folder.join(&name);
            let script = folder.join("job.sh");
            std::fs::create_dir_all(&folder)
                .and_then(|()| std::fs::write(&script, SCRIPT))
                .map_err(cannot("write", &script))?;
            for (index, &task) in array.iter().enumerate() {
                let file = TaskFile {
                    format_version: FORMAT_VERSION,
                    root: self.root.to_owned(),
                    task: task.clone(),
                };
                write_json(&folder.join(format!("{index}.json")), &file)?;
            }
            let throttle = settings.throttle.map(|tasks| format!("%{tasks}")).unwrap_or_default();
            let options = [
                ("job-name", Some(name)),
                ("array", Some(format!("0-{}{throttle}", array.len() - 1))),
                (
                    "cpus-per-task",
                    array.iter().map(|task| task.threads).max().map(|threads| threads.to_string()),
                ),
                ("output", Some(format!("{}/%a.log", folder.to_string_lossy().replace('%', "%%")))),
                ("partition", settings.partition.clone()),
                ("time", settings.time.clone().or_else(|| enough_minutes(array))),
                ("mem", settings.memory.clone()),
                (
                    "dependency",
                    previous.filter(|_| settings.throttle.is_some()).map(|job| format!("afterany:{job}")),
                ),
            ];
            let mut arguments = settings.options.clone();
            arguments.extend(
                options.into_iter().filter_map(|(option, value)| Some(format!("--{option}={}", value?))),
            );
            arguments.push("--parsable".into());
            arguments.extend([&script, &folder].map(|path| path.display().to_string()));
            arguments.extend_from_slice(&self.study.program.command);
            let fix = "correct [slurm] in the study, or repeat the command when the queue has room; submitted jobs go on";
            let answer = ask("sbatch", &arguments).map_err(|error| format!("{error}\n  fix: {fix}"))?;
            let job = answer.trim().split(';').next().and_then(|job| job.parse().ok());
            previous = Some(job.ok_or_else(|| format!("sbatch gave no job number, but {answer:?}"))?);
            jobs.extend(previous);
        }
        Ok(jobs)
    }
}

/// None if a run has no time limit.
fn enough_minutes(tasks: &[&Task]) -> Option<String> {
    let longest =
        tasks.iter().try_fold(0.0, |longest: f64, task| Some(longest.max(task.time_limit_secs?)))?;
    Some(format!("{:.0}", (1.1 * longest / 60.0).ceil() + 5.0))
}

fn max_array_size() -> Option<usize> {
    let config = ask("scontrol", &["show", "config"]).ok()?;
    let line = config.lines().find(|line| line.starts_with("MaxArraySize"))?;
    line.split('=').nth(1)?.trim().parse().ok().filter(|&size| size > 0)
}

fn ask(program: &str, arguments: &[impl AsRef<std::ffi::OsStr>]) -> Result<String, String> {
    let output = Command::new(program).args(arguments).output();
    let output = output.map_err(|error| format!("cannot run {program}, which is part of Slurm: {error}"))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        false => Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim())),
    }
}
