use std::io::Write;
use std::path::PathBuf;

use bittp_core::files::verify_front;
use bittp_core::problem::Evaluated;
use bittp_core::quality::Front;
use bittp_runner::summary::{counted, describe_standing};
use bittp_suites::standing;

use crate::failure::Failure;
use crate::instance_arg::InstanceArg;

#[derive(clap::Args)]
pub struct Verify {
    /// The .ttp file, a benchmark instance's name, or - for standard input
    instance: InstanceArg,
    /// The tours and packings
    #[arg(value_name = "FRONT.x")]
    solutions: PathBuf,
    /// Their stated times and profits
    #[arg(value_name = "FRONT.f")]
    objectives: Option<PathBuf>,
}

impl Verify {
    pub fn run(self, out: &mut impl Write) -> Result<(), Failure> {
        let instance = self.instance.read()?;
        let solutions =
            verify_front(&instance, &self.solutions, self.objectives.as_deref())?.map_err(Failure::run)?;
        let points: Front<_> = solutions.iter().map(Evaluated::objectives).collect();
        let stated = if self.objectives.is_some() { ", with the stated objectives" } else { "" };
        let (count, distinct) = (
            counted(solutions.len() as u64, "feasible solution"),
            counted(points.len() as u64, "non-dominated point"),
        );
        writeln!(out, "valid: {count}{stated}; {distinct}")?;
        if let [only] = &solutions[..] {
            let point = only.objectives();
            let score = instance.score(point).map(|score| format!(", score {score}")).unwrap_or_default();
            writeln!(out, "time {}, profit {}{score}", point.time, point.profit)?;
        }
        if let Some(standing) =
            standing(&instance.fingerprint(), &points, instance.renting_ratio(), points.len() == 1)
        {
            writeln!(out, "record: {}", describe_standing(&standing))?;
        }
        Ok(())
    }
}
