use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use bittp_study::{Call, Conclusion, Event, Program, Purpose, Store, Study, conclude, open, preview};

use crate::failure::Failure;
use crate::inputs::refuse_standard_output;
use crate::progress::Meter;
use crate::results::Results;
use crate::watch::cancel_on_signal;

pub const EXAMPLE: &str = r#"Example: bittp compare examples/studies/first.toml --out runs/first-study

A study:
  instances = ["instances/*.ttp"]    # or suite = "gecco2019", perhaps with only = ["a280_*"]
  seeds = 10
  against = "default"                # the control that the others are tested against
  budget = { time_limit_secs = 10 }

  [[contenders]]
  name = "default"

  [[contenders]]
  name = "paper"
  preset = "paper"    # or config = "mine.toml", front = "{instance}.f", record = true, command = ["./mine", "{instance_path}", "{out}"]
  sweep = { "scalarizer.segments" = [5, 10, 15] }"#;

#[derive(clap::Args)]
pub struct Compare {
    /// The study file
    #[arg(value_name = "STUDY.toml")]
    study: PathBuf,
    /// The folder for the runs, results.csv and report.html. Runs that it holds are not repeated [default: runs/STUDY]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The runs to do at once on this machine [default: as many as fit the cores]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Where the runs are done
    #[arg(long, value_enum, default_value = "local")]
    executor: Executor,
    /// With Slurm: submit what is missing, report on what is there, and do not wait
    #[arg(long)]
    no_wait: bool,
    /// Accept results that another build of this program made, or another version of an installed program or package
    #[arg(long)]
    any_build: bool,
    /// Repeat the runs that were starved of CPU time, even those that have been repeated already
    #[arg(long, conflicts_with = "report_only")]
    repeat_starved: bool,
    /// Run nothing, and report on the results that are there, whichever build made them
    #[arg(long, conflicts_with_all = ["jobs", "executor", "no_wait"])]
    report_only: bool,
    /// Check the study, and say what is left to do, what it may cost in charges and on disk, and whether it has enough seeds and instances
    #[arg(long, conflicts_with = "report_only")]
    dry_run: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Executor {
    Local,
    Slurm,
}

impl Compare {
    pub fn run(self, program: &Program) -> Result<(), Failure> {
        let usual = Path::new("runs").join(self.study.file_stem().unwrap_or_default());
        let folder = self.out.as_ref().unwrap_or(&usual);
        refuse_standard_output(folder)?;
        let mut study = Study::read(&self.study, folder, program)?;
        let purpose = match (self.dry_run, self.report_only) {
            (true, _) => Purpose::DryRun,
            (_, true) => Purpose::Report,
            _ => Purpose::Run,
        };
        let call = Call { purpose, any_build: self.any_build, repeats_starved: self.repeat_starved };
        let store = open(&mut study, folder, call)?;
        if self.dry_run {
            return writeln!(Results, "{}", preview(&study, &store).map_err(Failure::run)?);
        }
        let queued = if self.report_only { 0 } else { self.execute(&mut study, &store)? };

        let Conclusion { summary, failed, missing, refusal, .. } =
            conclude(&study, &store, false).map_err(Failure::Run)?;
        let files = "report.html, answer.json, results.csv, tables, figures, runs, provenance";
        writeln!(Results, "{summary}\nFiles: {} ({files})", folder.display())?;
        match (failed, missing) {
            _ if let Some(refusal) = refusal => Err(refusal.into()),
            _ if queued > 0 => {
                writeln!(Results, "{queued} runs are in Slurm's queue; repeat the command to collect them")
            }
            (0, 0) => Ok(()),
            (0, _) if self.report_only => Ok(()),
            (failed, missing) => Err(Failure::run(format!(
                "{failed} runs failed and {missing} are missing; results.csv lists them, and the next call runs them"
            ))),
        }
    }

    /// Returns the number of runs that are left in a cluster's queue.
    fn execute(&self, study: &mut Study, store: &Store) -> Result<usize, Failure> {
        let (cancel, mut meter) = (cancel_on_signal()?, Meter::new());
        let tell = &mut |event| match event {
            Event::Notice(text) => meter.say(&text),
            Event::Progress { done, total, time_left } => {
                let left = time_left
                    .map(|left| format!(", about {} left", indicatif::HumanDuration(left)))
                    .unwrap_or_default();
                meter.show(done as f64 / total.max(1) as f64, &format!("{done} of {total} runs{left}"));
            }
        };
        let executor = match self.executor {
            Executor::Local => bittp_study::Executor::Local { jobs: self.jobs },
            Executor::Slurm => bittp_study::Executor::Slurm { waits: !self.no_wait },
        };
        let queued = executor.execute(study, store, &cancel, tell);
        queued.map_err(if cancel.load(Ordering::Relaxed) { Failure::Interrupted } else { Failure::Run })
    }
}
