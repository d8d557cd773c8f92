//! Solvers side by side: how often each is called, and which energy they are all measured against.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use bittp_core::plugin::PluginError;
use bittp_core::plugin::host::Charges;
use bittp_files::InputError;
use bittp_runner::summary::check_cap;
use bittp_runner::{MOST_READS, SOLVER_CONTROLS};

use super::calls::{Attempt, Enough, Pass};
use super::folder::{INDEX_FILE, Window};
use super::solver::PreparedSolver;

/// With no time limit, a solver is called until a time to solution can be estimated.
const USUAL_READS: Enough = Enough::Reads(100, Duration::from_secs(1));
/// Times that differ by less than this factor count as equal.
pub const EQUAL_TIME: f64 = 1.25;
/// The chance of success that the time to solution is for.
const SURENESS: f64 = 0.99;

pub struct Trial {
    pub(super) windows: Vec<Window>,
    pub(super) solvers: Vec<PreparedSolver>,
    pub(super) controls: Vec<PreparedSolver>,
    pub(super) time_limit: Option<f64>,
    /// For each window: the stored best energy, or a lower one that was found.
    pub(super) best: Vec<f64>,
}

impl Trial {
    /// Solvers of one name are numbered. Those that are paid for share the least of their caps on charges.
    pub fn new(
        windows: Vec<Window>,
        mut solvers: Vec<PreparedSolver>,
        time_limit: Option<f64>,
    ) -> Result<Self, InputError> {
        if let Some(secs) = time_limit.filter(|secs| !(1e-4..=1e6).contains(secs)) {
            return Err(InputError::new(
                "the time limit",
                format!("{secs} is out of range"),
                "use 0.0001 to 1000000 seconds",
            ));
        }
        let names = Vec::from_iter(solvers.iter().map(|solver| solver.name.replace(char::is_control, " ")));
        for (index, (solver, name)) in solvers.iter_mut().zip(&names).enumerate() {
            let is_shared = names.iter().filter(|&other| other == name).count() > 1;
            solver.name = if is_shared { format!("{name} #{}", index + 1) } else { name.clone() };
        }
        if let Some(cap) = solvers.iter().filter_map(|solver| solver.charge_cap_secs).reduce(f64::min) {
            check_cap(solvers.iter().map(|solver| solver.least_charge_secs(&windows)).sum(), cap)?;
            let shared = Arc::new(Charges::new(cap));
            solvers
                .iter_mut()
                .filter(|solver| solver.is_paid())
                .for_each(|solver| solver.charges = shared.clone());
        }
        let best = windows.iter().map(|window| window.best_energy).collect();
        Ok(Self { windows, solvers, controls: Vec::new(), time_limit, best })
    }

    /// Only one call runs at a time. `show` hears how much of a pass over the windows is done.
    pub fn run(&mut self, cancel: &AtomicBool, show: &mut dyn FnMut(f64, &str)) -> Result<(), PluginError> {
        let (is_timed, windows, solvers) = (self.is_timed(), &self.windows, &mut self.solvers);
        let total = windows.len();
        let show = &mut |name: &str, done| {
            show(done as f64 / total as f64, &format!("{name}: {done} of {total} windows"))
        };
        let (pass, mut limits) = (&mut Pass { windows, cancel, show }, vec![self.time_limit; total]);
        let raise_to = |limits: &mut [Option<f64>], solver: &PreparedSolver| {
            for (limit, attempt) in limits.iter_mut().zip(&solver.outcome.attempts) {
                *limit = limit.iter().copied().chain(attempt.map(|one| one.seconds)).reduce(f64::max);
            }
        };
        // One that is paid for gets one call, so the others get the time of that.
        let (paid, mut free): (Vec<_>, Vec<_>) = solvers.iter_mut().partition(|solver| solver.is_paid());
        for solver in paid {
            solver.call_once(pass, &limits);
            raise_to(&mut limits, solver);
        }
        for solver in &mut free {
            solver.call_once(pass, &limits);
            if !solver.has_given_reads && limits.iter().all(Option::is_none) {
                solver.call_again(pass, |_| USUAL_READS);
            }
        }
        // No call can be cut short, so a window's time is at least that of the slowest.
        free.iter().for_each(|solver| raise_to(&mut limits, solver));
        for solver in free.iter_mut().filter(|_| is_timed) {
            solver.call_again(pass, |index| Enough::Seconds(limits[index].unwrap_or(0.0)));
        }

        let reads = solvers.iter().map(mean_reads).max().unwrap_or(1).clamp(1, MOST_READS as u64);
        limits.iter_mut().filter(|_| !is_timed).for_each(|limit| *limit = None);
        for control in SOLVER_CONTROLS {
            let mut control = PreparedSolver::control(control, reads, solvers[0].seed)?;
            control.call_once(pass, &limits);
            self.controls.push(control);
        }
        for (index, window) in self.windows.iter().enumerate() {
            let found =
                self.solvers.iter().chain(&self.controls).filter_map(|one| one.outcome.attempts[index]);
            let lower =
                found.map(|one| one.least).filter(|&least| least < window.best_energy - window.resolution);
            self.best[index] = lower.fold(window.best_energy, f64::min);
        }
        Ok(())
    }

