use std::io::Write;
use std::path::PathBuf;

use bittp_core::problem::{Evaluated, Instance, check_stated, read_evaluated};
use bittp_core::quality::Front;

use crate::failure::Failure;
use crate::summary::counted;

#[derive(clap::Args)]
pub struct Verify {
    /// The .ttp file
    instance: PathBuf,
    /// The tours and packings
    #[arg(value_name = "FRONT.x")]
    solutions: PathBuf,
    /// Their stated times and profits
    #[arg(value_name = "FRONT.f")]
    objectives: Option<PathBuf>,
}

impl Verify {
    pub fn run(self, out: &mut impl Write) -> Result<(), Failure> {
        let instance = Instance::read(&self.instance)?;
        let solutions = read_evaluated(&self.solutions, &instance)?.map_err(Failure::run)?;
        if let Some(path) = &self.objectives {
            check_stated(path, &solutions)?.map_err(Failure::run)?;
        }
        let distinct = solutions.iter().map(Evaluated::objectives).collect::<Front<_>>().len();
        let stated = if self.objectives.is_some() { ", with the stated objectives" } else { "" };
        let (solutions, distinct) = (
            counted(solutions.len() as u64, "feasible solution"),
            counted(distinct as u64, "non-dominated point"),
        );
        Ok(writeln!(out, "valid: {solutions}{stated}; {distinct}")?)
    }
}
