//! `.f` files: a time and a profit per line.

use std::io::{self, Write};
use std::path::Path;

use super::fields::{Separator, entries, wrong_width};
use super::numbers::{Numbers, value_of};
use super::stated::{Score, Stated};
use super::text::{Line, Text, comment_in};
use crate::files::InputError;
use crate::files::input_error::excerpt;
use crate::problem::Objectives;
use crate::quality::Front;

/// Writes a line `time profit` per point, with the digits that read back to the same time.
pub fn write_objectives(mut out: impl Write, points: impl IntoIterator<Item = Objectives>) -> io::Result<()> {
    points.into_iter().try_for_each(|point| writeln!(out, "{} {}", point.time, point.profit))
}

/// Reads a `.f` file, with blanks, commas or semicolons between its columns.
///
/// The columns are the time and the profit, unless a header row names them in another order or among others.
pub fn read_objectives(path: &Path) -> Result<Vec<Objectives>, InputError> {
    Ok(read_with_lines(path)?.into_iter().map(|(_, point)| point).collect())
}

/// Reads a `.f` file that may hold several runs. Empty lines or comments stand between them, as moocore has it. Within one
/// sorted front, those mean nothing.
pub fn read_runs(path: &Path) -> Result<Vec<Vec<Objectives>>, InputError> {
    let points = read_with_lines(path)?;
    let is_no_later = |a: Objectives, b: Objectives| a.time <= b.time && a.profit <= b.profit;
    let is_one_front = points.is_sorted_by(|a, b| is_no_later(a.1, b.1))
        || points.is_sorted_by(|a, b| is_no_later(b.1, a.1));
    // Some editors double every line end.
    let is_double_spaced = points.windows(2).all(|pair| pair[1].0 > pair[0].0 + 1)
        && points.iter().map(|&(_, point)| point).collect::<Front<_>>().len() == points.len();
    let runs = points.chunk_by(|a, b| is_one_front || is_double_spaced || b.0 == a.0 + 1);
    Ok(runs.map(|run| run.iter().map(|&(_, point)| point).collect()).collect())
}

pub(super) fn read_point(
    line: &Line,
    time: &str,
    profit: &str,
    numbers: &mut Numbers,
) -> Result<Objectives, InputError> {
    Ok(Objectives {
        time: numbers.non_negative(line, "the time", time)?,
        profit: read_profit(line, profit, numbers)?,
    })
}

pub(super) fn read_profit(line: &Line, profit: &str, numbers: &mut Numbers) -> Result<u64, InputError> {
    if value_of(profit).is_some_and(|value| value < 0.0) {
        let cause = format!(
            "the profit is `{}`, which is negative: the profits look negated, as a minimising tool writes them",
            excerpt(profit)
        );
        return Err(line.error(cause, "multiply them by −1"));
    }
    numbers.whole(line, "the profit", profit)
}

/// Each point, with its score if a column has that.
pub(super) fn read_stated(path: &Path) -> Result<Vec<Stated>, InputError> {
    let mut scores = Vec::new();
    let points = read_rows(path, |line, cell, numbers| {
        scores.push(Score::read(line, cell, numbers)?);
        Ok(())
    })?;
    let mut scores = scores.into_iter();
    let stated = |(line, point): (usize, Objectives)| Stated {
        line,
        time: Some(point.time),
        profit: Some(point.profit),
        scores: Vec::from_iter(scores.next().flatten()),
        ..Stated::default()
    };
    Ok(points.into_iter().map(stated).collect())
}

fn read_with_lines(path: &Path) -> Result<Vec<(usize, Objectives)>, InputError> {
    read_rows(path, |_, _, _| Ok(()))
}

