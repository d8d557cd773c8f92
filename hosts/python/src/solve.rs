//! `bittp.solve`: the runner, with Python as its observer.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bittp_config::ConfigLayers;
use bittp_core::problem::Instance;
use bittp_run::{Ending, SourceRecord};
use bittp_runner::{Observer, Preset, RunFolder, Runner, Settings, Started, Status, source_of};
use pyo3::prelude::*;

use crate::calls::{NOTICE, call_method};
use crate::errors::{bad_input, failure, misuse};
use crate::front::Solutions;
use crate::function::in_session;
use crate::instance::Problem;
use crate::waiting::abandonable;

/// A run's config, and the moment from which its time limit counts.
#[pyclass(frozen, module = "bittp._native")]
pub struct Job {
    layers: ConfigLayers,
    source: SourceRecord,
    started: Started,
}

/// The front, the record and the certificate as JSON, the folder if it was saved, and what went wrong.
type Outcome = (Solutions, String, Option<String>, Option<PathBuf>, Option<String>);

#[pymethods]
impl Job {
    /// Each of `changes` is a name for errors, and `KEY=VALUE`. `limits` are on time and on CPU time. `numbers` are the rounds, the
    /// seed, the threads and the cap on points.
    #[new]
    #[pyo3(signature = (preset, file, changes, limits = [None; 2], numbers = [None; 4], instance_file = None))]
    fn new(
        preset: Option<&str>,
        file: Option<PathBuf>,
        changes: Vec<(String, String)>,
        limits: [Option<f64>; 2],
        numbers: [Option<i64>; 4],
        instance_file: Option<PathBuf>,
    ) -> PyResult<Self> {
        let (started, [time_limit, cpu_limit], [rounds, seed, threads, max_points]) =
            (Started::now(), limits, numbers);
        let named = |name| {
            Preset::named(name)
                .map_err(|fix| bad_input(format!("preset: there is no `{name}`\n  fix: {fix}")))
        };
        let preset = preset.map(named).transpose()?;
        let layers = || {
            let layers = Preset::with_file(preset, file.as_deref())?;
            let layers =
                changes.iter().try_fold(layers, |layers, (name, change)| layers.set(name, change))?;
            let layers = Settings { time_limit, cpu_limit, rounds, seed, threads, max_points }
                .lay_over(layers, str::to_owned)?;
            layers.build(None).map(|_| layers)
        };
        let (layers, settings) = (layers().map_err(bad_input)?, changes.iter().map(|(_, change)| change));
        Ok(Self {
            source: source_of(instance_file.as_deref(), &layers, file.as_deref(), settings),
            layers,
            started,
        })
    }

    /// As JSON, with the components' defaults filled in.
    fn config(&self) -> PyResult<String> {
        Ok(serde_json::json!(self.layers.build(None).map_err(bad_input)?).to_string())
    }

    /// As `bittp solve --dry-run --json` prints it.
    fn dry_run(&self, py: Python, problem: &Problem, session: Py<PyAny>) -> PyResult<String> {
        let runner =
            in_session(session, || Runner::new(problem.instance.clone(), &self.layers, self.started.clone()))
                .map_err(bad_input)?;
        let (config, forecast) = abandonable(py, move |_| runner.dry_run())?.map_err(failure)?;
        Ok(serde_json::json!({ "config": config, "forecast": forecast }).to_string())
    }

