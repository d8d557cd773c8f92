//! One run, from a config to a folder.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, channel, sync_channel};
use std::thread::JoinHandle;
use std::time::Duration;

use bittp_config::{Config, ConfigLayers};
use bittp_core::plugin::PluginError;
use bittp_core::problem::{Evaluated, Instance};
use bittp_core::quality::Front;
use bittp_files::InputError;
use bittp_run::{
    Budget, Ending, Forecast, Limits, LiveBound, Monitor, Progress, RunOptions, RunOutput, SourceRecord,
    forecast, run,
};

use crate::autosave::Autosave;
use crate::folder::{RunFolder, Saved};
use crate::processes::ProcessTree;
use crate::redaction::redact;
use crate::started::Started;
use crate::summary::{check_cap, describe_live_bound};

/// What is set aside from a time limit for choosing the points and writing them.
const CLOSING_SECS: f64 = 0.03;
const OUTPUT_BYTES_PER_SEC: f64 = 300e6;
/// The cap on points may never be reached, so no more of the time than this is set aside.
const MOST_CLOSING_SHARE: f64 = 0.25;

const TICK: Duration = Duration::from_millis(50);

/// A study sets this variable to the seconds of charges that its cap leaves for the run.
pub const ALLOWANCE_VARIABLE: &str = "BITTP_ALLOWANCE_SECS";

/// None if nothing is sent, or if making the forecast would itself have an effect.
pub fn free_forecast(instance: &Instance, config: &Config) -> Option<Forecast> {
    // It plays the scalarizer. That must cost nothing, and a function would carry its state into the run.
    if config.scalarizer.may_charge() || config.scalarizer.typetag_name() == "python" {
        return None;
    }
    // Whatever fails the forecast fails the run, which says so better.
    forecast(instance, config).ok().flatten()
}

/// How far a run is.
#[derive(Default)]
pub struct Status {
    /// The share of the budget that is spent, from 0 to 1.
    pub done: f64,
    pub seconds: f64,
    pub rounds: u64,
    /// The archive's solutions after the last round.
    pub front: Front<Evaluated>,
    /// Whether a call has failed, so that the run only waits for the others.
    pub has_failed: bool,
    /// As it is now, even within a round.
    pub bound: Option<LiveBound>,
}

/// The host's part in a run. It is called on the thread that called [`Runner::solve`].
pub trait Observer {
    /// Called after each round, and several times a second during a long one.
    fn show(&mut self, status: &Status);

    /// Whether each round is to wait until [`Self::show`] has returned from the one before.
    fn holds_rounds(&self) -> bool {
        false
    }

    /// Whether to wait no longer for a run that is cancelled or has failed.
    fn gives_up(&self) -> bool {
        false
    }

    /// What a plugin has done to the process, in words that read on from its name.
    fn crash(&self) -> Option<String> {
        None
    }
}

pub struct Finished {
    pub output: RunOutput,
    /// None if there was no folder.
    pub saved: Option<Result<Saved, String>>,
    /// Whether the host had cancelled the run, however it then ended.
    pub was_cancelled: bool,
    /// Whether a plugin has hung or crashed, so that the run's threads are still there.
    pub is_abandoned: bool,
}

pub struct Runner {
    pub instance: Arc<Instance>,
    pub config: Config,
    pub limits: Limits,
    /// Whether the folder gets `history.f`.
    pub saves_history: bool,
    pub source: Option<SourceRecord>,
    starts: Vec<Evaluated>,
    started: Started,
}

enum Event {
    /// The run goes on when the sender is dropped.
    Round(u64, Front<Evaluated>, SyncSender<()>),
    End(Box<Result<RunOutput, PluginError>>),
}

impl Runner {
    pub fn new(instance: Arc<Instance>, layers: &ConfigLayers, started: Started) -> Result<Self, InputError> {
        let config = layers.build(Some(&instance))?;
        let limits = Limits::new(&config, &instance);
        Ok(Self { instance, config, limits, starts: Vec::new(), saves_history: false, source: None, started })
    }

    /// Sets the solutions to go on from, which `source` names in an error. Call it even if there are none.
    pub fn start_from(&mut self, starts: Vec<Evaluated>, source: &str) -> Result<(), InputError> {
        let fix = "give one tour, or solutions that share one; or unset `sampler.keep_tour`";
        self.config.given_tour(&starts).map_err(|cause| InputError::new(source, cause, fix))?;
        self.starts = starts;
        Ok(())
    }

    /// Refuses a run whose least forecast is above its cap on charges. Call it before a folder is prepared.
    pub fn check_forecast(&self) -> Result<(), InputError> {
        let forecast = free_forecast(&self.instance, &self.config);
        forecast
            .map_or(Ok(()), |forecast| check_cap(forecast.least.solver_secs, forecast.least.charge_cap_secs))
    }

