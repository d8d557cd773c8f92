//! `export --format windows`.

use std::path::{Path, PathBuf};

use bittp_core::problem::Instance;
use bittp_runner::FolderLock;
use bittp_windows::{INDEX_FILE, export};

use super::solve_windows::solver_of;
use crate::failure::Failure;
use crate::results::Results;
use crate::watch::quit_on_signal;

const USUAL_COUNT: usize = 300;
/// The squares of the sizes of the usual number of windows add up to no more than this. Their files then take up to 3 GB.
const USUAL_CELLS: usize = 75_000_000;
/// The `usual_variables` of the preset `qubo`.
const USUAL_VARIABLES: usize = 49;
/// Where folders cannot be locked, this file stands for the lock.
const LOCK_FILE: &str = ".bittp.lock";

#[derive(clap::Args)]
pub struct WindowArgs {
    /// For windows: how many to write [default: 300, or fewer of over 500 variables]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    count: Option<u32>,
    /// For windows: the most variables in one, or several such caps, as in 16,49,200 [default: what the solver declares, or 49]
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = clap::value_parser!(u16).range(4..=5000))]
    max_variables: Vec<u16>,
    /// For windows: the seed of the run that they come from [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
    /// For windows: a config whose `sampler.solver` they are for, as in `solve-windows`
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// For windows: change one key of that config
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl WindowArgs {
    pub fn are_given(&self) -> bool {
        self.count.is_some() || !self.max_variables.is_empty() || self.seed.is_some() || self.names_a_solver()
    }

    fn names_a_solver(&self) -> bool {
        self.config.is_some() || !self.set.is_empty()
    }

    fn sizes(&self) -> Result<Vec<usize>, Failure> {
        let solver =
            self.names_a_solver().then(|| solver_of(self.config.as_deref(), &self.set)).transpose()?;
        if !self.max_variables.is_empty() {
            return Ok(self.max_variables.iter().copied().map(usize::from).collect());
        }
        let declared = solver.map(|solver| solver.window_size()).transpose().map_err(Failure::run)?;
        Ok(vec![declared.flatten().unwrap_or(USUAL_VARIABLES)])
    }

    pub fn export(&self, instance: &Instance, folder: &Path) -> Result<(), Failure> {
        let refuse = |cause: String| Failure::input(folder.display(), cause, "name a new folder with --out");
        if folder.as_os_str() == "-" {
            return Err(refuse("is standard output, and windows take a folder".into()));
        }
        let sizes = self.sizes()?;
        let unusable = |error| refuse(format!("cannot be written to: {error}"));
        std::fs::create_dir_all(folder).map_err(unusable)?;
        let _lock = FolderLock::take(folder).ok_or_else(|| refuse("is in use by another command".into()))?;
        let mut names = folder.read_dir().map_err(unusable)?.flatten().map(|entry| entry.file_name());
        if let Some(name) = names.find(|name| name != LOCK_FILE) {
            return Err(refuse(format!("is not empty: it holds {}", name.display())));
        }
        quit_on_signal();
        let cells = sizes.iter().map(|size| size * size).sum::<usize>() / sizes.len();
        let count = self.count.map_or((USUAL_CELLS / cells).clamp(3, USUAL_COUNT), |count| count as usize);
        let windows =
            export(instance, count, &sizes, self.seed.unwrap_or(1).into(), folder).map_err(Failure::run)?;
        if windows.is_empty() {
            let cause = "finds none, since the instance leaves nothing to choose";
            let fix = "use one with an item, or with three cities";
            return Err(Failure::input("--format windows", cause, fix));
        } else if windows.len() < count {
            log::warn!("the search met only {} different windows on this instance", windows.len());
        }
        let kinds: Vec<String> = windows
            .chunk_by(|a, b| a.kind == b.kind)
            .map(|same| format!("{} of the kind {}", same.len(), same[0].kind))
            .collect();
        let proven = windows.iter().filter(|window| window.is_proven).count();
        let (index, largest) = (folder.join(INDEX_FILE), windows.iter().map(|window| window.variables).max());
        let found = format!(
            "{} windows ({}) of up to {} variables",
            windows.len(),
            kinds.join(", "),
            largest.unwrap_or(0)
        );
        writeln!(Results, "{}: {found}; {proven} have a proven best energy", index.display())
    }
}
