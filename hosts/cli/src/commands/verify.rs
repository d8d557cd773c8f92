use std::io::Write;
use std::path::{Path, PathBuf};

use bittp_core::problem::{Evaluated, InputError, Instance, Objectives, read_objectives, read_solutions};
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
        let solutions = evaluate_file(&self.solutions, &instance)?.map_err(Failure::run)?;
        if let Some(path) = &self.objectives {
            compare(path, &read_objectives(path)?, &solutions)?;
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

/// The outer error is for a file that cannot be read, the inner one for its first infeasible solution.
pub fn evaluate_file(
    path: &Path,
    instance: &Instance,
) -> Result<Result<Vec<Evaluated>, InputError>, InputError> {
    let evaluated = read_solutions(path, instance)?.into_iter().zip(1..).map(|((line, solution), number)| {
        solution.and_then(|solution| instance.evaluate(solution)).map_err(|invalid| {
            let fix = "check that the file belongs to this instance, or remove the solution";
            InputError::new(path.display(), format!("solution {number} is invalid: {invalid}"), fix)
                .at_line(line)
        })
    });
    Ok(evaluated.collect())
}

fn compare(path: &Path, stated: &[Objectives], solutions: &[Evaluated]) -> Result<(), Failure> {
    let wrong =
        |cause: String| Failure::run(InputError::new(path.display(), cause, "use the two files of one run"));
    if stated.len() != solutions.len() {
        return Err(wrong(format!("has {} points for {} solutions", stated.len(), solutions.len())));
    }
    for ((stated, found), number) in stated.iter().zip(solutions.iter().map(Evaluated::objectives)).zip(1..) {
        if !stated.agree_with(found) {
            return Err(wrong(format!(
                "solution {number} is said to have time {} and profit {}, but has time {} and profit {}",
                stated.time, stated.profit, found.time, found.profit
            )));
        }
    }
    Ok(())
}
