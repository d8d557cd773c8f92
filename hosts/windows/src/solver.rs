//! One solver's attempt at a folder of windows.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use bittp_config::Config;
use bittp_core::plugin::host::{AnyComponent, Charges, Price};
use bittp_core::plugin::{Context, Cost, Kind, Plan, PluginError, QuboSolver, Refusal};
use bittp_core::problem::{Instance, Qubo, Thief};
use bittp_files::InputError;
use bittp_run::DetachedCall;
use bittp_runner::{MOST_READS, SOLVER_CONTROLS, SolverControl};
use serde_json::{Value, json};

use super::folder::{Window, read_qubo};

/// A prepared solver.
pub struct PreparedSolver {
    pub name: String,
    solver: Box<dyn QuboSolver>,
    bundle: usize,
    seed: u64,
    charges: Arc<Charges>,
    /// A context needs one, though a QUBO solver never looks at it.
    instance: Instance,
}

/// What a solver made of one window.
pub struct Attempt {
    pub energies: Vec<f64>,
    /// Its share of the call's time: what a remote solver reports, or else the wall time.
    pub seconds: f64,
}

#[derive(Default)]
pub struct SolverResults {
    pub name: String,
    /// For each window. None if it was not answered.
    pub(super) attempts: Vec<Option<Attempt>>,
    pub cost: Cost,
    pub notes: Vec<String>,
    /// Why it stopped, if that was the cap on charges.
    pub stop_at_cap: Option<String>,
    /// Why it ended early, unless it was cancelled or merely gave no more samples.
    pub failure: Option<String>,
}

impl PreparedSolver {
    /// The solver of the config's sampler. `source` names the config, and its paths start from `folder`.
    pub fn of(config: &Config, source: &str, folder: Option<&Path>) -> Result<Self, InputError> {
        let wrong = |cause: &str, fix: &str| InputError::new(source, cause, fix);
        let sampler = json!(config.sampler);
        let child = config.sampler.children().into_iter().find(|child| child.kind == Kind::QuboSolver);
        let Some((table, child)) =
            child.and_then(|child| Some((sampler[&child.key].as_object()?.clone(), child)))
        else {
            let fix = "use the sampler `qubo`, with yours as `sampler.solver`";
            return Err(wrong("its sampler has no QUBO solver", fix));
        };
        let bundle = sampler["bundle"].as_u64().unwrap_or(1) as usize;
        let charges = Charges::new(config.charge_cap_secs()).into();
        let prepared = Self::new(child.label, &child.name, table.into(), bundle, config.seed, folder);
        prepared.map(|prepared| Self { charges, ..prepared }).map_err(|error| {
            wrong(&format!("sampler.{}.{error}", child.key), "correct that, and repeat the command")
        })
    }

    /// The four controls, each with so many `reads`.
    pub fn controls(reads: usize, seed: u64) -> Result<Vec<Self>, PluginError> {
        let control = |SolverControl { name, solver, start, .. }| {
            let mut options = json!({ "reads": reads.clamp(1, MOST_READS as usize) });
            start.inspect(|&start| options["start"] = start.into());
            Self::new(name.to_owned(), solver, options, 1, seed, None)
        };
        SOLVER_CONTROLS.into_iter().map(control).collect()
    }

    fn new(
        name: String,
        kind: &str,
        options: Value,
        bundle: usize,
        seed: u64,
        folder: Option<&Path>,
    ) -> Result<Self, PluginError> {
        let thief = Thief { capacity: 0, min_speed: 1.0, max_speed: 1.0 };
        let instance = Instance::with_distances(1, |_, _| 0, Vec::new(), thief)?;
        let mut options = options.as_object().cloned().unwrap_or_default();
        options.shift_remove("type");
        let (mut component, mut plan) =
            (AnyComponent::configured(Kind::QuboSolver, kind, options)?, Plan::default());
        (plan.instance, plan.config_folder) = (Some(&instance), folder);
        component.check_and_prepare(&plan)?;
        let AnyComponent::QuboSolver(solver) = component else {
            return Err(Refusal::new("type", "is no QUBO solver", "name one").into());
        };
        Ok(Self { name, solver, bundle, seed, charges: Arc::default(), instance })
    }

    /// The forecast for the `windows`, if every bundle is as full as it may be.
    pub fn least_charge_secs(&self, windows: &[Window]) -> f64 {
        let alike = windows.chunk_by(|a, b| size_class(a) == size_class(b));
        let jobs = alike.flat_map(|alike| alike.chunks(self.bundle)).filter_map(|job| {
            self.solver.estimate_bundle(job.iter().map(|window| window.variables).min()?, job.len())
        });
        jobs.map(|job| job.solver_secs).sum()
    }

