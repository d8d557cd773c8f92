use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use bittp_files::InputError;
use bittp_runner::Preset;
use bittp_windows::{PreparedSolver, Trial, read_folder, results_folder, solver_layers};

use crate::config_args::with_changes;
use crate::failure::Failure;
use crate::messages;
use crate::progress::Meter;
use crate::results::Results;
use crate::watch::cancel_on_signal;

#[derive(clap::Args)]
pub struct SolveWindows {
    /// The folder that `bittp export --format windows` wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A config, whose `sampler.solver` is the solver. Give several to compare them at equal time [default: that of the preset `qubo`]
    #[arg(long, value_name = "FILE")]
    config: Vec<PathBuf>,
    /// Change one key of each config, as in --set sampler.solver.type=tabu
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The time of each solver for a window [default: what the slowest takes for 100 reads, up to about a second]
    #[arg(long, value_name = "SECS_PER_WINDOW", allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// The folder for the results, which must be new or empty [default: a new one under runs/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the rows as JSON
    #[arg(long)]
    json: bool,
}

/// The solver of the config in `file`, or else of the preset `qubo`.
pub fn solver_of(file: Option<&Path>, set: &[String]) -> Result<PreparedSolver, InputError> {
    let layers = match file {
        Some(_) => solver_layers(file)?,
        None => Preset::named("qubo").expect("it is built in").layers()?,
    };
    PreparedSolver::of(
        &with_changes(layers, set)?,
        &file.map_or("--set".to_owned(), |path| path.display().to_string()),
    )
}

impl SolveWindows {
    pub fn run(self) -> Result<(), Failure> {
        let (windows, mut solvers) = (read_folder(&self.folder)?, Vec::new());
        for file in &self.config {
            let mut solver = solver_of(Some(file), &self.set)?;
            if self.config.len() > 1 {
                solver.name = file.file_stem().unwrap_or_default().display().to_string();
            }
            solvers.push(solver);
        }
        if solvers.is_empty() {
            solvers.push(solver_of(None, &self.set)?);
        }
        let mut trial = Trial::new(windows, solvers, self.time_limit)?;
        let (folder, cancel, mut meter) =
            (results_folder(self.out.as_deref())?, cancel_on_signal()?, Meter::new());
        trial.run(&cancel, &mut |done, news| meter.show(done, news)).map_err(Failure::run)?;
        drop(meter);

        let results = bittp_windows::Results::of(&trial);
        let (saved, sentences) = (results.save(&folder), results.sentences().join("\n"));
        if self.json {
            writeln!(Results, "{:#}", results.rows())?;
            messages::inform(sentences);
        } else {
            writeln!(Results, "{}\n{sentences}", results.table())?;
        }
        saved.map_err(Failure::Run)?;
        messages::inform(format!("Saved in {}", folder.display()));
        match trial.fault() {
            _ if cancel.load(Ordering::Relaxed) => Err(Failure::Interrupted("interrupted".into())),
            fault => fault.map_or(Ok(()), |fault| Err(Failure::Run(fault))),
        }
    }
}
