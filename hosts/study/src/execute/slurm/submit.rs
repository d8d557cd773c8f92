//! Submitting as many runs as the cluster takes. Only a refusal tells of most limits, so a refused array is halved.

use std::path::Path;
use std::time::{Duration, Instant};

use bittp_files::cannot;
use serde_json::json;

use super::array::Array;
use super::commands::{longest_array, sbatch};
use super::private::SECRETS_VARIABLE;
use super::queue::{Queue, list};
use super::replies::{Job, Refusal, jobs_in};
use crate::plan::{Study, Task};

/// Room can also come from jobs that are not this study's.
const LONGEST_HOLD: Duration = Duration::from_secs(300);

/// What one call has put in the queue: the first `runs` of its tasks.
#[derive(Default)]
pub struct Batch {
    pub runs: usize,
    pub jobs: Vec<Job>,
    /// Why the others have to wait, if `sbatch` has just said so.
    pub complaint: Option<String>,
}

pub struct Submitter<'a> {
    study: &'a Study,
    root: &'a Path,
    clusters: Option<&'a str>,
    longest: Option<usize>,
    /// When the queue was last full, and how many tasks the study had in it.
    full: Option<(Instant, usize)>,
}

impl<'a> Submitter<'a> {
    pub fn new(study: &'a Study, root: &'a Path, clusters: Option<&'a str>) -> Self {
        Self { study, root, clusters, longest: study.slurm.max_array_size.map(usize::from), full: None }
    }

    /// With a throttle, each array waits for the one before, so that the throttle holds for them all.
    pub fn submit(&mut self, tasks: &[&Task], queue: &Queue) -> Result<Batch, String> {
        let (queued, mut batch) = (queue.queued().count(), Batch::default());
        // Filling each place as it frees would make many arrays of one task.
        if self.full.is_some_and(|(when, held)| queued > held / 2 && when.elapsed() < LONGEST_HOLD) {
            return Ok(batch);
        }
        let mut longest = *self.longest.get_or_insert_with(|| longest_array(self.clusters));
        let mut size = self.full.take().map_or(longest, |(_, held)| held.saturating_sub(queued).max(1));
        let mut may_grow = true;
        let jobs = queue.queued().map(|task| &task.job);
        let last = jobs.filter(|job| self.may_follow(job)).max_by_key(|job| job.number);
        while batch.runs < tasks.len() {
            size = size.min(longest).min(tasks.len() - batch.runs);
            let previous = batch.jobs.last().or(last).filter(|_| self.study.slurm.throttle.is_some());
            match self.submit_array(&tasks[batch.runs..][..size], previous)? {
                Ok(job) => {
                    batch.jobs.push(job);
                    batch.runs += size;
                    size *= if may_grow { 2 } else { 1 };
                }
                Err((refusal, _)) if size > 1 && refusal.may_fit_fewer() => {
                    (size, may_grow) = (size / 2, false);
                    if refusal == Refusal::ArrayTooLong {
                        (longest, self.longest) = (size, Some(size));
                    }
                }
                Err((refusal, complaint))
                    if refusal == Refusal::QueueFull
                        || refusal == Refusal::SomeLimit && queued + batch.runs > 0 =>
                {
                    self.full = Some((Instant::now(), queued + batch.runs));
                    batch.complaint = Some(complaint);
                    break;
                }
                Err((refusal, complaint)) => {
                    let fix = match refusal {
                        Refusal::Unclear => {
                            "repeat the command in a few minutes; it finds the job if that was queued after all"
                        }
                        _ => "correct [slurm] in the study, or repeat the command when the queue has room",
                    };
                    return Err(format!("{complaint}\n  fix: {fix}; submitted jobs go on"));
                }
            }
        }
        Ok(batch)
    }

    /// A job's number means nothing on another cluster.
    fn may_follow(&self, job: &Job) -> bool {
        self.clusters.is_none_or(|wanted| {
            job.cluster.as_ref().is_some_and(|own| wanted.split(',').any(|name| name == own || name == "all"))
        })
    }

