//! Tables whose columns have names, as spreadsheets and data frames save them.

mod header;

use std::path::Path;

pub use header::Column;
use header::{Header, HeaderSearch, plain_name};

use super::fields::{Separator, wrong_width};
use super::numbers::Numbers;
use super::text::{Line, Text};
use crate::files::InputError;

/// How people, spreadsheets and data frames write that a cell has no value, beside dashes. In lower case.
const NO_VALUE: [&str; 11] =
    ["n/a", "na", "n.a.", "nan", "-nan", "#n/a", "<na>", "null", "none", "missing", "\\n"];
const DASHES: [char; 4] = ['-', '–', '—', '−'];

/// The cells of one row, by the names of their columns.
pub struct Row<'a> {
    pub(super) line: Line<'a>,
    pub(super) numbers: &'a mut Numbers,
    cells: Vec<(String, String)>,
}

impl<'a> Row<'a> {
    pub(super) fn new<'n>(
        line: Line<'a>,
        cells: impl Iterator<Item = (&'n str, String)>,
        numbers: &'a mut Numbers,
    ) -> Self {
        Self { line, numbers, cells: cells.map(|(name, cell)| (plain_name(name), cell)).collect() }
    }

    /// Each after the name of its column.
    pub fn cells(&self) -> &[(String, String)] {
        &self.cells
    }

    /// None if the table has no such column.
    pub fn text(&self, column: Column) -> Option<&str> {
        column.iter().find_map(|name| Some(self.cells.iter().find(|(known, _)| known == name)?.1.as_str()))
    }

    /// Whether the table has such a column, and the cell a value.
    pub fn has(&self, column: Column) -> bool {
        self.text(column).is_some_and(|cell| !Self::is_no_value(cell))
    }

    /// Whether `cell` is empty, a dash, `NaN` or the like.
    pub fn is_no_value(cell: &str) -> bool {
        cell.trim_matches(DASHES).is_empty() || NO_VALUE.contains(&cell.to_lowercase().as_str())
    }

    /// The cell must hold one.
    pub fn number(&mut self, column: Column) -> Result<f64, InputError> {
        let cell = self.only_cell(column)?;
        self.numbers.real(&self.line, column[0], &cell)
    }

    /// None unless the row [has](Self::has) a value there.
    pub fn count(&mut self, column: Column) -> Result<Option<u64>, InputError> {
        let cell = self.only_cell(column)?;
        self.has(column).then(|| self.numbers.whole(&self.line, column[0], &cell)).transpose()
    }

    /// An error at this row.
    pub fn error(&self, cause: impl Into<String>, fix: impl Into<String>) -> InputError {
        self.line.error(cause, fix)
    }

    /// A number that was copied from a paper has a dash for its minus.
    fn only_cell(&self, column: Column) -> Result<String, InputError> {
        refuse_twins(&self.line, self.cells.iter().map(|(name, _)| name), column)?;
        Ok(self.text(column).unwrap_or_default().replace(DASHES, "-"))
    }
}

/// Hands each row to `read`. The header is the first row that names all the `needed` columns, and titles may stand above it.
pub fn read_table<T>(
    path: &Path,
    needed: &[Column],
    read: impl FnMut(&mut Row) -> Result<T, InputError>,
) -> Result<Vec<T>, InputError> {
    read_rows(&mut Text::open(path)?, needed, read)
}

pub(super) fn read_rows<T>(
    text: &mut Text,
    needed: &[Column],
    mut read: impl FnMut(&mut Row) -> Result<T, InputError>,
) -> Result<Vec<T>, InputError> {
    let (mut search, mut numbers, mut rows) = (HeaderSearch::new(needed), Numbers::default(), Vec::new());
    while let Some((line, whole)) = text.next_record()? {
        if rows.is_empty() && !search.is_past_the_header(line.number, whole) {
            continue;
        }
        let Header { number, separator, names } = &search.best;
        if rows.is_empty() {
            let header = Line { number: *number, ..line };
            needed.iter().try_for_each(|column| refuse_twins(&header, names.iter(), column))?;
        }
        let is_needed = |name: &String| needed.iter().any(|column| column.contains(&name.as_str()));
        let least_width = names.iter().rposition(is_needed).map_or(0, |last| last + 1);
        let mut cells = separator.quoted_cells(whole);
        while cells.len() > names.len() && cells.pop_if(|cell| cell.is_empty()).is_some() {}
        // Only a file that was typed leaves its last cells out, and then blanks stand between the others.
        let is_short = cells.len() < if *separator == Separator::Blanks { least_width } else { names.len() };
        if is_short || cells.len() > names.len() {
            return Err(wrong_width(&line, names.len(), cells.len(), "A VALUE FOR EACH COLUMN"));
        }
        rows.push(read(&mut Row::new(line, names.iter().map(String::as_str).zip(cells), &mut numbers))?);
    }
    search.conclude(text.source_name())?;
    numbers.settle().map(|()| rows)
}

/// Nothing says which of two columns of one name is meant.
fn refuse_twins<'a>(
    line: &Line,
    names: impl Iterator<Item = &'a String> + Clone,
    column: Column,
) -> Result<(), InputError> {
    let mut counts = column.iter().map(|name| (name, names.clone().filter(|known| known == name).count()));
    match counts.find(|&(_, count)| count > 0) {
        Some((name, count @ 2..)) => {
            Err(line.error(format!("{count} columns are named `{name}`"), "give each a name of its own"))
        }
        _ => Ok(()),
    }
}
