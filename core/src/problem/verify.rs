//! Holding a front's files to the instance.

use std::path::Path;

use super::{Evaluated, InputError, Instance, read_objectives, read_solutions};

/// Reads a `.x` file and evaluates its solutions. The outer error is for a file that cannot be read, and the inner one for
/// its first infeasible solution.
pub fn read_evaluated(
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

/// Compares a `.f` file with the solutions that it describes. The outer error is for a file that cannot be read, and the
/// inner one for its first false point.
pub fn check_stated(path: &Path, solutions: &[Evaluated]) -> Result<Result<(), InputError>, InputError> {
    let stated = read_objectives(path)?;
    let mut pairs = stated.iter().zip(solutions.iter().map(Evaluated::objectives)).zip(1..);
    let cause = match pairs.find(|((stated, found), _)| !stated.agree_with(*found)) {
        _ if stated.len() != solutions.len() => {
            format!("has {} points for {} solutions", stated.len(), solutions.len())
        }
        Some(((stated, found), number)) => format!(
            "solution {number} is said to have time {} and profit {}, but has time {} and profit {}",
            stated.time, stated.profit, found.time, found.profit
        ),
        None => return Ok(Ok(())),
    };
    Ok(Err(InputError::new(path.display(), cause, "use the two files of one run")))
}
