//! The loop of rounds: scalarizer, then sampler and refiners in parallel, then archive.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::history::History;
use super::ledger::{Failure, Ledger, SCALARIZER, credit_finders};
use super::schedule::{derive_seed, solve_round};
use super::{Budget, Config, Ending, FrontRecord, Keep, KnapsackRecord, Limits, Monitor, RunRecord};
use crate::plugin::{ParetoArchive, PluginError, Round, RunState, Scalarizer, Workbench, check_round};
use crate::problem::{Evaluated, Instance, Objectives};
use crate::quality::{Bounds, Front, select_points};

/// Streams of random numbers that no subproblem's index can reach.
pub(super) const SCALARIZER_STREAM: u64 = u64::MAX;
const ARCHIVE_STREAM: u64 = u64::MAX - 1;

/// What the host adds to a config.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// When the clock of a time limit started.
    pub started: Instant,
    /// The part of a time limit that the host keeps for writing the results.
    pub reserve: Duration,
    /// Set it to end the run with the front so far.
    pub cancel: Arc<AtomicBool>,
    /// Solutions of this instance to go on from.
    pub starts: Vec<Evaluated>,
    /// Keep a clone to look into the run from another thread.
    pub monitor: Monitor,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            started: Instant::now(),
            reserve: Duration::ZERO,
            cancel: Arc::default(),
            starts: Vec::new(),
            monitor: Monitor::default(),
        }
    }
}

/// The state of a run after a round.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The number of rounds done.
    pub rounds: u64,
    /// The archive's solutions, before the cap on points.
    pub front: &'a Front<Evaluated>,
}

/// The result of a run, however it ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOutput {
    /// The points to report.
    pub front: Front<Evaluated>,
    /// How they came about.
    pub record: RunRecord,
    /// The seconds and the points behind each entry of [`RunRecord::progress`].
    pub history: Vec<(f64, Front<Objectives>)>,
}

/// Solves `instance`, calling `observe` after each round.
///
/// An error means that nothing was run. Once work has started, a failure is an [`Ending`] beside the front so far.
pub fn run(
    instance: &Instance,
    config: &Config,
    options: RunOptions,
    observe: &mut (dyn FnMut(Progress) + Send),
) -> Result<RunOutput, PluginError> {
    let config = &config.prepared(Some(instance))?;
    let limits = Limits::new(config, instance);
    let resolved_config = serde_json::to_value(limits.apply_to(config))?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(limits.threads).build()?;

    let mut bench = Workbench::new(instance);
    bench.cancel = options.cancel;
    bench.max_points = limits.max_points;
    bench.keeps_offers = config.front.keep == Keep::All;
    bench.deadline = limits.time_limit.map(|limit| options.started + limit.saturating_sub(options.reserve));
    bench.shows_clock = matches!(limits.budget, Budget::Time(_));
    let mut run = Run {
        instance,
        config,
        limits,
        started: options.started,
        bench,
        scalarizer: config.scalarizer.clone(),
        archive: config.archive.clone(),
        ledger: Ledger::new(config, &options.monitor),
        monitor: options.monitor,
        history: History::default(),
        rounds: 0,
        front: Front::default(),
        results: Vec::new(),
        starts: Vec::new(),
    };
    Ok(pool.install(|| {
        let record = RunRecord::begun(instance, resolved_config, run.ledger.accounts.clone());
        run.monitor.begin(record.clone(), run.started, limits.max_points, config.front.bounds);
        let ending = run.all_rounds(options.starts, observe);
        run.conclude(ending, record)
    }))
}

struct Run<'a> {
    instance: &'a Instance,
    config: &'a Config,
    limits: Limits,
    started: Instant,
    bench: Workbench<'a>,
    scalarizer: Box<dyn Scalarizer>,
    archive: Box<dyn ParetoArchive>,
    ledger: Ledger,
    monitor: Monitor,
    history: History,
    rounds: u64,
    front: Front<Evaluated>,
    results: Vec<Vec<Evaluated>>,
    /// Held apart from the archive, so that no archive can make a run end worse than it began.
    starts: Vec<Evaluated>,
}

