use std::path::PathBuf;
use std::time::Duration;

use bittp_files::read_starts;
use bittp_report::Secrets;
use bittp_run::{Budget, RunRecord};
use bittp_runner::{
    BEST_FILE, CERTIFICATE_FILE, Observer, RunFolder, Runner, Saved, Settings, Started, Status, as_toml,
    is_in_study, summary,
};
use serde_json::json;

use crate::config_args::ConfigArgs;
use crate::failure::Failure;
use crate::instance_arg::{InstanceArg, with_given_ratio};
use crate::messages;
use crate::progress::Meter;
use crate::results::Results;
use crate::watch::{Watch, abandon};

#[derive(clap::Args)]
pub struct Solve {
    /// The .ttp file, a benchmark instance's name, or - for standard input
    instance: InstanceArg,
    #[command(flatten)]
    config: ConfigArgs,
    /// Wall time for the whole command [default: grows with the instance]
    #[arg(long, value_name = "SECS")]
    time_limit: Option<f64>,
    /// CPU time over all threads and subprocesses, in place of a time limit on a shared machine
    #[arg(long, value_name = "SECS", conflicts_with = "time_limit")]
    cpu_limit: Option<f64>,
    /// Stop after this many rounds; the seed then decides the front, on any number of threads. With a limit too,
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
    /// The price of a unit of time in the score [default: the file's, or the suite's]
    #[arg(long, value_name = "R")]
    renting_ratio: Option<f64>,
    /// Go on from these solutions, or from a TSP solver's tour
    #[arg(long, value_name = "FRONT.x")]
    start: Option<PathBuf>,
    /// The folder for front.f, front.x, run.json and report.html [default: a new one under runs/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace an earlier run in that folder
    #[arg(long, requires = "out")]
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

struct Terminal<'a> {
    meter: Meter,
    watch: &'a Watch,
}

impl Observer for Terminal<'_> {
    fn show(&mut self, status: &Status) {
        self.meter.show_run(status);
    }

    fn crash(&self) -> Option<String> {
        self.watch.traps.sprung()
    }
}

impl Solve {
    pub fn run(self, started: Started) -> Result<(), Failure> {
        let mut started = started.of_a_command();
        let [rounds, threads, max_points] =
            [self.rounds, self.threads, self.max_points].map(|count| count.map(i64::from));
        let settings = Settings {
            time_limit: self.time_limit,
            cpu_limit: self.cpu_limit,
            rounds,
            seed: self.seed,
            threads,
            max_points,
        };
        let layers =
            settings.lay_over(self.config.layers()?, |name| format!("--{}", name.replace('_', "-")))?;
        if let Some(folder) = &self.out {
            self.instance.as_input().and(&self.config.config).spare_in_run(folder, self.start.as_deref())?;
        }
        // A mistake in the config should not have to wait for a large instance to be read.
        layers.build(None)?;
        if !self.dry_run {
            started.starting_up(|| layers.check_ready())?;
        }
        let instance = with_given_ratio(self.instance.read()?, self.renting_ratio)?;
        let mut runner = Runner::new(instance.into(), &layers, started)?;
        (runner.saves_history, runner.source) =
            (self.history, Some(self.config.source(self.instance.path(), &layers)));
        let starts = self.start.as_ref().map(|path| read_starts(path, &runner.instance)).transpose()?;
        let source = self.start.as_ref().map_or("--start".to_owned(), |path| path.display().to_string());
        runner.start_from(starts.unwrap_or_default(), &source)?;
        if self.dry_run {
            self.announce(&runner);
            return self.print_plan(&runner);
        }

        runner.check_forecast()?;

        // From here on there are temporary files, which an unhandled Ctrl-C would leave.
        let watch = Watch::begin()?;
        let folder = RunFolder::prepare(self.out.as_deref(), &self.instance.stem(), self.overwrite)?;
        self.announce(&runner);
        let finished =
            runner.solve(Some(&folder), &watch.cancel, &mut Terminal { meter: Meter::new(), watch: &watch });
        let finished = finished.map_err(Failure::Run)?;
        let printed = match &finished.saved {
            Some(Ok(saved)) => self.print_summary(&finished.output.record, saved),
            _ => Ok(()),
        };
        match Failure::of_run(&finished) {
            Some(failure) if finished.is_abandoned => abandon(failure),
            Some(failure) => Err(failure),
            None => printed,
        }
    }

    fn print_plan(&self, runner: &Runner) -> Result<(), Failure> {
        let (config, forecast) = runner.dry_run().map_err(Failure::run)?;
        let (mut shown, secrets) = (json!(config), Secrets::of(&json!(config)));
        secrets.hide_in_config(&mut shown, &str::to_owned);
        if self.json {
            return writeln!(Results, "{:#}", json!({ "config": shown, "forecast": forecast }));
        }
        for (label, text) in forecast.iter().flat_map(summary::forecast_rows) {
            writeln!(Results, "# {label:<14} {text}")?;
        }
        write!(Results, "{}", as_toml(shown).map_err(Failure::run)?)
    }

    fn print_summary(&self, record: &RunRecord, saved: &Saved) -> Result<(), Failure> {
        if self.json {
            let mut object = summary::object(record);
            object["folder"] = json!(saved.folder.to_string_lossy());
            object["earlier_front"] = json!(saved.earlier.as_ref().map(|path| path.to_string_lossy()));
            return writeln!(Results, "{object:#}");
        }
        let best = record.score.map(|_| format!("{BEST_FILE}, ")).unwrap_or_default();
        let certificate = record
            .proof
            .filter(|proof| proof.has_certificate)
            .map(|_| format!("{CERTIFICATE_FILE}, "))
            .unwrap_or_default();
        let page = if is_in_study() { "" } else { ", report.html" };
        let mut files =
            format!("{} ({best}{certificate}front.f, front.x, run.json{page})", saved.folder.display());
        files.extend(saved.earlier.iter().map(|path| format!("; the earlier run is in {}", path.display())));
        let mut rows = summary::rows(record).into_iter().chain([("Files", files)]);
        rows.try_for_each(|(label, text)| writeln!(Results, "{label:<12} {text}"))
    }

    fn announce(&self, Runner { instance, config, limits, .. }: &Runner) {
        let wall = |limit: Duration| format!("{} s", limit.as_secs_f64());
        let cpu = |limit| wall(limit) + " of CPU time";
        let budget = match limits.budget {
            Budget::Time(limit) if config.budget.time_limit_secs.is_none() => {
                wall(limit) + " (the default for this size; change it with --time-limit)"
            }
            Budget::Time(limit) => wall(limit),
            Budget::Cpu(limit) => cpu(limit),
            _ => {
                let rounds = summary::counted(config.budget.rounds.unwrap_or_default(), "round");
                let limit = limits.time_limit.map(wall).or(limits.cpu_limit.map(cpu));
                limit.map(|limit| format!("{rounds} or {limit}")).unwrap_or(rounds)
            }
        };
        messages::inform(format!(
            "{}: {} cities, {} items\n{}\nbudget {budget}, {}, seed {}",
            self.instance,
            instance.city_count(),
            instance.items().len(),
            summary::pipeline(config),
            summary::counted(limits.threads as u64, "thread"),
            config.seed
        ));
    }
}
