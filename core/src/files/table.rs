//! Tables whose columns have names, as spreadsheets and data frames save them.

use std::path::Path;

use super::fields::{Separator, wrong_width};
use super::numbers::Numbers;
use super::text::{Line, Text};
use crate::files::InputError;

/// The names that a column may have, in lower case and with underscores. Errors use the first.
pub type Column = &'static [&'static str];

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

    /// None if the table has no such column.
    pub fn text(&self, column: Column) -> Option<&str> {
        column.iter().find_map(|name| Some(self.cells.iter().find(|(known, _)| known == name)?.1.as_str()))
    }

    /// The cell must hold one.
    pub fn number(&mut self, column: Column) -> Result<f64, InputError> {
        let cell = self.text(column).unwrap_or_default().to_owned();
        self.numbers.real(&self.line, column[0], &cell)
    }

    /// None if the cell is empty, or the table has no such column.
    pub fn count(&mut self, column: Column) -> Result<Option<u64>, InputError> {
        let cell = self.text(column).filter(|cell| !cell.is_empty()).map(str::to_owned);
        cell.map(|cell| self.numbers.whole(&self.line, column[0], &cell)).transpose()
    }

    /// An error at this row.
    pub fn error(&self, cause: impl Into<String>, fix: impl Into<String>) -> InputError {
        self.line.error(cause, fix)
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
    let (separator, names) = header(text, needed)?;
    let is_needed = |name: &String| needed.iter().any(|column| column.contains(&name.as_str()));
    let least_width = names.iter().rposition(is_needed).map_or(0, |last| last + 1);
    let (mut numbers, mut rows) = (Numbers::default(), Vec::new());
    while let Some((line, whole)) = text.next_record()? {
        let mut cells = separator.quoted_cells(whole);
        while cells.len() > names.len() && cells.pop_if(|cell| cell.is_empty()).is_some() {}
        // Only a file that was typed leaves its last cells out, and then blanks stand between the others.
        let is_short = cells.len() < if separator == Separator::Blanks { least_width } else { names.len() };
        if is_short || cells.len() > names.len() {
            return Err(wrong_width(&line, names.len(), cells.len(), "A VALUE FOR EACH COLUMN"));
        }
        rows.push(read(&mut Row::new(line, names.iter().map(String::as_str).zip(cells), &mut numbers))?);
    }
    numbers.settle().map(|()| rows)
}

fn header(text: &mut Text, needed: &[Column]) -> Result<(Separator, Vec<String>), InputError> {
    let mut first_line = None;
    while let Some((line, whole)) = text.next_record()? {
        first_line.get_or_insert(line.number);
        for separator in [Separator::Semicolon, Separator::Tab, Separator::Comma, Separator::Blanks] {
            let mut names: Vec<String> =
                separator.quoted_cells(whole).iter().map(|name| plain_name(name)).collect();
            while names.pop_if(|name| name.is_empty()).is_some() {}
            if needed.iter().all(|column| names.iter().any(|name| column.contains(&name.as_str()))) {
                return Ok((separator, names));
            }
        }
    }
    let listed = needed.iter().map(|column| format!("`{}`", column[0])).collect::<Vec<_>>().join(", ");
    let error = InputError::new(
        text.source_name(),
        format!("no row names the columns {listed}"),
        "add a header row that does",
    );
    Err(error.at_line(first_line.unwrap_or(1)))
}

fn plain_name(name: &str) -> String {
    name.trim().to_lowercase().replace([' ', '-'], "_")
}
