//! What Slurm knows of a study's tasks, on whichever clusters they went to.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::array::{Array, arrays_folder};
use super::commands::ask;
use super::replies::Job;
use crate::plan::Task;

/// So that the argument stays within the system's limit.
const NAMES_AT_ONCE: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    Waiting,
    Running,
    Succeeded,
    Failed,
    /// Cancelled, or ended by Slurm. Such a task writes no result.
    Killed,
}

impl State {
    fn of(code: &str) -> Self {
        match code {
            "R" => Self::Running,
            "CD" => Self::Succeeded,
            "F" => Self::Failed,
            "BF" | "CA" | "DL" | "NF" | "OOM" | "PR" | "TO" => Self::Killed,
            _ => Self::Waiting,
        }
    }

    pub fn is_queued(self) -> bool {
        matches!(self, Self::Waiting | Self::Running)
    }
}

/// A task of an array. Slurm lists it for some minutes after its end too.
#[derive(Clone)]
pub struct Listed {
    /// The array's name, and its index there.
    key: (String, String),
    pub job: Job,
    pub state: State,
    pub end: Option<SystemTime>,
}

/// The tasks of the arrays `names` on `clusters`.
pub fn list(clusters: Option<&str>, names: &[&str]) -> Result<Vec<Listed>, String> {
    let by_name = format!("--name={}", names.join(","));
    let options = ["--all", "--states=all", "--noheader", "--array", "--format=%j %K %F %t %e", &by_name];
    let (mut listed, mut cluster) = (Vec::new(), clusters.map(str::to_owned));
    for line in ask("squeue", clusters, &options)?.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["CLUSTER:", name] => cluster = Some(name.to_owned()),
            [name, index, number, state, ref end @ ..] if names.contains(&name) => {
                let number = number.parse().map_err(|_| format!("squeue gave no job number in {line:?}"))?;
                let end = end
                    .first()
                    .and_then(|secs| UNIX_EPOCH.checked_add(Duration::from_secs(secs.parse().ok()?)));
                listed.push(Listed {
                    key: (name.to_owned(), index.to_owned()),
                    job: Job { number, cluster: cluster.clone() },
                    state: State::of(state),
                    end,
                });
            }
            _ => {}
        }
    }
    Ok(listed)
}

pub struct Queue<'a> {
    root: &'a Path,
    wanted_clusters: Option<&'a str>,
    /// By the folder that a run fills: its task that is queued, or else its last.
    runs: HashMap<PathBuf, Listed>,
    /// The run that each array's index stands for, and the most that it may be charged.
    known: HashMap<(String, String), (PathBuf, f64)>,
}

impl<'a> Queue<'a> {
    pub fn new(root: &'a Path, wanted_clusters: Option<&'a str>) -> Self {
        Self { root, wanted_clusters, runs: HashMap::new(), known: HashMap::new() }
    }

    /// It fails unless every cluster answers, since a task that is not seen would be submitted again.
    pub fn look(&mut self) -> Result<(), String> {
        let (arrays, mut places) = (Array::all(self.root)?, BTreeMap::<_, Vec<&str>>::new());
        for array in &arrays {
            for place in array.places(self.wanted_clusters)? {
                places.entry(place).or_default().push(&array.name);
            }
        }
        let mut listed = Vec::new();
        for (clusters, names) in &places {
            for names in names.chunks(NAMES_AT_ONCE) {
                listed.extend(
                    list(clusters.as_deref(), names)
                        .map_err(|error| self.silence(error, clusters.as_deref()))?,
                );
            }
        }
        let mut listed = self.with_each_index(listed);
        listed.sort_by_key(|task| (task.state.is_queued(), task.end, task.job.number));
        let mut runs = HashMap::new();
        for task in listed {
            match self.run_of(&task) {
                Ok(run) => _ = runs.insert(run, task),
                Err(error) if task.state.is_queued() => return Err(error),
                // Its folder is damaged or half removed, but nothing of it can run twice.
                Err(_) => {}
            }
        }
        self.runs = runs;
        Ok(())
    }

    /// Tasks that were cancelled before they began share one line, which has no index.
    fn with_each_index(&self, listed: Vec<Listed>) -> Vec<Listed> {
        let (shared, mut single): (Vec<_>, Vec<_>) =
            listed.into_iter().partition(|task| task.key.1.parse::<usize>().is_err());
        let seen: HashSet<_> = single.iter().map(|task| task.key.clone()).collect();
        for line in shared {
            let array = Array::named(self.root, line.key.0.clone());
            let keys = array.indices().map(|index| (array.name.clone(), index));
            single.extend(keys.filter(|key| !seen.contains(key)).map(|key| Listed { key, ..line.clone() }));
        }
        single
    }

    fn silence(&self, error: String, clusters: Option<&str>) -> String {
        let Some(clusters) = clusters else { return error };
        format!(
            "{error}\n  fix: repeat the command when the cluster {clusters} answers. Only if it is gone for good, remove \
             the folders in {} whose cluster.json names it",
            arrays_folder(self.root).display()
        )
    }

    fn run_of(&mut self, Listed { key, .. }: &Listed) -> Result<PathBuf, String> {
        if !self.known.contains_key(key) {
            let task = Array::named(self.root, key.0.clone()).task(&key.1)?;
            self.known.insert(key.clone(), (task.folder_in(self.root), task.allowance_secs.unwrap_or(0.0)));
        }
        Ok(self.known[key].0.clone())
    }

    pub fn find(&self, task: &Task) -> Option<&Listed> {
        self.runs.get(&task.folder_in(self.root))
    }

    /// The charges that the queued tasks may yet come to.
    pub fn reserved_secs(&self) -> f64 {
        self.queued().filter_map(|task| self.known.get(&task.key)).map(|(_, secs)| secs).sum()
    }

    pub fn queued(&self) -> impl Iterator<Item = &Listed> {
        self.runs.values().filter(|task| task.state.is_queued())
    }
}
