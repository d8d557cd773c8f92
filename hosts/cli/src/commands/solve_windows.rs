use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use bittp_core::plugin::Cost;
use bittp_runner::Preset;
use bittp_runner::summary::{check_cap, counted};
use bittp_windows::{PreparedSolver, SolverResults, false_proof, read_folder, rows, table};

use crate::config_args::layers_over;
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
    /// A config, whose `sampler.solver` is the solver [default: that of the preset `qubo`]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Change one key of the config, as in --set sampler.solver.type=tabu
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Print the rows as JSON
    #[arg(long)]
    json: bool,
}

impl SolveWindows {
    pub fn run(self) -> Result<(), Failure> {
        let file = self.config.as_deref();
        // A file is laid over the default preset, as in `solve`, and need not name the sampler.
        let base = match file {
            Some(_) => Preset::DEFAULT.layers()?.set("solve-windows", "sampler.type=qubo")?,
            None => Preset::named("qubo").expect("it is built in").layers()?,
        };
        let layers = layers_over(base, file, &self.set)?;
        let (config, windows) = (layers.build(None)?, read_folder(&self.folder)?);
        layers.check_ready()?;
        let source = file.map_or("--set".to_owned(), |path| path.display().to_string());
        let solver = PreparedSolver::of(&config, &source, file.and_then(Path::parent))?;
        check_cap(solver.least_charge_secs(&windows), config.charge_cap_secs())?;

        let (cancel, mut meter) = (cancel_on_signal()?, Meter::new());
        let mut attempt = |prepared: PreparedSolver| {
            let (name, total) = (prepared.name.clone(), windows.len());
            prepared.attempt(&windows, &cancel, &mut |done| {
                meter.show(done as f64 / total as f64, &format!("{name}: {done} of {total} windows"))
            })
        };
        let trial = attempt(solver);
        let controls = PreparedSolver::controls(trial.reads(), config.seed).map_err(Failure::run)?;
        let controls: Vec<SolverResults> = controls.into_iter().map(attempt).collect();
        drop(meter);

        let rows = rows(&windows, &trial, &controls);
        if self.json {
            writeln!(Results, "{:#}", serde_json::json!(rows))?;
        } else {
            let (table, reads) = (table(&rows).plain(), counted(trial.reads() as u64, "read"));
            writeln!(
                Results,
                "{table}Each solver made {reads} for a window. In brackets are 95% intervals."
            )?;
        }
        report_on(&trial, windows.len());
        let false_proof = false_proof(&windows, &trial, &controls);
        match trial.failure.or(false_proof) {
            _ if cancel.load(Ordering::Relaxed) => Err(Failure::Interrupted("interrupted".into())),
            Some(failure) => Err(Failure::Run(failure)),
            None if rows.is_empty() => Err(Failure::run("the solver answered none of the windows")),
            None => Ok(()),
        }
    }
}

fn report_on(trial: &SolverResults, windows: usize) {
    let SolverResults { cost, notes, .. } = trial;
    if *cost != Cost::default() {
        messages::inform(format!(
            "{}: {:.3} s charged, {:.3} s on a QPU",
            counted(cost.jobs, "job"),
            cost.charge_secs,
            cost.qpu_secs
        ));
    }
    notes.iter().for_each(|note| messages::inform(format!("note: {note}")));
    if trial.answered() < windows {
        let advice = trial.stop_at_cap.as_ref().map(|reason| format!("; it {reason}")).unwrap_or_default();
        log::warn!(
            "the figures are of the {} of {windows} windows that the solver answered{advice}",
            trial.answered()
        );
    }
}
