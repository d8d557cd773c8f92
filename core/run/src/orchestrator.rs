//! A run from top to bottom: set-up, the loop of rounds, and the result. In a round the scalarizer names subproblems, the
//! sampler and the refiners solve them in parallel, and the archive takes what they found.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use bittp_config::{Config, Keep};
use bittp_core::plugin::host::{Charges, OwningRun, check_round, stack_bytes};
use bittp_core::plugin::{ParetoArchive, PluginError, Round, RunState, Scalarizer, Workbench};
use bittp_core::problem::{Demand, Evaluated, Instance, Objectives};
use bittp_core::quality::{Bounds, Front};
use bittp_exact::{Bound, plain_box};

use super::clock::{Clock, CpuClock};
use super::ledger::{Failure, Ledger, SCALARIZER};
use super::output::Selection;
use super::record::history::History;
use super::record::proof::Evidence;
use super::schedule::{ARCHIVE_STREAM, SCALARIZER_STREAM, derive_seed, solve_round};
use super::{Budget, Ending, KnapsackRecord, Limits, Monitor, RunOutput, RunRecord};
use crate::shared::Shared;

/// What the host adds to a config.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// When the clock of a time limit started.
    pub started: Instant,
    /// The clock of a limit on CPU time, which starts when it is made.
    #[doc(hidden)]
    pub cpu: CpuClock,
    /// The part of either limit that the host keeps for writing the results.
    pub reserve: Duration,
    /// Set it to end the run with the front so far.
    pub cancel: Arc<AtomicBool>,
    /// Solutions of this instance to go on from.
    pub starts: Vec<Evaluated>,
    /// Keep a clone to look into the run from another thread.
    pub monitor: Monitor,
    /// What a wider cap, such as a study's, leaves for the charges of this run.
    #[doc(hidden)]
    pub allowance_secs: f64,
    /// The instance's own box, if the host knows it. It only serves to measure.
    #[doc(hidden)]
    pub own_box: Option<Bounds>,
    /// What the host has left out of both clocks, for the record.
    #[doc(hidden)]
    pub startup: Option<Duration>,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            started: Instant::now(),
            cpu: CpuClock::default(),
            reserve: Duration::ZERO,
            cancel: Arc::default(),
            starts: Vec::new(),
            monitor: Monitor::default(),
            allowance_secs: f64::INFINITY,
            own_box: None,
            startup: None,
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
    let resolved_config = limits.apply_to(config).to_json()?;
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(limits.threads).stack_size(stack_bytes()).build()?;

    let (mut bench, score_ratio) = (Workbench::new(instance), config.scalarizer.score_ratio(instance));
    let evidence = Evidence::new(config.given_tour(&options.starts)?, score_ratio, options.started);
    if config.scalarizer.asks_for_proof() {
        // A run may end, or be saved, before the exact search has given a bound.
        evidence.admit(Bound::obvious(instance, evidence.tour.clone(), score_ratio));
    }
    let cpu_shared_by = limits.cpu_limit.map(|_| limits.threads as u32);
    let reserve = options.reserve / cpu_shared_by.unwrap_or(1);
    bench.end = limits.span().map(|span| options.started + span.saturating_sub(reserve));
    bench.charges = Charges::new(config.charge_cap_secs().min(options.allowance_secs)).into();
    (bench.cancel, bench.max_points) = (options.cancel, limits.max_points);
    let ledger = Ledger::new(config, &options.monitor);
    let mut run = Run {
        instance,
        config,
        limits,
        shared: Shared {
            instance,
            bench,
            clock: Clock { started: options.started, cpu: options.cpu, cpu_shared_by },
            shows_clock: !matches!(limits.budget, Budget::Rounds(_)),
            keeps_offers: config.front.keep == Keep::All,
            known: Front::default(),
            evidence: evidence.clone(),
            keys: ledger.accounts.iter().map(|account| account.key.clone()).collect(),
            witness: None,
        },
        proof_is_out_of_reach: false,
        scalarizer: config.scalarizer.clone(),
        archive: config.archive.clone(),
        blank_ledger: ledger.clone(),
        ledger,
        monitor: options.monitor,
        history: History::default(),
        rounds: 0,
        front: Front::default(),
        results: Vec::new(),
        alternatives: Vec::new(),
        selection: Selection {
            starts: Vec::new(),
            max_points: limits.max_points,
            bounds: config.front.bounds,
            measured_in: config.front.bounds.or(options.own_box).or_else(|| Some(plain_box(instance))),
            score_ratio,
            evidence,
        },
    };
    Ok(pool.install(|| {
        let mut record = RunRecord::begun(instance, resolved_config, run.ledger.accounts.clone());
        record.startup_seconds = options.startup.map(|startup| startup.as_secs_f64());
        let ending = run.begin(&options.starts, record.clone()).and_then(|()| run.all_rounds(observe));
        run.conclude(ending, record)
    }))
}

