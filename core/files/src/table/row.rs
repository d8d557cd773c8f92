//! The cells of one row, by the names of their columns.

use super::header::Header;
use crate::names::{is_among, plain};
use crate::prelude::*;

/// How people, spreadsheets and data frames write that a cell has no value, beside dashes. In lower case.
const NO_VALUE: [&str; 11] =
    ["n/a", "na", "n.a.", "nan", "-nan", "#n/a", "<na>", "null", "none", "missing", "\\n"];
const DASHES: [char; 4] = ['-', '–', '—', '−'];
const SUMMARIES: &str = "total totals grandtotal subtotal sum mean median avg average best worst min minimum max maximum \
    std sd stdev count";

/// One row of a table.
pub struct Row<'a> {
    pub(crate) line: Line<'a>,
    pub(crate) header: &'a Header,
    pub(crate) numbers: &'a mut Numbers,
    pub(super) cells: &'a [&'a str],
    /// Whether an empty line or a comment stands between it and the row above.
    pub(crate) follows_a_gap: bool,
}

impl<'a> Row<'a> {
    /// Each cell, after the name of its column.
    pub fn cells(&self) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        self.header.names.iter().map(String::as_str).zip(self.cells.iter().copied())
    }

    /// The cells of each column that has one of the names of `column`.
    pub fn all(&self, column: Column) -> Vec<(&'a str, &'a str)> {
        self.header.all(column).into_iter().map(|at| self.at(at)).collect()
    }

    /// None if the table has no such column.
    pub fn text(&self, column: Column) -> Option<&'a str> {
        self.header.meant(column).first().map(|&at| self.cells[at])
    }

    /// The name and the cell of the one column that is meant. It is an error if several could be, and differ.
    pub fn only(&self, column: Column) -> Result<Option<(&'a str, &'a str)>> {
        self.one_of(column, self.meant(column))
    }

    pub(crate) fn meant(&self, column: Column) -> Vec<(&'a str, &'a str)> {
        self.header.meant(column).into_iter().map(|at| self.at(at)).collect()
    }

    pub(crate) fn one_of<'c>(
        &self,
        column: Column,
        cells: Vec<(&'c str, &'c str)>,
    ) -> Result<Option<(&'c str, &'c str)>> {
        let Some(&(name, cell)) = cells.first() else { return Ok(None) };
        match cells.iter().find(|(_, other)| *other != cell) {
            Some((twin, _)) if *twin == name => Err(twins(&self.line, 2, name)),
            Some((other, _)) => Err(self.error(
                format!("`{}` could be the column `{}` or `{}`", column[0], excerpt(name), excerpt(other)),
                format!("call the one that is meant `{}`, and the other something else", column[0]),
            )),
            None => Ok(Some((name, cell))),
        }
    }

    /// Whether the table has such a column, and the cell a value.
    pub fn has(&self, column: Column) -> bool {
        self.text(column).is_some_and(|cell| !Self::is_no_value(cell))
    }

    /// Whether `cell` is empty, a dash, `NaN` or the like.
    pub fn is_no_value(cell: &str) -> bool {
        cell.trim_matches(DASHES).is_empty() || NO_VALUE.contains(&cell.to_lowercase().as_str())
    }

    /// Whether `cell` is a label such as `Total` or `Mean`.
    pub fn is_a_summary(cell: &str) -> bool {
        cell.starts_with(char::is_alphabetic) && is_among(SUMMARIES, &plain(cell))
    }

    pub(crate) fn refuse_a_summary(&self) -> Result<()> {
        match self.cells.iter().find(|cell| !cell.is_empty()).filter(|label| Self::is_a_summary(label)) {
            Some(label) => Err(self.error(
                format!("the row `{}` looks like a summary of the others", excerpt(label)),
                "remove the row, or give it another label if it is a solution",
            )),
            None => Ok(()),
        }
    }

    /// The cell must hold one. A number that was copied from a paper has a dash for its minus.
    pub fn number(&mut self, column: Column) -> Result<f64> {
        let (name, cell) = self.only(column)?.unwrap_or((column[0], ""));
        self.numbers.real(&self.line, name, &cell.replace(DASHES, "-"))
    }

    /// None unless the row [has](Self::has) a value there.
    pub fn count(&mut self, column: Column) -> Result<Option<u64>> {
        let cell = self.only(column)?.filter(|(_, cell)| !Self::is_no_value(cell));
        cell.map(|(name, cell)| self.numbers.whole(&self.line, name, cell)).transpose()
    }

    /// Counted from 1.
    pub fn line_number(&self) -> usize {
        self.line.number
    }

    /// An error at this row.
    pub fn error(&self, cause: impl Into<String>, fix: impl Into<String>) -> InputError {
        self.line.error(cause, fix)
    }

    fn at(&self, index: usize) -> (&'a str, &'a str) {
        (&self.header.names[index], self.cells[index])
    }
}

pub fn twins(line: &Line, count: usize, name: &str) -> InputError {
    line.error(format!("{count} columns are named `{}`", excerpt(name)), "give each a name of its own")
}