    /// Runs until the budget is spent or `cancel` is set, and saves into `folder` on the way and at the end. An error means that
    /// nothing was run.
    pub fn solve(
        &self,
        folder: Option<&RunFolder>,
        cancel: &Arc<AtomicBool>,
        observer: &mut dyn Observer,
    ) -> Result<Finished, String> {
        let mut started = self.started.clone();
        let (config, own_box) = started.starting_up(|| {
            let own_box = self.config.front.bounds.is_none().then(|| bittp_suites::own_box(&self.instance));
            self.start_plugins(cancel, observer).map(|config| (config, own_box))
        })?;
        let mut options = self.options(&started, cancel);
        options.own_box = own_box;
        let (monitor, mut autosave) =
            (options.monitor.clone(), Autosave::new(&self.instance, folder, &self.config, &options));
        let mut family = ProcessTree::of(std::process::id());
        family.look();
        let of_earlier_children = family.descendants_cpu();
        let count_children =
            |family: &ProcessTree| started.cpu.set_children(family.descendants_cpu() - of_earlier_children);
        let (events, worker) = self.launch(config, options, observer.holds_rounds())?;
        let mut status = Status::default();
        let failed = |message| Ending::Failed { message };
        let (ended, was_cancelled) = loop {
            let held_round = match events.recv_timeout(TICK) {
                Ok(Event::End(output)) => {
                    // Its copies of the components are dropped by then, and with them any subprocesses.
                    let _ = worker.join();
                    break (Ok(output.map_err(|error| error.to_string())?), cancel.load(Ordering::Relaxed));
                }
                Ok(Event::Round(rounds, front, hold)) => {
                    (status.rounds, status.front) = (rounds, front);
                    Some(hold)
                }
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => {
                    break (Err(failed("the run's thread panicked".into())), false);
                }
            };
            if self.limits.cpu_limit.is_some() {
                family.look()
            } else {
                family.look_if_due()
            }
            count_children(&family);
            (status.seconds, status.done) =
                (started.wall.elapsed().as_secs_f64(), self.share_done(status.rounds, &monitor));
            (status.has_failed, status.bound) = (monitor.failure().is_some(), monitor.bound());
            observer.show(&status);
            drop(held_round);
            let was_cancelled = cancel.load(Ordering::Relaxed);
            if let Some(deed) = observer.crash() {
                break (Err(failed(autosave.blame(&deed))), false);
            } else if let Some(hang) = autosave.tick() {
                break (Err(failed(hang)), was_cancelled);
            } else if observer.gives_up() {
                break (Err(monitor.failure().map_or(Ending::Interrupted, failed)), was_cancelled);
            }
        };
        let is_abandoned = ended.is_err();
        // If the call returns after all, the run must not go on.
        cancel.fetch_or(is_abandoned, Ordering::Relaxed);
        let mut output = ended.or_else(|ending| match (monitor.snapshot(&self.instance), ending) {
            (Some(mut so_far), ending) => {
                so_far.record.ending = ending;
                Ok(so_far)
            }
            (None, Ending::Failed { message }) => Err(message),
            (None, _) => Err("interrupted".to_owned()),
        })?;
        let (record, points) = (&mut output.record, output.front.iter().map(Evaluated::objectives).collect());
        family.look();
        count_children(&family);
        (record.cpu_seconds, record.source) =
            (Some(started.cpu.elapsed().as_secs_f64()), self.source.clone());
        if let Some(last) = record.progress.last_mut() {
            last.cpu_seconds = record.cpu_seconds;
        }
        let ratio = record.score.map(|score| score.renting_ratio).or(self.instance.renting_ratio());
        record.standing =
            bittp_suites::standing(&record.instance.sha256, &points, ratio, record.score.is_some());
        redact(record);
        let saved =
            folder.map(|folder| folder.save(&output, &self.instance, self.saves_history && !is_abandoned));
        Ok(Finished { output, saved, was_cancelled, is_abandoned })
    }

    /// The resolved config, and what it would send to remote solvers.
    pub fn dry_run(&self) -> Result<(Config, Option<Forecast>), PluginError> {
        Ok((self.limits.apply_to(&self.config), forecast(&self.instance, &self.config)?))
    }

