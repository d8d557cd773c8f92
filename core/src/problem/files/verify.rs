//! Holding a front's files to the instance.

use std::path::Path;

use super::objectives::read_with_lines;
use super::read_solutions;
use crate::problem::{Evaluated, InputError, Instance};

/// Reads a `.x` file and evaluates its solutions, all of which must be feasible.
pub fn read_evaluated(path: &Path, instance: &Instance) -> Result<Vec<Evaluated>, InputError> {
    verify_front(instance, path, None)?
}

/// Evaluates the solutions of a `.x` file, and compares them with the `.f` file `objectives` if there is one.
///
/// The outer error is for a file that cannot be read, and the inner one for the first solution that is infeasible or
/// misstated.
pub fn verify_front(
    instance: &Instance,
    solutions: &Path,
    objectives: Option<&Path>,
) -> Result<Result<Vec<Evaluated>, InputError>, InputError> {
    let (read, stated) = (read_solutions(solutions, instance)?, objectives.map(read_with_lines).transpose()?);
    let mismatch =
        |path: &Path, cause| InputError::new(path.display(), cause, "use the two files of one run");
    let (count, stated) = (read.len(), objectives.zip(stated));
    let mut evaluated = Vec::with_capacity(count);
    for ((line, solution), number) in read.into_iter().zip(1..) {
        let found = match solution.and_then(|solution| instance.evaluate(solution)) {
            Ok(found) => found,
            Err(invalid) => {
                let cause = format!("solution {number} is invalid: {invalid}");
                let fix = "check that the file belongs to this instance, or remove the solution";
                return Ok(Err(InputError::new(solutions.display(), cause, fix).at_line(line)));
            }
        };
        let exact = found.objectives();
        if let Some((path, points)) = &stated
            && let Some((line, point)) = points.get(number - 1).filter(|(_, point)| !point.agree_with(exact))
        {
            let cause = format!(
                "solution {number} is said to have time {} and profit {}, but has time {} and profit {}",
                point.time, point.profit, exact.time, exact.profit
            );
            return Ok(Err(mismatch(path, cause).at_line(*line)));
        }
        evaluated.push(found);
    }
    Ok(match stated.filter(|(_, points)| points.len() != count) {
        Some((path, points)) => {
            Err(mismatch(path, format!("has {} points for {count} solutions", points.len())))
        }
        None => Ok(evaluated),
    })
}