    fn submit_array(
        &self,
        tasks: &[&Task],
        previous: Option<&Job>,
    ) -> Result<Result<Job, (Refusal, String)>, String> {
        let clusters = previous.map_or(self.clusters, |job| job.cluster.as_deref());
        let (array, private) = Array::write(self.root, tasks, clusters)?;
        let discard = || std::fs::remove_dir_all(&array.folder).map_err(cannot("remove", &array.folder));
        let secrets =
            (!private.secrets.is_empty()).then(|| (SECRETS_VARIABLE, json!(private.secrets).to_string()));
        let output = sbatch(&self.arguments(&array, &private.paths, tasks, previous), secrets)
            .inspect_err(|_| _ = discard())?;
        let (printed, complaint) =
            (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        let mut named = if output.status.success() { jobs_in(&printed) } else { Vec::new() };
        let refusal = match output.status.code() {
            Some(0) | None => Refusal::Unclear,
            Some(_) => Refusal::of(&format!("{printed}\n{complaint}")),
        };
        // The queue knows best, where the reply leaves any doubt.
        let is_in_doubt = named.len() != 1 && !refusal.may_fit_fewer();
        let listed = is_in_doubt.then(|| list(clusters, &[&array.name]).ok()?.pop()).flatten();
        if let Some(mut job) = listed.map(|task| task.job).or_else(|| named.pop()) {
            job.cluster = job.cluster.or(clusters.map(str::to_owned));
            if job.cluster.as_deref() != clusters {
                array.set_clusters(job.cluster.as_deref())?;
            }
            return Ok(Ok(job));
        }
        // Its folder may name a cluster that does not exist, which every later look at the queue would ask.
        if refusal != Refusal::Unclear {
            discard()?;
        }
        let said = format!("{}\n{}", printed.trim(), complaint.trim());
        Ok(Err(match output.status.success() {
            true => (
                refusal,
                format!("sbatch gave no job number, and the queue lists no job; it said {:?}", said.trim()),
            ),
            false => (refusal, format!("sbatch failed: {}", said.trim())),
        }))
    }

    fn arguments(
        &self,
        array: &Array,
        paths: &[String],
        tasks: &[&Task],
        previous: Option<&Job>,
    ) -> Vec<String> {
        let settings = &self.study.slurm;
        let throttle = settings.throttle.map(|tasks| format!("%{tasks}")).unwrap_or_default();
        let options = [
            ("job-name", Some(array.name.clone())),
            ("array", Some(format!("0-{}{throttle}", tasks.len() - 1))),
            ("cpus-per-task", tasks.iter().map(|task| task.threads).max().map(|threads| threads.to_string())),
            ("output", Some(format!("{}/%a.log", array.folder.to_string_lossy().replace('%', "%%")))),
            ("partition", settings.partition.clone()),
            ("time", settings.time.clone().or_else(|| enough_minutes(tasks))),
            ("mem", settings.memory.clone()),
            ("dependency", previous.map(|job| format!("afterany:{}", job.number))),
            ("clusters", previous.and_then(|job| job.cluster.clone())),
        ];
        let mut arguments = settings.options.clone();
        arguments
            .extend(options.into_iter().filter_map(|(option, value)| Some(format!("--{option}={}", value?))));
        arguments.push("--parsable".into());
        arguments.extend([&array.script(), &array.folder].map(|path| path.display().to_string()));
        arguments.push(json!(paths).to_string());
        arguments.extend_from_slice(&self.study.program.command);
        arguments
    }
}

/// None if a run has no time limit.
fn enough_minutes(tasks: &[&Task]) -> Option<String> {
    let longest = tasks.iter().try_fold(0.0, |longest: f64, task| {
        Some(longest.max(task.time_limit_secs.or(task.cpu_limit_secs)?))
    })?;
    Some(format!("{:.0}", (1.1 * longest / 60.0).ceil() + 5.0))
}