    /// Goes through the windows until the solver fails or gives no sample, as at its cap on charges, or `cancel` is set. `show` hears how many are done.
    pub fn attempt(
        mut self,
        windows: &[Window],
        cancel: &AtomicBool,
        show: &mut dyn FnMut(usize),
    ) -> SolverResults {
        let instance = self.instance.clone();
        let mut detached = DetachedCall::new(&instance, None);
        (detached.bench.charges, detached.bench.max_points) = (self.charges.clone(), 1);
        let bench = &detached.bench;
        let mut trial = SolverResults { name: self.name.clone(), ..SolverResults::default() };
        std::thread::scope(|scope| {
            // The watcher ends when the sender is dropped, which even a panic does.
            let (_under_way, ended) = channel::<()>();
            scope.spawn(move || {
                let goes_on =
                    || ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout);
                while !cancel.load(Ordering::Relaxed) && goes_on() {}
                bench.cancel.store(true, Ordering::Relaxed);
            });
            let mut goes_on = true;
            while goes_on && trial.attempts.len() < windows.len() && !cancel.load(Ordering::Relaxed) {
                let rest = &windows[trial.attempts.len()..];
                // The same command draws the same numbers, and so finds its jobs in the journal.
                let seed = self.seed.wrapping_shl(32).wrapping_add(trial.attempts.len() as u64);
                let (answer, counts) = detached.run(seed, |context| {
                    context.within_cap(Price::Secs(0.0), |context| self.next_job(rest, context))
                });
                let Some(answer) = answer else { break };
                trial.cost += counts.cost;
                trial.notes = bench.notes();
                match answer {
                    Ok(attempts) => {
                        let share = counts.cost.run_secs / attempts.len() as f64;
                        for mut attempt in attempts {
                            goes_on &= attempt.take_if(|one| one.energies.is_empty()).is_none();
                            if let Some(one) = attempt.as_mut().filter(|_| counts.cost.run_secs > 0.0) {
                                one.seconds = share;
                            }
                            trial.attempts.push(attempt);
                        }
                    }
                    Err(error) => {
                        (goes_on, trial.failure) =
                            (false, Some(format!("`{}` failed on {}: {error}", self.name, rest[0].file)))
                    }
                }
                show(trial.attempts.len());
            }
        });
        trial.stop_at_cap = bench.stop_at_cap();
        trial.attempts.resize_with(windows.len(), || None);
        trial
    }

    /// Solves the first of `windows`, in a bundle with those after it that are about its size. One that is too large gives None.
    fn next_job(
        &mut self,
        windows: &[Window],
        context: &mut Context,
    ) -> Result<Vec<Option<Attempt>>, PluginError> {
        let most = self.solver.max_variables(context)?;
        if windows[0].variables > most {
            context.note(format!("the solver takes {most} variables, so larger windows are left out"));
            return Ok(vec![None]);
        }
        let is_alike =
            |other: &&Window| size_class(other) == size_class(&windows[0]) && other.variables <= most;
        let alike = windows.iter().take(self.bundle).take_while(is_alike);
        let mut qubos: Vec<Qubo> = alike.map(|window| read_qubo(&window.path)).collect::<Result<_, _>>()?;
        if let Some(size) = qubos.iter().map(Qubo::variable_count).max().filter(|_| qubos.len() > 1) {
            qubos.truncate(self.solver.bundle_size(size.max(1), self.bundle, context)?.max(1));
        }
        let began = Instant::now();
        let answers = match &qubos[..] {
            [only] => vec![self.solver.solve(only, context)?],
            several => self.solver.solve_bundle(several, context)?,
        };
        let seconds = began.elapsed().as_secs_f64() / qubos.len() as f64;
        let fit = |(qubo, states): (&Qubo, &Vec<Vec<bool>>)| {
            states.iter().all(|bits| bits.len() == qubo.variable_count())
        };
        if answers.len() != qubos.len() || !qubos.iter().zip(&answers).all(fit) {
            return Err("it did not give a bit for each variable".into());
        }
        let attempt = |(qubo, states): (&Qubo, Vec<Vec<bool>>)| {
            Some(Attempt { energies: states.iter().map(|bits| qubo.energy(bits)).collect(), seconds })
        };
        Ok(qubos.iter().zip(answers).map(attempt).collect())
    }
}

impl SolverResults {
    pub fn answered(&self) -> usize {
        self.attempts.iter().flatten().count()
    }

    /// For each window that it has answered, on average.
    pub fn reads(&self) -> usize {
        let reads: usize = self.attempts.iter().flatten().map(|one| one.energies.len()).sum();
        reads.div_ceil(self.answered().max(1))
    }
}

/// The least of 16, 32, 64 and so on that holds its variables.
pub fn size_class(window: &Window) -> usize {
    window.variables.next_power_of_two().max(16)
}