impl Run<'_> {
    fn all_rounds(
        &mut self,
        starts: Vec<Evaluated>,
        observe: &mut dyn FnMut(Progress),
    ) -> Result<Ending, Failure> {
        // Starts are evaluated again: they may come from another instance, or name another run's finders.
        let starts = starts.iter().map(|start| self.instance.evaluate(start.solution().clone()));
        let foreign = |invalid| Failure(format!("a starting solution does not fit the instance: {invalid}"));
        self.starts = starts.collect::<Result<_, _>>().map_err(foreign)?;
        self.monitor.set_starts(&self.starts);
        self.merge(self.starts.clone())?;
        loop {
            let round = self.next_round()?;
            if round.subproblems.is_empty() {
                return Ok(Ending::Finished);
            }
            self.play(&round)?;
            observe(Progress { rounds: self.rounds, front: &self.front });
            if self.bench.is_cancelled() {
                return Ok(Ending::Interrupted);
            } else if let Some(message) = self.bench.stop_reason.get().cloned() {
                return Ok(Ending::Stopped { message });
            } else if self.bench.is_ending() {
                return Ok(Ending::TimeLimit);
            } else if self.limits.budget == Budget::Rounds(self.rounds) {
                return Ok(Ending::Rounds);
            }
            let seconds = self.started.elapsed().as_secs_f64();
            if self.history.wants_snapshot(seconds) {
                let points = select_points(&self.bench.known, self.limits.max_points, self.instance);
                self.history.add_snapshot(seconds, self.rounds, points);
            }
        }
    }

    fn next_round(&mut self) -> Result<Round, Failure> {
        let (progress, parallelism) = match self.limits.budget {
            Budget::Rounds(rounds) => (self.rounds as f64 / rounds as f64, 1),
            Budget::Time(limit) => {
                (self.started.elapsed().div_duration_f64(limit).min(1.0), self.limits.threads)
            }
        };
        let state = RunState {
            round: self.rounds,
            progress,
            parallelism,
            front: &self.front,
            results: &self.results,
        };
        let mut context = self.bench.context(derive_seed(self.config.seed, self.rounds, SCALARIZER_STREAM));
        let round = self
            .ledger
            .call(SCALARIZER, &mut context, |context| self.scalarizer.next_round(&state, context))?;
        if !context.offers.is_empty() {
            self.merge(context.offers.into_iter().collect())?;
        }
        check_round(&round, self.instance).map_err(|deed| self.ledger.blame(SCALARIZER, deed))?;
        Ok(round)
    }

    fn play(&mut self, round: &Round) -> Result<(), Failure> {
        let end = self.bench.shown_deadline().map(|deadline| {
            deadline.min(Instant::now() + (deadline - self.started).mul_f64(round.time_share.min(1.0)))
        });
        let outcomes =
            solve_round(self.config, &self.bench, &self.monitor, self.rounds, &round.subproblems, end);
        self.history.add_round(self.rounds, &round.subproblems, &outcomes);
        self.rounds += 1;

        let (mut candidates, mut failure) = (Vec::new(), None);
        self.results.clear();
        for outcome in outcomes {
            let mut solutions = Vec::new();
            if let Some(outcome) = outcome {
                self.ledger.absorb(&outcome.ledger);
                failure = failure.or(outcome.failure);
                candidates.extend(outcome.candidates);
                solutions.extend(outcome.best.into_iter().chain(outcome.alternatives));
            }
            self.results.push(solutions);
        }
        self.merge(candidates)?;
        failure.map_or(Ok(()), Err)
    }

    fn merge(&mut self, candidates: Vec<Evaluated>) -> Result<(), Failure> {
        let mut context = self.bench.context(derive_seed(self.config.seed, self.rounds, ARCHIVE_STREAM));
        let mut finders = Vec::new();
        let held = self.ledger.call(self.ledger.archive(), &mut context, |context| {
            for candidate in &candidates {
                if self.archive.offer(candidate.clone(), context)? {
                    finders.extend(candidate.finder);
                }
            }
            self.archive.solutions(context)
        });
        finders.into_iter().for_each(|finder| self.ledger.accounts[finder as usize].archive_entries += 1);
        self.front = match &held {
            Ok(held) => held.iter().cloned().collect(),
            Err(_) => self.front.iter().cloned().chain(candidates).collect(),
        };
        self.bench.known = self.front.iter().map(Evaluated::objectives).collect();
        self.monitor.set_front(&self.front, self.rounds, &self.ledger.accounts);
        held.map(drop)
    }

    fn conclude(mut self, mut ending: Result<Ending, Failure>, begun: RunRecord) -> RunOutput {
        let held = self.front.len();
        if ending.is_ok() {
            let mut context =
                self.bench.context(derive_seed(self.config.seed, self.rounds + 1, ARCHIVE_STREAM));
            match self
                .ledger
                .call(self.ledger.archive(), &mut context, |context| self.archive.finish(context))
            {
                Ok(chosen) => self.front = chosen.into_iter().collect(),
                Err(failure) => ending = Err(failure),
            }
        }
        let all: Front<Evaluated> = self.starts.iter().chain(self.front.iter()).cloned().collect();
        let (front, held) = (select_points(&all, self.limits.max_points, self.instance), held.max(all.len()));
        credit_finders(&mut self.ledger.accounts, &front);
        let seconds = self.started.elapsed().as_secs_f64();
        let points: Front<Objectives> = front.iter().map(Evaluated::objectives).collect();
        self.history.add_snapshot(seconds, self.rounds, points);
        let bounds = self.config.front.bounds.or(Bounds::of(&front));
        let outside = self.config.front.bounds.and_then(|bounds| bounds.describe_outside(&front));
        outside.iter().for_each(|sentence| log::warn!("{sentence}"));

        let record = RunRecord {
            ending: ending.unwrap_or_else(|Failure(message)| Ending::Failed { message }),
            seconds,
            rounds: self.rounds,
            front: FrontRecord::of(&front, held, bounds, self.instance),
            knapsack: self.bench.knapsack_if_known().map(|optimum| KnapsackRecord {
                profit: optimum.profit,
                upper_bound: optimum.upper_bound,
                proven: optimum.is_proven(),
            }),
            notes: self.bench.notes().into_iter().chain(outside).collect(),
            components: self.ledger.accounts,
            progress: self.history.progress(bounds),
            subproblems: self.history.subproblems,
            subproblems_omitted: self.history.subproblems_omitted,
            ..begun
        };
        RunOutput {
            front,
            record,
            history: self
                .history
                .snapshots
                .into_iter()
                .map(|(seconds, _, points)| (seconds, points))
                .collect(),
        }
    }
}
