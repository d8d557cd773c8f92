//! Holding a file's solutions to the instance.

use bittp_core::problem::InvalidSolution;

use super::misstatement::likely_cause;
use super::objectives::read_stated;
use super::solutions::{Entry, read_entries};
use super::stated::{Figure, Stated, Unclear};
use crate::prelude::*;

const CHECK_THE_INSTANCE: &str = "check that the file belongs to this instance";

/// Reads a `.x` file and evaluates its solutions, all of which must be feasible.
pub fn read_evaluated(path: &Path, instance: &Instance) -> Result<Vec<Evaluated>> {
    check(instance, path, None)?.0
}

/// Reads solutions to start a run from. A tour that starts elsewhere is turned, and an infeasible solution is left out, each
/// with a warning. It is an error if none is left.
pub fn read_starts(path: &Path, instance: &Instance) -> Result<Vec<Evaluated>> {
    let (entries, file) = (read_entries(path, instance)?, path.display());
    let (count, mut starts, mut turned, mut first_fault) = (entries.len(), Vec::new(), 0, None);
    for (Entry { line, solution, starts_elsewhere, .. }, number) in entries.into_iter().zip(1..) {
        match solution.and_then(|solution| instance.evaluate(solution)) {
            Ok(start) => {
                starts.push(start);
                turned += usize::from(starts_elsewhere);
            }
            Err(invalid) => _ = first_fault.get_or_insert((line, number, invalid)),
        }
    }
    if let Some((line, number, invalid)) = first_fault {
        let fault = format!("solution {number} is invalid: {invalid}");
        if starts.is_empty() {
            let cause = format!("no solution is left to start from; {fault}");
            return Err(InputError::new(file, cause, CHECK_THE_INSTANCE).at_line(line));
        }
        log::warn!("{file}:{line}: left out {} of {count} solutions; {fault}", count - starts.len());
    }
    if turned > 0 {
        log::warn!(
            "{file}: turned {turned} of {count} tours to start at city 1, which can change their times"
        );
    }
    Ok(starts)
}

/// Evaluates the solutions of a file, and compares them with the objectives and scores that it states, and with those in the `.f` file
/// `objectives` if there is one.
///
/// The outer error is for a file that cannot be read or could mean two things, and the inner one for the first solution that is infeasible or
/// misstated.
pub fn verify_front(
    instance: &Instance,
    solutions: &Path,
    objectives: Option<&Path>,
) -> Result<Result<Vec<Evaluated>>> {
    match check(instance, solutions, objectives)? {
        (Ok(_), Some(doubt)) => Err(doubt),
        (verdict, _) => Ok(verdict),
    }
}

type CheckedFront = Result<Vec<Evaluated>>;

/// Also gives the first figure that leaves the verdict in doubt.
fn check(
    instance: &Instance,
    solutions: &Path,
    objectives: Option<&Path>,
) -> Result<(CheckedFront, Option<InputError>)> {
    let (entries, stated) = (read_entries(solutions, instance)?, objectives.map(read_stated).transpose()?);
    let (count, stated, mut doubt) = (entries.len(), objectives.zip(stated), None);
    let verify = |(mut entry, number): (Entry, usize)| {
        let mut beside = std::mem::take(&mut entry.stated);
        Stated::settle_times(&mut beside);
        let apart = stated.as_ref().and_then(|(path, points)| Some((*path, points.get(number - 1)?)));
        let found = evaluate(entry, number, solutions, instance)?;
        for (path, stated) in beside.iter().map(|stated| (solutions, stated)).chain(apart) {
            let fix = if path == solutions { CHECK_THE_INSTANCE } else { "use the two files of one run" };
            let misstated = misstated_objectives(stated, &found, instance)
                .or_else(|| misstated_score(stated, found.objectives(), path, instance));
            let error = |cause, fix: &str| InputError::new(path.display(), cause, fix).at_line(stated.line);
            if let Some((cause, better_fix)) = misstated {
                let cause = format!("solution {number} is said to have {cause}");
                return Err(error(cause, better_fix.as_deref().unwrap_or(fix)));
            } else if doubt.is_none() {
                let doubts = stated.unclear.iter().find_map(|figure| in_doubt(figure, found.objectives()));
                doubt = doubts.map(|(cause, fix)| error(cause, fix));
            }
        }
        Ok(found)
    };
    let evaluated: CheckedFront = entries.into_iter().zip(1..).map(verify).collect();
    let verdict = match stated.filter(|(_, points)| points.len() != count) {
        Some((path, points)) if evaluated.is_ok() => {
            let cause = format!("has {} points for {count} solutions", points.len());
            Err(InputError::new(path.display(), cause, "use the two files of one run"))
        }
        _ => evaluated,
    };
    Ok((verdict, doubt))
}

/// The cause and the fix, unless the figure is the solution's own.
fn in_doubt(
    Unclear { name, text, value, could_be }: &Unclear,
    exact: Objectives,
) -> Option<(String, &'static str)> {
    let (is_right, truth, fix) = match could_be {
        Figure::Time => (
            value.is_some_and(|time| Objectives { time, ..exact }.agree_with(exact)),
            format!("the travel time, {}", exact.time),
            "call it `run_time` if it is the solver's, or `travel_time` to have it checked",
        ),
        Figure::Profit => (
            *value == Some(exact.profit as f64),
            format!("the profit, {}", exact.profit),
            "call the solution's profit `profit`, or remove this column",
        ),
        Figure::Score => (false, "one number".into(), "write the score alone, or give this another name"),
    };
    (!is_right).then(|| (format!("`{name}` is `{text}`, which is not {truth}"), fix))
}

fn evaluate(entry: Entry, number: usize, path: &Path, instance: &Instance) -> Result<Evaluated> {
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

/// Words that read on from "is said to have", and the fix if the slip is known.
type Misstated = Option<(String, Option<String>)>;

fn misstated_objectives(stated: &Stated, found: &Evaluated, instance: &Instance) -> Misstated {
    let exact = found.objectives();
    let said = stated.objectives(exact);
    if said.agree_with(exact) {
        return None;
    }
    let parts = [
        stated.time.map(|time| format!("time {time}")),
        stated.profit.map(|profit| format!("profit {profit}")),
    ];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    let cause = format!("{}, but has time {} and profit {}", parts.join(" and "), exact.time, exact.profit);
    Some(match stated.time.and_then(|_| likely_cause(said, found, instance)) {
        Some((slip, fix)) => (format!("{cause}. The stated time is {slip}"), Some(fix)),
        None if said.profit == exact.profit && stated.likely_time.is_some() => {
            (cause, Some("correct it, or call it `run_time` if it is the solver's".into()))
        }
        None => (cause, None),
    })
}

fn misstated_score(stated: &Stated, exact: Objectives, path: &Path, instance: &Instance) -> Misstated {
    let Some(ratio) = instance.renting_ratio() else {
        if !stated.scores.is_empty() {
            log::warn!(
                "{}: the stated score is not checked, since the instance has no renting ratio",
                path.display()
            );
        }
        return None;
    };
    let (score, scale) = (exact.score(ratio), exact.profit as f64 + ratio * exact.time);
    let wrong = stated.scores.iter().find(|said| !said.rounds(score, scale))?;
    let cause = format!(
        "the score {}, but has the score {score}: profit {} − {ratio} × time {}",
        wrong.text, exact.profit, exact.time
    );
    let negated = "multiply it by −1: it looks negated, as a minimising tool writes it";
    Some((cause, wrong.rounds(-score, scale).then(|| negated.into())))
}
