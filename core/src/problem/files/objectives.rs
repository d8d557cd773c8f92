//! `.f` files: a time and a profit per line.

use std::io::{self, Write};
use std::path::Path;

use super::fields::{Separator, entries, wrong_width};
use super::numbers::{Numbers, value_of};
use super::text::{Line, Text, comment_in};
use crate::problem::{InputError, Objectives};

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

pub(super) fn read_with_lines(path: &Path) -> Result<Vec<(usize, Objectives)>, InputError> {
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
        let Layout { separator, width, time, profit } =
            *layout.get_or_insert_with(|| Layout::of(line, &header));
        let cells: Vec<&str> = separator.cells(line.text).collect();
        if cells.len() != width {
            let layout = if width == 2 { "TIME PROFIT" } else { "A VALUE FOR EACH COLUMN" };
            return Err(wrong_width(line, width, cells.len(), layout));
        }
        let point = Objectives {
            time: numbers.non_negative(line, "the time", cells[time])?,
            profit: numbers.whole(line, "the profit", cells[profit])?,
        };
        if line.is_open && profit + 1 == width && has_lost_digits(point, &points) {
            return Err(line.looks_cut_off("the profits rise, and the last has fewer digits"));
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

#[derive(Clone, Copy)]
struct Layout {
    separator: Separator,
    width: usize,
    time: usize,
    profit: usize,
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
        let width = separator.cells(first_row.text).count();
        match (only_column("time"), only_column("profit")) {
            (Some(time), Some(profit)) if names.len() == width && time != profit => {
                Self { separator, width, time, profit }
            }
            // A name may have several words, or be unknown.
            (Some(time), Some(profit)) if profit < time && names.iter().all(|name| is_of_a_name(name)) => {
                Self { separator, width: 2, time: 1, profit: 0 }
            }
            (None, Some(0)) if names.len() == 2 => Self { separator, width: 2, time: 1, profit: 0 },
            _ => Self { separator, width: 2, time: 0, profit: 1 },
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
