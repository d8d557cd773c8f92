use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use bittp_core::problem::{InputError, Instance, read_starts};
use bittp_core::run::{Budget, Config, ConfigLayers, Limits, RunOptions, forecast, run};
use serde_json::json;

use crate::config_args::ConfigArgs;
use crate::failure::Failure;
use crate::instance_arg::InstanceArg;
use crate::keeper::{Keeper, Watch};
use crate::run_folder::RunFolder;
use crate::{messages, progress, summary};

/// What is set aside from a time limit for choosing the points and writing them.
const CLOSING_SECS: f64 = 0.03;
const OUTPUT_BYTES_PER_SEC: f64 = 300e6;
/// The cap on points may never be reached, so no more of the time than this is set aside.
const MOST_CLOSING_SHARE: f64 = 0.25;

#[derive(clap::Args)]
pub struct Solve {
    /// The .ttp file, or - for standard input
    instance: InstanceArg,
    #[command(flatten)]
    config: ConfigArgs,
    /// Wall time for the whole command [default: grows with the instance]
    #[arg(long, value_name = "SECS")]
    time_limit: Option<f64>,
    /// Stop after this many rounds; the seed then decides the front, on any number of threads. With --time-limit too,
    /// stop at whichever comes first
    #[arg(long, value_name = "N")]
    rounds: Option<u32>,
    /// The seed of all randomness [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i64).range(0..))]
    seed: Option<i64>,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<u32>,
    /// The most points to write [default: 1000, or fewer where front.x would pass 200 MB]
    #[arg(long, value_name = "K")]
    max_points: Option<u32>,
    /// Go on from these solutions, or from a TSP solver's tour
    #[arg(long, value_name = "FRONT.x")]
    start: Option<PathBuf>,
    /// The folder for front.f, front.x, run.json and report.html [default: a new one under runs/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace an earlier run in that folder
    #[arg(long, visible_alias = "force", requires = "out")]
    overwrite: bool,
    /// Also write history.f, with the front's points from time to time
    #[arg(long)]
    history: bool,
    /// Check everything and print the resolved config and what remote solvers would cost, but solve and send nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
}

impl Solve {
    pub fn run(self, out: &mut impl Write, started: Instant) -> Result<(), Failure> {
        let layers = self.layers()?;
        // A mistake in the config should not have to wait for a large instance to be read.
        layers.build(None)?;
        if !self.dry_run {
            layers.check_ready()?;
        }
        let instance = self.instance.read()?;
        let config = layers.build(Some(&instance))?;
        let limits = Limits::new(&config, &instance);
        let mut options = RunOptions::default();
        options.started = started;
        if let Some(path) = &self.start {
            options.starts = read_starts(path, &instance)?;
        }
        if let Some(limit) = limits.time_limit {
            let closing =
                Duration::from_secs_f64(CLOSING_SECS + limits.output_bytes as f64 / OUTPUT_BYTES_PER_SEC);
            options.reserve = closing.min(limit.mul_f64(MOST_CLOSING_SHARE));
        }
        if self.dry_run {
            self.announce(&instance, &config, &limits);
            let (forecast, config) =
                (forecast(&instance, &config).map_err(Failure::run)?, limits.apply_to(&config));
            if self.json {
                return Ok(writeln!(out, "{:#}", json!({ "config": config, "forecast": forecast }))?);
            }
            for (label, text) in forecast.iter().flat_map(summary::forecast_rows) {
                writeln!(out, "# {label:<14} {text}")?;
            }
            return Ok(write!(out, "{}", config.to_toml().map_err(Failure::run)?)?);
        }

        let folder = RunFolder::prepare(self.out.as_deref(), &self.instance.stem(), self.overwrite)?;
        let watch = Watch::begin()?;
        options.cancel = watch.cancel.clone();
        self.announce(&instance, &config, &limits);
        let mut keeper = Keeper::new(&watch, &instance, &folder, &config, &options);
        let solve = || {
            std::thread::scope(|scope| {
                let (updates, receiver) = mpsc::channel();
                scope.spawn(move || progress::show(receiver, limits, started));
                run(&instance, &config, options, &mut move |progress| _ = updates.send(progress.into()))
            })
        };
        let output = watch.during(solve, || keeper.tick()).map_err(Failure::run)?;
        let is_cancelled = watch.cancel.load(Ordering::Relaxed);
        drop(watch);

        let saved = folder.save(&output, &instance, self.history).map_err(Failure::run)?;
        if self.json {
            let mut object = summary::object(&output.record);
            object["folder"] = json!(saved.folder.to_string_lossy());
            object["earlier_front"] = json!(saved.earlier.as_ref().map(|path| path.to_string_lossy()));
            writeln!(out, "{object:#}")?;
        } else {
            let mut files = format!("{} (front.f, front.x, run.json, report.html)", saved.folder.display());
            files.extend(
                saved.earlier.iter().map(|path| format!("; the earlier run is in {}", path.display())),
            );
            for (label, text) in summary::rows(&output.record).into_iter().chain([("Files", files)]) {
                writeln!(out, "{label:<12} {text}")?;
            }
        }
        Failure::of_run(&output, &saved, is_cancelled).map_or(Ok(()), Err)
    }

    fn layers(&self) -> Result<ConfigLayers, InputError> {
        let time_limit = self.time_limit.map(|secs| format!("{secs:?}").to_lowercase());
        // A budget replaces the earlier one whole, so both kinds are set at once.
        let budget = match (time_limit, self.rounds) {
            (Some(secs), Some(rounds)) => (
                "--time-limit and --rounds",
                "budget",
                Some(format!("{{ time_limit_secs = {secs}, rounds = {rounds} }}")),
            ),
            (None, rounds) => ("--rounds", "budget.rounds", rounds.map(|rounds| rounds.to_string())),
            (secs, None) => ("--time-limit", "budget.time_limit_secs", secs),
        };
        let flags = [
            budget,
            ("--seed", "seed", self.seed.map(|seed| seed.to_string())),
            ("--threads", "threads", self.threads.map(|threads| threads.to_string())),
            ("--max-points", "front.max_points", self.max_points.map(|points| points.to_string())),
        ];
        flags.into_iter().try_fold(self.config.layers()?, |layers, (flag, key, value)| match value {
            Some(value) => layers.set(flag, &format!("{key}={value}")),
            None => Ok(layers),
        })
    }

    fn announce(&self, instance: &Instance, config: &Config, limits: &Limits) {
        let budget = match limits.budget {
            Budget::Time(limit) if config.budget.time_limit_secs.is_none() => {
                format!("{} s (the default for this size; change it with --time-limit)", limit.as_secs_f64())
            }
            Budget::Time(limit) => format!("{} s", limit.as_secs_f64()),
            _ => {
                let or_time = limits.time_limit.map(|limit| format!(" or {} s", limit.as_secs_f64()));
                summary::counted(config.budget.rounds.unwrap_or_default(), "round")
                    + &or_time.unwrap_or_default()
            }
        };
        messages::inform(format!(
            "{}: {} cities, {} items\n{}\nbudget {budget}, {}, seed {}",
            self.instance,
            instance.city_count(),
            instance.items().len(),
            pipeline(config),
            summary::counted(limits.threads as u64, "thread"),
            config.seed
        ));
    }
}

/// The components, in the order that a solution passes through them.
pub fn pipeline(config: &Config) -> String {
    config.labels().into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" → ")
}