    /// The config to run. Outside a study, its plugins start when they are first called.
    fn start_plugins(&self, cancel: &Arc<AtomicBool>, observer: &dyn Observer) -> Result<Config, String> {
        let config = self.config.clone();
        if self.started.startup.is_none() {
            return Ok(config);
        }
        let (instance, threads, cancel) = (self.instance.clone(), self.limits.threads, cancel.clone());
        let (sender, answer) = channel();
        spawn(move || _ = sender.send(config.started(&instance, threads, &cancel)))?;
        loop {
            match (answer.recv_timeout(TICK), observer.crash()) {
                (Ok(config), _) => return config.map_err(|refusal| refusal.to_string()),
                (_, Some(deed)) => return Err(format!("a plugin {deed}")),
                (Err(RecvTimeoutError::Disconnected), _) => return Err("the run's thread panicked".into()),
                (Err(RecvTimeoutError::Timeout), None) => {}
            }
        }
    }

    fn options(&self, started: &Started, cancel: &Arc<AtomicBool>) -> RunOptions {
        let mut options = RunOptions::default();
        (options.started, options.cpu, options.startup) =
            (started.wall, started.cpu.clone(), started.startup);
        (options.cancel, options.starts) = (cancel.clone(), self.starts.clone());
        let allowance = std::env::var(ALLOWANCE_VARIABLE).ok().and_then(|secs| secs.parse().ok());
        options.allowance_secs = allowance.unwrap_or(f64::INFINITY);
        if let Some(limit) = self.limits.time_limit.or(self.limits.cpu_limit) {
            let closing = Duration::from_secs_f64(
                CLOSING_SECS + self.limits.output_bytes as f64 / OUTPUT_BYTES_PER_SEC,
            );
            options.reserve = closing.min(limit.mul_f64(MOST_CLOSING_SHARE));
        }
        options
    }

    /// The run has a thread of its own, so that a plugin that never returns cannot take the front with it.
    fn launch(
        &self,
        config: Config,
        options: RunOptions,
        holds_rounds: bool,
    ) -> Result<(Receiver<Event>, JoinHandle<()>), String> {
        let ((sender, events), instance) = (channel(), self.instance.clone());
        let work = move || {
            let observe = &mut |Progress { rounds, front, .. }: Progress| {
                let (hold, released) = sync_channel(0);
                if sender.send(Event::Round(rounds, front.clone(), hold)).is_ok() && holds_rounds {
                    let _ = released.recv();
                }
            };
            let output = run(&instance, &config, options, observe);
            let _ = sender.send(Event::End(Box::new(output)));
        };
        Ok((events, spawn(work)?))
    }

    fn share_done(&self, rounds_done: u64, monitor: &Monitor) -> f64 {
        let of_time = monitor.share_spent().unwrap_or(0.0).min(1.0);
        match self.limits.budget {
            Budget::Rounds(rounds) => of_time.max(rounds_done as f64 / rounds as f64),
            _ => of_time,
        }
    }
}

fn spawn(work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>, String> {
    std::thread::Builder::new().spawn(work).map_err(|error| format!("cannot start a thread: {error}"))
}

impl Status {
    /// In a line.
    pub fn describe(&self) -> String {
        let [fastest, richest] =
            [self.front.first(), self.front.last()].map(|end| end.map(Evaluated::objectives));
        let ends = fastest.zip(richest).map(|(fastest, richest)| {
            format!(", least time {:.1}, most profit {}", fastest.time, richest.profit)
        });
        // It stands early, since a narrow terminal cuts the line.
        let bound = self.bound.map(|bound| format!(", {}", describe_live_bound(bound))).unwrap_or_default();
        let course = match self.rounds {
            0 => "first round".to_owned(),
            rounds => format!("round {rounds}, {} points{}", self.front.len(), ends.unwrap_or_default()),
        };
        format!("{:.1} s{bound}, {course}", self.seconds)
    }
}

impl Finished {
    /// What went wrong and what was kept, unless the run ended well.
    pub fn fault(&self) -> Option<String> {
        let RunOutput { front, record, .. } = &self.output;
        let cause = match &record.ending {
            Ending::Failed { message } if self.was_cancelled => Some(format!("interrupted; {message}")),
            Ending::Failed { message } => Some(message.clone()),
            Ending::Interrupted => Some("interrupted".to_owned()),
            _ => front.is_empty().then(|| "no solution was found; run.json shows each subproblem".to_owned()),
        };
        let mut lines = Vec::from_iter(cause);
        match &self.saved {
            Some(Ok(saved)) if !lines.is_empty() => {
                lines.extend((!front.is_empty()).then(|| "the front so far is saved".to_owned()));
                let earlier = saved.earlier.as_deref().map(Path::display);
                lines.extend(earlier.map(|path| format!("the earlier front is kept in {path}")));
            }
            Some(Err(unsaved)) => lines.push(unsaved.clone()),
            _ => {}
        }
        (!lines.is_empty()).then(|| lines.join("\n  "))
    }
}
