//! A solver's calls on windows, and their timing.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use bittp_core::plugin::host::Price;
use bittp_core::plugin::{Context, Cost, PluginError};
use bittp_core::problem::Qubo;
use bittp_run::DetachedCall;

use super::folder::{Window, read_qubo};
use super::solver::{PreparedSolver, size_class};

/// What a solver has made of one window, in all its calls.
#[derive(Clone, Copy)]
pub struct Attempt {
    /// The least energy, and the reads that have it.
    pub least: f64,
    pub hits: u64,
    pub reads: u64,
    /// What a remote solver or a plugin reports, or else the wall time. In a bundle, each window has an equal share.
    pub seconds: f64,
    /// The time that it had. That is more if its last call did not fit.
    pub allowed: f64,
}

impl Attempt {
    fn and(self, other: Self, resolution: f64) -> Self {
        let least = self.least.min(other.least);
        let hits = [self, other].map(|one| if one.least <= least + resolution { one.hits } else { 0 });
        let seconds = self.seconds + other.seconds;
        Self { least, hits: hits[0] + hits[1], reads: self.reads + other.reads, seconds, allowed: seconds }
    }
}

#[derive(Default)]
pub struct Outcome {
    /// For each window. None if it was not answered.
    pub attempts: Vec<Option<Attempt>>,
    pub cost: Cost,
    pub notes: Vec<String>,
    /// Why it stopped, if that was the cap on charges.
    pub stop_at_cap: Option<String>,
    /// Why it ended early, unless it was cancelled or merely gave no more samples.
    pub failure: Option<String>,
    /// Of the last call that followed the first on a window. It tells their seeds apart.
    later_calls: u64,
}

/// What a trial hands to each pass of a solver over the windows.
pub struct Pass<'a> {
    pub windows: &'a [Window],
    pub cancel: &'a AtomicBool,
    /// It hears the solver's name, and how many windows are done.
    pub show: &'a mut dyn FnMut(&str, usize),
}

/// When a solver has been called often enough on a window.
#[derive(Clone, Copy)]
pub enum Enough {
    /// After so many reads, or so much wall time.
    Reads(u64, Duration),
    /// After so many seconds. A call that ends later does not count.
    Seconds(f64),
}

/// A call may end this share of the window's time too late, since a solver looks at the clock only now and then.
const LEEWAY: f64 = 0.05;
/// Passing a QUBO to a plugin is not counted, but the wall time may be no more than so many times the window's time.
const MOST_OVERHEAD: f64 = 10.0;

impl PreparedSolver {
    /// Calls it once for each window or bundle, within any of the `limits`, until it fails or gives no sample, as at its cap on charges.
    pub(super) fn call_once(&mut self, pass: &mut Pass, limits: &[Option<f64>]) {
        let (windows, mut most) = (pass.windows, usize::MAX);
        self.in_pass(pass, |solver, calls, index| {
            if index == 0 {
                let ask = |context: &mut Context| {
                    context.within_cap(Price::Secs(0.0), |context| solver.solver.max_variables(context))
                };
                most = calls.run(0, ask).0.transpose()?.unwrap_or(usize::MAX);
            }
            if index < solver.outcome.attempts.len() {
                return Ok(true);
            } else if windows[index].variables > most {
                calls
                    .bench
                    .context(0)
                    .note(format!("the solver takes {most} variables, so larger windows are left out"));
                solver.outcome.attempts.push(None);
                return Ok(true);
            }
            let is_alike =
                |other: &&Window| size_class(other) == size_class(&windows[index]) && other.variables <= most;
            let alike = windows[index..].iter().take(solver.bundle).take_while(is_alike);
            let mut qubos: Vec<Qubo> =
                alike.map(|window| read_qubo(&window.path)).collect::<Result<_, _>>()?;
            if let Some(size) = qubos.iter().map(Qubo::variable_count).max().filter(|_| qubos.len() > 1) {
                let taken = calls
                    .run(0, |context| solver.solver.bundle_size(size.max(1), solver.bundle, context))
                    .0?;
                qubos.truncate(taken.max(1));
            }
            // The same command draws the same numbers, and so finds its jobs in the journal.
            let seed = solver.seed.wrapping_shl(32).wrapping_add(index as u64);
            let limit = limits[index].map(|secs| secs * qubos.len() as f64);
            let attempts = solver.call(calls, &qubos, &windows[index..], limit, seed)?;
            let goes_on = attempts.iter().all(Option::is_some);
            solver.outcome.attempts.extend(attempts);
            Ok(goes_on)
        });
        self.outcome.attempts.resize(windows.len(), None);
    }