fn read_rows(
    path: &Path,
    mut take_score: impl FnMut(&Line, &str, &mut Numbers) -> Result<(), InputError>,
) -> Result<Vec<(usize, Objectives)>, InputError> {
    let (mut text, mut numbers) = (Text::open(path)?, Numbers::default());
    let (mut header, mut layout, mut points) = (String::new(), None, Vec::new());
    while let Some(line) = &text.next_line_or_comment()? {
        if let Some(comment) = comment_in(line.text) {
            // NumPy writes its header as a comment.
            if header.is_empty() && entries(&comment.to_lowercase()).all(is_of_a_name) {
                header = comment.trim().to_lowercase();
            }
            continue;
        } else if layout.is_none() && is_heading(line) {
            header = line.text.to_lowercase();
            continue;
        }
        let Layout { separator, width, time, profit, score } =
            *layout.get_or_insert_with(|| Layout::of(line, &header));
        let cells = cells_of(line, separator);
        if cells.len() != width {
            let layout = if width == 2 { "TIME PROFIT" } else { "A VALUE FOR EACH COLUMN" };
            return Err(wrong_width(line, width, cells.len(), layout));
        }
        let point = read_point(line, &cells[time], &cells[profit], &mut numbers)?;
        if line.is_open && profit + 1 == width && has_lost_digits(point, &points) {
            return Err(line.looks_cut_off("the profits rise, and the last has fewer digits"));
        }
        if let Some(score) = score {
            take_score(line, &cells[score], &mut numbers)?;
        }
        points.push((line.number, point));
    }
    if points.is_empty() {
        return Err(InputError::new(
            text.source_name(),
            "holds no points",
            "write a line `TIME PROFIT` for each",
        ));
    }
    numbers.settle().map(|()| points)
}

/// A table of solutions has lists in quotes beside its objectives.
fn cells_of(line: &Line, separator: Separator) -> Vec<String> {
    match line.text.contains('"') {
        true => {
            let mut cells = separator.quoted_cells(line.text);
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            cells
        }
        false => separator.cells(line.text).map(str::to_owned).collect(),
    }
}

#[derive(Clone, Copy)]
struct Layout {
    separator: Separator,
    width: usize,
    time: usize,
    profit: usize,
    score: Option<usize>,
}

impl Layout {
    fn of(first_row: &Line, header: &str) -> Self {
        let separator = Separator::of(first_row);
        let names: Vec<&str> = match header.contains('\t') {
            true => header.split('\t').collect(),
            false => separator.cells(header).collect(),
        };
        let only_column = |word: &str| {
            let mut columns = (0..names.len()).filter(|&column| names[column].contains(word));
            columns.next().filter(|_| columns.next().is_none())
        };
        let width = cells_of(first_row, separator).len();
        match (only_column("time"), only_column("profit")) {
            (Some(time), Some(profit)) if names.len() == width && time != profit => {
                let score = names.iter().position(|name| ["score", "objective"].contains(&name.trim()));
                Self { separator, width, time, profit, score }
            }
            // A name may have several words, or be unknown.
            (Some(time), Some(profit)) if profit < time && names.iter().all(|name| is_of_a_name(name)) => {
                Self { separator, width: 2, time: 1, profit: 0, score: None }
            }
            (None, Some(0)) if names.len() == 2 => {
                Self { separator, width: 2, time: 1, profit: 0, score: None }
            }
            _ => Self { separator, width: 2, time: 0, profit: 1, score: None },
        }
    }
}

/// So that the title "profit against time" does not swap the columns.
fn is_of_a_name(word: &str) -> bool {
    ["time", "profit", "travel", "total"].iter().any(|known| word.contains(known))
}

/// A title or a header row. A point with one mistyped number is neither.
fn is_heading(line: &Line) -> bool {
    let is_name = |word: &&str| word.starts_with(char::is_alphabetic) && value_of(word).is_none();
    let names = entries(line.text).filter(is_name).count();
    names >= 2 || names == 1 && entries(line.text).all(|word| value_of(word).is_none())
}

fn has_lost_digits(last: Objectives, earlier: &[(usize, Objectives)]) -> bool {
    let digits = |point: Objectives| point.profit.checked_ilog10().unwrap_or(0);
    matches!(earlier, [.., _, _, (_, before)] if last.time > before.time && digits(last) < digits(*before))
        && earlier.is_sorted_by_key(|(_, point)| point.profit)
}