    /// `out` is the folder, whether to overwrite it, and whether it gets the history.
    fn run(
        &self,
        py: Python,
        problem: &Problem,
        starts: Option<&Solutions>,
        out: Option<(PathBuf, bool, bool)>,
        watcher: Py<PyAny>,
    ) -> PyResult<Outcome> {
        let holds_rounds = watcher.getattr(py, "holds_rounds")?.extract(py)?;
        let (instance, cancel) = (&problem.instance, Arc::default());
        let mut bridge = Bridge {
            watcher,
            instance,
            cancel: &cancel,
            holds_rounds,
            rounds: 0,
            raised: None,
            cut_short: None,
            has_given_up: false,
        };
        let session = bridge.watcher.getattr(py, "session")?;
        let finished = py.detach(|| {
            let build = || {
                let mut started = self.started.clone();
                started.starting_up(|| self.layers.check_ready())?;
                Runner::new(instance.clone(), &self.layers, started)
            };
            let mut runner = in_session(session, build).map_err(bad_input)?;
            runner
                .start_from(starts.map(|starts| starts.entries.clone()).unwrap_or_default(), "start")
                .map_err(bad_input)?;
            runner.check_forecast().map_err(misuse)?;
            runner.source = Some(self.source.clone());
            runner.saves_history = out.as_ref().is_some_and(|&(.., history)| history);
            let folder =
                out.map(|(path, overwrite, _)| RunFolder::prepare(Some(&path), "", overwrite)).transpose();
            let folder = folder.map_err(misuse)?;
            runner.solve(folder.as_ref(), &cancel, &mut bridge).map_err(failure)
        });
        if let Some(error) = bridge.raised {
            bridge.watcher.setattr(py, "raised", error.into_value(py))?;
        }
        let finished = finished?;
        // A callback that stops the run is no fault.
        let is_sound =
            finished.output.record.ending == Ending::Interrupted && !matches!(finished.saved, Some(Err(_)));
        let certificate = finished
            .output
            .certificate
            .as_ref()
            .map(|certificate| serde_json::json!(certificate).to_string());
        let (fault, record) =
            (finished.fault().filter(|_| !is_sound), serde_json::json!(finished.output.record).to_string());
        let front =
            Solutions { instance: instance.clone(), entries: finished.output.front.into_iter().collect() };
        Ok((front, record, certificate, finished.saved.and_then(Result::ok).map(|saved| saved.folder), fault))
    }
}

/// Code outside Python does not see the exception that follows the [`NOTICE`]. It is left behind after this long.
const PATIENCE: Duration = Duration::from_millis(600);

struct Bridge<'a> {
    /// A `Watcher` of `bittp/_solve.py`.
    watcher: Py<PyAny>,
    instance: &'a Arc<Instance>,
    cancel: &'a AtomicBool,
    holds_rounds: bool,
    rounds: u64,
    /// By a signal's handler or the callback.
    raised: Option<PyErr>,
    /// When that happened, or a call was seen to have failed.
    cut_short: Option<Instant>,
    has_given_up: bool,
}

impl Bridge<'_> {
    /// Whether the run is to stop.
    fn tell(&mut self, py: Python, status: &Status) -> PyResult<bool> {
        py.check_signals()?;
        let is_new = std::mem::replace(&mut self.rounds, status.rounds) < status.rounds;
        let front = (is_new && self.holds_rounds)
            .then(|| Solutions { instance: self.instance.clone(), entries: status.front.to_vec() });
        let shown = (status.done, status.describe(), status.rounds, status.seconds, front);
        call_method(self.watcher.bind(py), "show", shown)?.extract()
    }

    /// Whether a function is stuck.
    fn interrupt(&self, py: Python) -> PyResult<bool> {
        let longest: f64 =
            call_method(self.watcher.bind(py), "interrupt", (NOTICE.as_secs_f64(),))?.extract()?;
        Ok(longest > PATIENCE.as_secs_f64())
    }
}

impl Observer for Bridge<'_> {
    fn show(&mut self, status: &Status) {
        Python::try_attach(|py| {
            if self.raised.is_none() {
                let stops = self.tell(py, status).map_err(|error| self.raised = Some(error));
                self.cancel.fetch_or(stops != Ok(false), Ordering::Relaxed);
            }
            if self.raised.is_some() || status.has_failed {
                let since = self.cut_short.get_or_insert_with(Instant::now).elapsed();
                self.has_given_up = since > NOTICE && self.interrupt(py).unwrap_or(false) && since > PATIENCE;
            }
        });
    }

    fn holds_rounds(&self) -> bool {
        self.holds_rounds
    }

    fn gives_up(&self) -> bool {
        self.has_given_up
    }
}