    /// Calls it again on each window that it has answered, until that has had `enough`.
    pub(super) fn call_again(&mut self, pass: &mut Pass, enough: impl Fn(usize) -> Enough) {
        let (windows, cancel) = (pass.windows, pass.cancel);
        self.in_pass(pass, |solver, calls, index| {
            let Some(mut attempt) = solver.outcome.attempts[index] else { return Ok(true) };
            let (qubo, began) = ([read_qubo(&windows[index].path)?], Instant::now());
            while !solver.is_paid() && !cancel.load(Ordering::Relaxed) {
                let (left, spare) = match enough(index) {
                    Enough::Reads(reads, most) if attempt.reads < reads && began.elapsed() < most => {
                        (None, 0.0)
                    }
                    Enough::Seconds(secs)
                        if attempt.seconds < secs && began.elapsed().as_secs_f64() < MOST_OVERHEAD * secs =>
                    {
                        (Some(secs - attempt.seconds), LEEWAY * secs)
                    }
                    _ => break,
                };
                solver.outcome.later_calls += 1;
                let seed = !solver.seed.wrapping_shl(32) ^ solver.outcome.later_calls;
                let Some(more) = solver.call(calls, &qubo, &windows[index..], left, seed)?[0] else { break };
                if let Some(left) = left.filter(|left| more.seconds > left + spare) {
                    attempt.allowed = attempt.seconds + left;
                    solver.outcome.attempts[index] = Some(attempt);
                    break;
                }
                attempt = attempt.and(more, windows[index].resolution);
                solver.outcome.attempts[index] = Some(attempt);
            }
            Ok(true)
        });
    }

    /// Does `work` for each window, for as long as it asks for more.
    fn in_pass(
        &mut self,
        Pass { windows, cancel, show }: &mut Pass,
        mut work: impl FnMut(&mut Self, &DetachedCall, usize) -> Result<bool, PluginError>,
    ) {
        let (instance, cancel) = (self.instance.clone(), *cancel);
        let mut calls = DetachedCall::new(&instance, None);
        (calls.bench.charges, calls.bench.max_points) = (self.charges.clone(), 1);
        let bench = &calls.bench;
        std::thread::scope(|scope| {
            // The watcher ends when the sender is dropped, which even a panic does.
            let (_under_way, ended) = channel::<()>();
            scope.spawn(move || {
                let goes_on =
                    || ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout);
                while !cancel.load(Ordering::Relaxed) && goes_on() {}
                bench.cancel.store(true, Ordering::Relaxed);
            });
            for (index, window) in windows.iter().enumerate() {
                if self.outcome.failure.is_some() || cancel.load(Ordering::Relaxed) {
                    break;
                }
                match work(self, &calls, index) {
                    Ok(true) => show(&self.name, index + 1),
                    Ok(false) => break,
                    Err(error) => {
                        self.outcome.failure =
                            Some(format!("`{}` failed on {}: {error}", self.name, window.file))
                    }
                }
            }
        });
        let new = Vec::from_iter(bench.notes().into_iter().filter(|note| !self.outcome.notes.contains(note)));
        self.outcome.notes.extend(new);
        self.outcome.stop_at_cap = self.outcome.stop_at_cap.take().or(bench.stop_at_cap());
    }

    /// One call for `qubos`, which are those of the first `windows`. An entry is None if it has no sample.
    fn call(
        &mut self,
        calls: &DetachedCall,
        qubos: &[Qubo],
        windows: &[Window],
        limit: Option<f64>,
        seed: u64,
    ) -> Result<Vec<Option<Attempt>>, PluginError> {
        let solve = |context: &mut Context| match qubos {
            [only] => Ok(vec![self.solver.solve(only, context)?]),
            several => self.solver.solve_bundle(several, context),
        };
        let (limit, began) =
            (limit.filter(|_| self.charge_cap_secs.is_none()).map(Duration::from_secs_f64), Instant::now());
        let (answers, counts) =
            calls.run_for(limit, seed, |context| context.within_cap(Price::Secs(0.0), solve));
        let reported = Some(counts.cost.run_secs).filter(|&secs| secs > 0.0).or(counts.work_secs);
        let seconds = reported.unwrap_or(began.elapsed().as_secs_f64()) / qubos.len() as f64;
        self.outcome.cost += counts.cost;
        let answers = answers.unwrap_or_else(|| Ok(vec![Vec::new(); qubos.len()]))?;
        let fit = |(qubo, states): (&Qubo, &Vec<Vec<bool>>)| {
            states.iter().all(|bits| bits.len() == qubo.variable_count())
        };
        if answers.len() != qubos.len() || !qubos.iter().zip(&answers).all(fit) {
            return Err("it did not give a bit for each variable".into());
        }
        let attempt = |((qubo, window), states): ((&Qubo, &Window), Vec<Vec<bool>>)| {
            let energies = Vec::from_iter(states.iter().map(|bits| qubo.energy(bits)));
            let least = energies.iter().copied().reduce(f64::min)?;
            let hits = energies.iter().filter(|&&energy| energy <= least + window.resolution).count() as u64;
            Some(Attempt { least, hits, reads: energies.len() as u64, seconds, allowed: seconds })
        };
        Ok(qubos.iter().zip(windows).zip(answers).map(attempt).collect())
    }
}
