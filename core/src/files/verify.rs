//! Holding a file's solutions to the instance.

use std::path::Path;

use super::misstatement::likely_cause;
use super::objectives::read_with_lines;
use super::solutions::{Entry, read_entries};
use crate::files::InputError;
use crate::problem::{Evaluated, Instance, InvalidSolution, Objectives};

const CHECK_THE_INSTANCE: &str = "check that the file belongs to this instance";

/// Reads a `.x` file and evaluates its solutions, all of which must be feasible.
pub fn read_evaluated(path: &Path, instance: &Instance) -> Result<Vec<Evaluated>, InputError> {
    verify_front(instance, path, None)?
}

/// Reads solutions to start a run from. A tour that starts elsewhere is turned, and an infeasible solution is left out, each
/// with a warning. It is an error if none is left.
pub fn read_starts(path: &Path, instance: &Instance) -> Result<Vec<Evaluated>, InputError> {
    let (entries, file) = (read_entries(path, instance)?, path.display());
    let (count, mut starts, mut turned, mut first_fault) = (entries.len(), Vec::new(), 0, None);
    for (Entry { line, solution, starts_elsewhere, .. }, number) in entries.into_iter().zip(1..) {
        match solution.and_then(|solution| instance.evaluate(solution)) {
            Ok(start) => {
                starts.push(start);
                turned += usize::from(starts_elsewhere);
            }
            Err(invalid) => {
                _ = first_fault.get_or_insert((line, format!("solution {number} is invalid: {invalid}")))
            }
        }
    }
    match first_fault {
        Some((line, fault)) if starts.is_empty() => {
            let cause = format!("no solution is left to start from; {fault}");
            return Err(InputError::new(file, cause, CHECK_THE_INSTANCE).at_line(line));
        }
        Some((line, fault)) => {
            log::warn!("{file}:{line}: left out {} of {count} solutions; {fault}", count - starts.len());
        }
        None => {}
    }
    if turned > 0 {
        log::warn!(
            "{file}: turned {turned} of {count} tours to start at city 1, which can change their times"
        );
    }
    Ok(starts)
}

/// Evaluates the solutions of a file, and compares them with the objectives that it states, and with those in the `.f` file
/// `objectives` if there is one.
///
/// The outer error is for a file that cannot be read, and the inner one for the first solution that is infeasible or
/// misstated.
pub fn verify_front(
    instance: &Instance,
    solutions: &Path,
    objectives: Option<&Path>,
) -> Result<Result<Vec<Evaluated>, InputError>, InputError> {
    let (entries, stated) =
        (read_entries(solutions, instance)?, objectives.map(read_with_lines).transpose()?);
    let (count, stated) = (entries.len(), objectives.zip(stated));
    let verify = |(entry, number): (Entry, usize)| {
        let beside = entry.stated.map(|point| (solutions, entry.line, point));
        let apart = stated
            .as_ref()
            .and_then(|(path, points)| points.get(number - 1).map(|&(line, point)| (*path, line, point)));
        let found = evaluate(entry, number, solutions, instance)?;
        match [beside, apart].into_iter().flatten().find(|(.., point)| !point.agree_with(found.objectives()))
        {
            Some((path, line, point)) => Err(misstated(point, &found, number, path, instance).at_line(line)),
            None => Ok(found),
        }
    };
    let evaluated: Result<Vec<Evaluated>, InputError> = entries.into_iter().zip(1..).map(verify).collect();
    Ok(match stated.filter(|(_, points)| points.len() != count) {
        Some((path, points)) if evaluated.is_ok() => {
            let cause = format!("has {} points for {count} solutions", points.len());
            Err(InputError::new(path.display(), cause, "use the two files of one run"))
        }
        _ => evaluated,
    })
}

fn evaluate(entry: Entry, number: usize, path: &Path, instance: &Instance) -> Result<Evaluated, InputError> {
    let (cause, fix) = match entry.solution.and_then(|solution| instance.evaluate(solution)) {
        Ok(found) if !entry.starts_elsewhere => return Ok(found),
        Ok(_) => (
            format!("{}. It only starts elsewhere, and is otherwise feasible", InvalidSolution::WrongStart),
            "turn the tour to start there, as `bittp solve --start` does".to_owned(),
        ),
        Err(invalid) => (invalid.to_string(), format!("{CHECK_THE_INSTANCE}, or remove the solution")),
    };
    Err(InputError::new(path.display(), format!("solution {number} is invalid: {cause}"), fix)
        .at_line(entry.line))
}

fn misstated(
    stated: Objectives,
    found: &Evaluated,
    number: usize,
    path: &Path,
    instance: &Instance,
) -> InputError {
    let exact = found.objectives();
    let cause = format!(
        "solution {number} is said to have time {} and profit {}, but has time {} and profit {}",
        stated.time, stated.profit, exact.time, exact.profit
    );
    match likely_cause(stated, found, instance) {
        Some((slip, fix)) => {
            InputError::new(path.display(), format!("{cause}. The stated time is {slip}"), fix)
        }
        None => InputError::new(path.display(), cause, "use the two files of one run"),
    }
}