    /// Whether its solvers get the same time, and not a number of reads.
    pub(super) fn is_timed(&self) -> bool {
        self.solvers.len() > 1 || self.time_limit.is_some()
    }

    /// What is wrong if a solver has failed, or has gone below an energy that the index calls proven.
    pub fn fault(&self) -> Option<String> {
        let failure = self.solvers.iter().find_map(|solver| solver.outcome.failure.clone());
        let refuted =
            (0..self.windows.len()).find(|&index| self.windows[index].is_proven && self.is_beaten(index));
        let false_proof = refuted.map(|index| {
            let Window { file, best_energy, .. } = &self.windows[index];
            format!(
                "{file} has a state below {best_energy}, which {INDEX_FILE} calls its proven best energy, so the figures do not hold; export the windows again"
            )
        });
        let idle = self.solvers.iter().find(|solver| solver.outcome.attempts.iter().all(Option::is_none));
        failure
            .or(false_proof)
            .or(idle.map(|solver| format!("`{}` answered none of the windows", solver.name)))
    }

    /// Whether an energy below the stored one was found.
    pub(super) fn is_beaten(&self, index: usize) -> bool {
        self.best[index] < self.windows[index].best_energy
    }

    pub(super) fn measure(&self, solver: &PreparedSolver, index: usize) -> Option<Measured> {
        let (attempt, window, best) =
            (solver.outcome.attempts[index]?, &self.windows[index], self.best[index]);
        let is_solved = attempt.least <= best + window.resolution;
        let chance = if is_solved { attempt.hits as f64 / attempt.reads as f64 } else { 0.0 };
        let repeats = ((1.0 - SURENESS).ln() / (1.0 - chance).ln()).max(1.0);
        Some(Measured {
            attempt,
            chance,
            gap: if is_solved {
                0.0
            } else {
                (attempt.least - best) / (window.mean_energy - best).max(window.resolution)
            },
            time_to_solution: if is_solved {
                attempt.seconds / attempt.reads as f64 * repeats
            } else {
                f64::INFINITY
            },
            is_new_best: is_solved && self.is_beaten(index),
        })
    }
}

/// An attempt, against its window's best energy.
#[derive(Clone, Copy)]
pub struct Measured {
    pub attempt: Attempt,
    /// The share of its reads that have that energy.
    pub chance: f64,
    /// How far its best read lies above it: 0 at the best energy, and 1 at the mean energy of random bits.
    pub gap: f64,
    pub time_to_solution: f64,
    /// Whether it has reached an energy below the stored one, and none found is lower.
    pub is_new_best: bool,
}

/// For each window that it has answered.
pub fn mean_reads(solver: &PreparedSolver) -> u64 {
    let answered = solver.outcome.attempts.iter().flatten();
    answered.clone().map(|one| one.reads).sum::<u64>().div_ceil(answered.count().max(1) as u64)
}
