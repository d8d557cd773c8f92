//! The fronts of several runs in one file, which must not be merged.

use std::collections::HashMap;

use bittp_core::quality::Front;

use super::history::read_history;
use super::names::spelling;
use super::objectives::{read_points, swapped};
use super::table::Row;
use crate::prelude::*;

const RUN: Column =
    &["run", "run_id", "run_no", "run_number", "seed", "random_seed", "trial", "rep", "repetition"];
/// The runs of a file are those of one method on one instance.
const SUBJECT: Column = &["instance", "problem", "algorithm", "algo", "method", "solver", "contender"];

/// Reads a `.f` file that may hold several runs. A column tells them apart, or else empty lines or comments do, as moocore has it.
/// Of a `history.f`, it gives the last front.
pub fn read_runs(path: &Path) -> Result<Vec<Vec<Objectives>>> {
    if (path.ends_with("history.f") || path.ends_with("history.f.zst"))
        && let Some((_, last)) = read_history(path)?.pop()
    {
        return Ok(vec![last.iter().copied().collect()]);
    }
    let mut marks = Marks::default();
    let points = read_points(path, |row, point| marks.take(row, point))?;
    let error = |cause: &str, fix| Err(InputError::new(path.display(), cause, fix));
    // A tour that takes no time does so with any packing, so no front has both.
    if let Some(timeless) = marks.timeless.filter(|_| points.iter().any(|point| point.time > 0.0)) {
        return Err(timeless);
    } else if !marks.runs.is_empty() {
        return Ok(marks.runs);
    }

    let blocks = cut(&points, &marks.gaps);
    // Some editors double every line end, which makes each point a block.
    let look_like_runs = blocks.len() < points.len() && blocks.iter().all(|block| is_sorted(block));
    if !look_like_runs && is_a_front(&points) || blocks.len() > 1 && is_sorted(&points) {
        return Ok(vec![points]);
    } else if blocks.len() > 1 && !marks.columns.is_empty() && !blocks.iter().all(|block| is_a_front(block)) {
        return error(
            "has empty lines or comments that may or may not part several runs",
            "remove them, or add a column `run`",
        );
    }
    // Rows that are no front, but fall into fronts by some column, may be runs under a name that is not known.
    let parts_them = |Changes { at, .. }: &&Changes| {
        !at.is_empty() && 2 * (at.len() + 1) <= points.len() && cut(&points, at).into_iter().all(is_a_front)
    };
    match marks.columns.iter().filter(|_| blocks.len() == 1).find(parts_them) {
        Some(column) if !is_a_front(&points) => error(
            &format!("the column `{}` parts the rows into several fronts", excerpt(&column.name)),
            "call it `run` to take each as a run, or remove it to merge them",
        ),
        _ => Ok(blocks.into_iter().map(<[_]>::to_vec).collect()),
    }
}

/// What the rows show beside their points.
#[derive(Default)]
struct Marks {
    count: usize,
    /// The rows that follow one.
    gaps: Vec<usize>,
    /// In the order in which they first appear, if a column names them.
    runs: Vec<Vec<Objectives>>,
    run_numbers: HashMap<Vec<String>, usize>,
    subjects: HashMap<String, String>,
    /// None without a header.
    columns: Vec<Changes>,
    timeless: Option<InputError>,
}

/// The rows in which a column differs from the row above.
struct Changes {
    name: String,
    latest: String,
    at: Vec<usize>,
}

impl Marks {
    fn take(&mut self, row: &Row, point: Objectives) -> Result<()> {
        self.gaps.extend(row.follows_a_gap.then_some(self.count));
        if !row.header.is_written && point.time == 0.0 && point.profit > 0 {
            self.timeless
                .get_or_insert_with(|| swapped(&row.line, "this point takes no time, and others do"));
        } else if row.header.is_written && self.count == 0 {
            let start = |(name, cell): (&str, &str)| Changes {
                name: name.into(),
                latest: cell.into(),
                at: Vec::new(),
            };
            self.columns = row.cells().map(start).collect();
        }
        for (column, (_, cell)) in
            self.columns.iter_mut().zip(row.cells()).filter(|(column, (_, cell))| column.latest != *cell)
        {
            cell.clone_into(&mut column.latest);
            column.at.push(self.count);
        }
        self.count += 1;

        for (name, cell) in row.all(SUBJECT).into_iter().filter(|(_, cell)| !cell.is_empty()) {
            let first = self.subjects.entry(name.to_owned()).or_insert_with(|| cell.to_owned());
            if first != cell && spelling(first) != spelling(cell) {
                let (name, first, cell) = (excerpt(name), excerpt(first), excerpt(cell));
                let cause =
                    format!("the column `{name}` has `{first}` and `{cell}`, so the rows are not one front");
                return Err(
                    row.error(cause, "keep each in a file of its own, or remove the column to merge them")
                );
            }
        }
        let label = |(name, cell): (&str, &str)| match value_of(cell) {
            _ if cell.is_empty() => {
                Err(row.error(format!("`{}` is empty", excerpt(name)), "fill it in every row"))
            }
            Some(number) if cell.contains(['.', ',']) => Ok(number.to_string()),
            _ => Ok(spelling(cell).to_lowercase()),
        };
        let run: Vec<String> = row.all(RUN).into_iter().map(label).collect::<Result<_, _>>()?;
        if !run.is_empty() {
            let number = *self.run_numbers.entry(run).or_insert(self.runs.len());
            self.runs.resize(self.run_numbers.len(), Vec::new());
            self.runs[number].push(point);
        }
        Ok(())
    }
}

fn cut<'a>(points: &'a [Objectives], before: &[usize]) -> Vec<&'a [Objectives]> {
    [&[0], before, &[points.len()]].concat().windows(2).map(|ends| &points[ends[0]..ends[1]]).collect()
}

fn is_sorted(points: &[Objectives]) -> bool {
    let is_no_later = |a: &Objectives, b: &Objectives| a.time <= b.time && a.profit <= b.profit;
    points.is_sorted_by(is_no_later) || points.is_sorted_by(|a, b| is_no_later(b, a))
}

/// Whether none of the points dominates or repeats another.
fn is_a_front(points: &[Objectives]) -> bool {
    points.iter().copied().collect::<Front<_>>().len() == points.len()
}