struct Run<'a> {
    instance: &'a Instance,
    config: &'a Config,
    limits: Limits,
    shared: Shared<'a>,
    proof_is_out_of_reach: bool,
    scalarizer: Box<dyn Scalarizer>,
    archive: Box<dyn ParetoArchive>,
    ledger: Ledger,
    /// Each subproblem gets a copy.
    blank_ledger: Ledger,
    monitor: Monitor,
    history: History,
    rounds: u64,
    front: Front<Evaluated>,
    results: Vec<Vec<Evaluated>>,
    alternatives: Vec<Vec<Evaluated>>,
    selection: Selection,
}

impl Run<'_> {
    fn begin(&mut self, starts: &[Evaluated], record: RunRecord) -> Result<(), Failure> {
        // Starts are evaluated again: they may come from another instance, or name another run's finders.
        let starts = starts.iter().map(|start| self.instance.evaluate(start.solution().clone()));
        let foreign = |invalid| Failure(format!("a starting solution does not fit the instance: {invalid}"));
        self.selection.starts = starts.collect::<Result<_, _>>().map_err(foreign)?;
        let (clock, charges) = (self.shared.clock.clone(), self.shared.bench.charges.clone());
        self.monitor.begin(record, clock, self.limits.span(), self.selection.clone(), charges);
        self.merge(self.selection.starts.clone())
    }

    fn all_rounds(&mut self, observe: &mut dyn FnMut(Progress)) -> Result<Ending, Failure> {
        loop {
            let round = self.next_round()?;
            if round.subproblems.is_empty() {
                let message = self.shared.bench.stop_at_cap();
                return Ok(message.map_or(Ending::Finished, |message| Ending::Stopped { message }));
            }
            self.look_ahead(&round);
            self.play(&round)?;
            observe(Progress { rounds: self.rounds, front: &self.front });
            if self.shared.bench.is_cancelled() {
                return Ok(Ending::Interrupted);
            } else if let Some(message) = self.shared.bench.stop_reason() {
                return Ok(Ending::Stopped { message });
            } else if self.shared.is_ending() {
                return Ok(Ending::TimeLimit);
            } else if self.limits.budget == Budget::Rounds(self.rounds) {
                return Ok(Ending::Rounds);
            }
            let seconds = self.shared.clock.started.elapsed().as_secs_f64();
            if self.history.wants_snapshot(seconds) {
                let points = self.selection.points(&self.shared.known, self.instance);
                self.history.add_snapshot(seconds, self.rounds, points, &self.selection.evidence.descent());
            }
        }
    }

    fn next_round(&mut self) -> Result<Round, Failure> {
        let (progress, parallelism) = match self.limits.budget {
            Budget::Rounds(rounds) => (self.rounds as f64 / rounds as f64, 1),
            Budget::Time(limit) | Budget::Cpu(limit) => {
                let usable = self.shared.bench.end.map_or(limit, |end| end - self.shared.clock.started);
                (self.shared.clock.elapsed().div_duration_f64(usable).min(1.0), self.limits.threads)
            }
        };
        let mut state = RunState::new(self.rounds, &self.front, &self.results, &self.alternatives);
        (state.progress, state.parallelism) = (progress, parallelism);
        state.proof_is_out_of_reach = self.proof_is_out_of_reach;
        let mut context = self.shared.context(derive_seed(self.config.seed, self.rounds, SCALARIZER_STREAM));
        let round = self
            .ledger
            .call(SCALARIZER, &mut context, |context| self.scalarizer.next_round(&state, context))?;
        let offers = std::mem::take(context.offers());
        if !offers.is_empty() {
            self.merge(offers.into_iter().collect())?;
        }
        check_round(&round, self.instance).map_err(|deed| self.ledger.blame(SCALARIZER, deed))?;
        Ok(round)
    }

    /// Finds out during the search whether the proof that is to follow could not even begin.
    fn look_ahead(&mut self, round: &Round) {
        let is_search = round.subproblems.iter().any(|posed| posed.demand == Demand::Search);
        if is_search && !self.proof_is_out_of_reach && self.scalarizer.asks_for_proof() {
            let time_left = self.shared.deadline().map(|end| end - self.shared.now());
            let Some(obstacle) = self.config.sampler.proof_obstacle(self.instance, time_left) else { return };
            let note = format!("{obstacle}; the run will search, and give a rough one");
            log::warn!("{note}");
            self.shared.note(note);
            self.proof_is_out_of_reach = true;
        }
    }

    fn play(&mut self, round: &Round) -> Result<(), Failure> {
        let share =
            |deadline: Instant| (deadline - self.shared.clock.started).mul_f64(round.time_share.min(1.0));
        let end = self.shared.deadline().map(|deadline| deadline.min(self.shared.now() + share(deadline)));
        self.shared.witness = (round.subproblems.len() == 1).then(|| self.monitor.clone());
        let began = self.shared.clock.started.elapsed().as_secs_f64();
        let outcomes =
            solve_round(self.config, &self.shared, &self.blank_ledger, self.rounds, &round.subproblems, end);
        self.shared.witness = None;
        let capped = |points: &Front<Objectives>| self.selection.points(points, self.instance);
        let course =
            self.monitor.take_course().iter().map(|(seconds, points)| (*seconds, capped(points))).collect();
        let descent = self.selection.evidence.descent();
        self.history.add_course((began, self.rounds), || capped(&self.shared.known), course, &descent);
        self.history.add_round(self.rounds, &round.subproblems, &outcomes);
        self.rounds += 1;

        let (mut candidates, mut failure) = (Vec::new(), None);
        self.results.clear();
        self.alternatives.clear();
        for outcome in outcomes {
            let (mut solutions, mut alternatives) = (Vec::new(), Vec::new());
            if let Some(outcome) = outcome {
                self.ledger.absorb(&outcome.ledger);
                failure = failure.or(outcome.failure);
                candidates.extend(outcome.candidates);
                // Without a result, nothing else may stand first.
                if let Some(best) = outcome.best {
                    solutions = [vec![best], outcome.others, outcome.alternatives.clone()].concat();
                    alternatives = outcome.alternatives;
                }
            }
            self.alternatives.push(alternatives);
            self.results.push(solutions);
        }
        self.merge(candidates)?;
        failure.map_or(Ok(()), Err)
    }

    fn merge(&mut self, candidates: Vec<Evaluated>) -> Result<(), Failure> {
        let mut context = self.shared.context(derive_seed(self.config.seed, self.rounds, ARCHIVE_STREAM));
        let mut finders = Vec::new();
        let held = self.ledger.call(self.ledger.archive(), &mut context, |context| {
            for candidate in &candidates {
                if self.archive.offer(candidate.clone(), context)? {
                    finders.extend(candidate.finder());
                }
            }
            self.archive.solutions(context)
        });
        finders.into_iter().for_each(|finder| self.ledger.accounts[finder as usize].archive_entries += 1);
        self.front = match &held {
            Ok(held) => {
                let best = [&self.front[..], &candidates].map(|solutions| self.best_scoring(solutions));
                held.iter().cloned().chain(best.into_iter().flatten()).collect()
            }
            Err(_) => self.front.iter().cloned().chain(candidates).collect(),
        };
        self.shared.known = self.front.iter().map(Evaluated::objectives).collect();
        self.monitor.set_front(&self.front, self.rounds, &self.ledger.accounts);
        held.map(drop)
    }

    /// An archive knows nothing of the score, and may drop the one solution that counts.
    fn best_scoring(&self, solutions: &[Evaluated]) -> Option<Evaluated> {
        self.selection.best_scoring(solutions).map(|best| solutions[best].clone())
    }

    fn conclude(mut self, mut ending: Result<Ending, Failure>, begun: RunRecord) -> RunOutput {
        let held = self.front.len();
        if ending.is_ok() {
            let mut context =
                self.shared.context(derive_seed(self.config.seed, self.rounds + 1, ARCHIVE_STREAM));
            let archive = self.ledger.archive();
            match self.ledger.call(archive, &mut context, |context| self.archive.finish(context)) {
                Ok(chosen) => self.front = chosen.into_iter().chain(self.best_scoring(&self.front)).collect(),
                Err(failure) => ending = Err(failure),
            }
        }
        let record = RunRecord {
            ending: ending.unwrap_or_else(|Failure(message)| Ending::Failed { message }),
            has_reached_its_cap: self.shared.bench.stop_at_cap().is_some(),
            rounds: self.rounds,
            knapsack: self.shared.bench.tables.knapsack_optimum().map(|optimum| KnapsackRecord {
                profit: optimum.profit,
                upper_bound: optimum.upper_bound,
                proven: optimum.is_proven(),
            }),
            notes: self.shared.bench.notes(),
            components: self.ledger.accounts,
            ..begun
        };
        let mut output = self.selection.output(&self.front, record, self.instance);
        let record = &mut output.record;
        record.front.points_before_cap = record.front.points_before_cap.max(held);
        let is_thinned = record.front.points < record.front.points_before_cap;
        let describe = if is_thinned { Bounds::describe_outside_thinned } else { Bounds::describe_outside };
        if let Some(outside) = self.selection.bounds.and_then(|bounds| describe(bounds, &output.front)) {
            log::warn!("{outside}");
            record.notes.push(outside);
        }
        if let Some(best) =
            self.monitor.best().filter(|best| record.score.is_some_and(|score| score.best == best.0))
        {
            let capped = |points: &Front<Objectives>| self.selection.points(points, self.instance);
            self.history.add_best(best, capped, &self.selection.evidence.descent());
        }
        record.seconds = self.shared.clock.started.elapsed().as_secs_f64();
        record.cpu_seconds = Some(self.shared.clock.cpu.elapsed().as_secs_f64());
        self.history.write_into(output, &self.monitor.readings())
    }
}
