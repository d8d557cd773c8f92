//! Performing the runs that a study lacks, here or on a cluster.

mod aside;
mod attempt;
mod charges;
mod damage;
mod disk;
mod local;
mod locations;
mod modules;
mod outcome;
mod process;
mod slurm;
mod staleness;
mod store;

use std::num::NonZero;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

pub(crate) use aside::{free_place, move_to};
pub(crate) use charges::{check_forecast, describe_forecast};
pub(crate) use damage::reevaluate;
pub(crate) use disk::{check_disk, describe_disk};
pub(crate) use outcome::{ComponentShare, OUTCOME_FILE, Outcome};
pub use slurm::perform_task_file;
pub use store::Store;

use crate::plan::Study;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Run,
    Report,
    /// Nothing is written.
    DryRun,
}

/// What one call of `compare` is to do.
#[derive(Clone, Copy)]
pub struct Call {
    pub purpose: Purpose,
    /// Whether a result counts even if another build of the program, or of an installed program or package, made it.
    pub any_build: bool,
    /// Whether a starved run is to be done again.
    pub repeats_starved: bool,
}

/// What the user may want to hear while a study runs.
pub enum Event {
    Progress { done: usize, total: usize, time_left: Option<Duration> },
    Notice(String),
}

#[derive(Clone, Copy)]
pub enum Executor {
    /// With no number of `jobs`, as many runs go at once as fit the cores.
    Local {
        jobs: Option<NonZero<usize>>,
    },
    Slurm {
        waits: bool,
    },
}

impl Executor {
    /// Does the runs that `store` lacks, until `cancel` is set. Returns how many are left in a cluster's queue.
    pub fn execute(
        mut self,
        study: &mut Study,
        store: &Store,
        cancel: &AtomicBool,
        tell: &mut dyn FnMut(Event),
    ) -> Result<usize, String> {
        store.keep_instances(study)?;
        tell(Event::Notice(store.describe_missing(study)?));
        let mut queued = self.perform_due(study, store, cancel, tell)?;
        // The controls of a QUBO solver may have waited to see how many reads it makes.
        if study.plan_again().map_err(|error| error.to_string())? {
            if store.call.any_build {
                study.take_stored_controls(true);
            }
            queued += self.perform_due(study, store, cancel, tell)?;
        }
        if store.call.repeats_starved {
            return Ok(queued);
        }
        let mut starved = 0;
        for task in study.tasks_mut() {
            task.is_deferred = task.command.is_empty()
                || !store.find(task)?.is_some_and(|(_, outcome)| store.repeats(task, &outcome));
            starved += usize::from(!task.is_deferred);
        }
        if starved > 0 {
            tell(Event::Notice(format!("{starved} runs were starved of CPU time, and are done once more")));
            // Too many runs at once may have been the cause.
            if let Self::Local { jobs } = &mut self {
                jobs.take_if(|jobs| jobs.get() > 1);
            }
            queued += self.perform_due(study, store, cancel, tell)?;
        }
        Ok(queued)
    }

    fn perform_due(
        self,
        study: &Study,
        store: &Store,
        cancel: &AtomicBool,
        tell: &mut dyn FnMut(Event),
    ) -> Result<usize, String> {
        store.make_room(study)?;
        let (queued, remark) = match self {
            Self::Local { jobs } => {
                let (cores, threads) =
                    (std::thread::available_parallelism().map_or(1, NonZero::get), study.threads());
                let jobs = jobs.map_or((cores / threads).max(1), NonZero::get);
                let busy = jobs.saturating_mul(threads);
                if busy > cores {
                    log::warn!("{busy} threads will share {cores} cores, so time limits buy less");
                }
                let ran = local::run_locally(study, store, jobs, cancel, tell);
                (ran.map(|()| 0), "the finished runs are saved")
            }
            Self::Slurm { waits } => {
                (slurm::run_on_slurm(study, store, waits, cancel, tell), "the jobs stay in the queue")
            }
        };
        match cancel.load(Ordering::Relaxed) {
            true => Err(format!("interrupted; {remark}, and the same command goes on from there")),
            false => queued,
        }
    }
}
