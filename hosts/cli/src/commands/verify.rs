use std::path::{Path, PathBuf};

use bittp_core::problem::{Evaluated, Instance};
use bittp_core::quality::Front;
use bittp_files::{fingerprint, verify_front};
use bittp_runner::audit_run;
use bittp_runner::summary::{counted, describe_standing};
use bittp_study::{Program, Verification};
use bittp_suites::standing;

use crate::failure::Failure;
use crate::instance_arg::InstanceArg;
use crate::results::Results;

const MOST_FAULTS_SHOWN: usize = 100;

#[derive(clap::Args)]
pub struct Verify {
    /// The .ttp file, a benchmark instance's name, or - for standard input; or alone, the folder of a study
    #[arg(value_name = "INSTANCE|STUDY_FOLDER")]
    instance: InstanceArg,
    /// The tours and packings; or the folder of a run, whose record and proof are then checked too
    #[arg(value_name = "FRONT.x|RUN_FOLDER")]
    solutions: Option<PathBuf>,
    /// Their stated times and profits
    #[arg(value_name = "FRONT.f")]
    objectives: Option<PathBuf>,
}

impl Verify {
    pub fn run(self, program: &Program) -> Result<(), Failure> {
        match (&self.solutions, self.instance.path()) {
            (Some(folder), _) if folder.is_dir() => self.check_run(folder),
            (Some(solutions), _) => self.check_front(solutions),
            (None, Some(folder)) if folder.is_dir() => check_study(folder, program),
            (None, _) => {
                let fix = "give an instance and its FRONT.x or run folder, or the folder that `bittp compare` wrote";
                Err(Failure::input(&self.instance, "is no study's folder, and no solutions are named", fix))
            }
        }
    }

    fn check_front(&self, solutions: &Path) -> Result<(), Failure> {
        let instance = self.instance.read()?;
        let solutions =
            verify_front(&instance, solutions, self.objectives.as_deref())?.map_err(Failure::run)?;
        describe_front(&instance, &solutions, self.objectives.is_some())
    }

    fn check_run(&self, folder: &Path) -> Result<(), Failure> {
        if let Some(extra) = &self.objectives {
            return Err(Failure::input(
                extra.display(),
                "is named after a folder, which has its own front.f",
                "leave it out",
            ));
        }
        let instance = self.instance.read()?;
        let run = audit_run(&instance, folder)?.map_err(Failure::run)?;
        describe_front(
            &instance
                .with_renting_ratio(run.record.score.map(|score| score.renting_ratio))
                .map_err(Failure::run)?,
            &run.solutions,
            folder.join("front.f").exists(),
        )?;
        run.describe_proof().into_iter().try_for_each(|proof| writeln!(Results, "{proof}"))
    }
}

fn describe_front(instance: &Instance, solutions: &[Evaluated], are_stated: bool) -> Result<(), Failure> {
    let points: Front<_> = solutions.iter().map(Evaluated::objectives).collect();
    let stated = if are_stated { ", with the stated objectives" } else { "" };
    let (count, distinct) = (
        counted(solutions.len() as u64, "feasible solution"),
        counted(points.len() as u64, "non-dominated point"),
    );
    writeln!(Results, "valid: {count}{stated}; {distinct}")?;
    if let [only] = solutions {
        let point = only.objectives();
        let score = instance.score(point).map(|score| format!(", score {score}")).unwrap_or_default();
        writeln!(Results, "time {}, profit {}{score}", point.time, point.profit)?;
    }
    if let Some(standing) =
        standing(&fingerprint(instance), &points, instance.renting_ratio(), points.len() == 1)
    {
        writeln!(Results, "record: {}", describe_standing(&standing, None))?;
    }
    Ok(())
}

fn check_study(folder: &Path, program: &Program) -> Result<(), Failure> {
    let Verification { faults, summary, .. } = bittp_study::verify(folder, program)?;
    if faults.is_empty() {
        return writeln!(Results, "{summary}");
    }
    let mut message =
        format!("{} does not verify, in {}:", folder.display(), counted(faults.len() as u64, "file"));
    for (file, what) in faults.iter().take(MOST_FAULTS_SHOWN) {
        message += &format!("\n  {}", format!("{file} {what}").replace(char::is_control, " "));
    }
    Err(Failure::Run(
        message
            + "\n  fix: restore them, or repeat `bittp compare`, which does damaged runs again and writes a new report",
    ))
}
