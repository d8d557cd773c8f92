//! TSPLIB's explicit distances: a stream of numbers, broken into lines anywhere.

use std::ops::Range;

use bittp_core::problem::limits::check_matrix_side;
use bittp_core::problem::{Geography, Metric};

use super::header::{Header, Key, after_title};
use crate::prelude::*;

/// The columns that a row has, given the row and the matrix's side.
type Columns = fn(usize, usize) -> Range<usize>;

/// In a symmetric matrix, one half by columns is the other half by rows.
const FORMATS: [(&[&str], Columns); 5] = [
    (&["FULL_MATRIX"], |_, side| 0..side),
    (&["UPPER_ROW", "LOWER_COL"], |row, side| row + 1..side),
    (&["LOWER_ROW", "UPPER_COL"], |row, _| 0..row),
    (&["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], |row, side| row..side),
    (&["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], |row, _| 0..row + 1),
];

pub struct Matrix {
    side: usize,
    columns: Columns,
    /// Where each row starts among the values, and where the last one ends.
    starts: Vec<usize>,
    values: Vec<u32>,
    separator: Option<Separator>,
}

impl Matrix {
    pub fn new(title: &Line, header: &Header) -> Result<Self> {
        if header.metric()? != Metric::Explicit {
            let cause = format!("distances are listed, but EDGE_WEIGHT_TYPE is {}", header.text(Key::Metric));
            return Err(title.error(cause, "make it EXPLICIT, or remove the section"));
        }
        let (side, format) = (header.count(Key::CityCount)?, header.get(Key::MatrixFormat)?);
        header.get(Key::CityCount)?.allow(check_matrix_side(side))?;
        let is_named = |name: &&str| after_title(name, format.text) == Some("");
        let Some(&(_, columns)) = FORMATS.iter().find(|(names, _)| names.iter().any(is_named)) else {
            let cause = format!("`{}` is not a matrix format", excerpt(format.text));
            let known = FORMATS.map(|(names, _)| names.join(", ")).join(", ");
            return Err(format.error(cause, format!("use one of {known}")));
        };
        let mut starts = vec![0];
        (0..side).for_each(|row| starts.push(starts[row] + columns(row, side).len()));
        Ok(Self { side, columns, starts, values: Vec::new(), separator: None })
    }

    pub fn add(&mut self, line: &Line, numbers: &mut Numbers) -> Result<()> {
        let (side, expected) = (self.side, self.starts[self.side]);
        for word in self.separator.get_or_insert_with(|| Separator::of(line.text)).cells(line.text) {
            let value = u32::try_from(numbers.whole(line, "a distance", word)?).map_err(|_| {
                line.error(format!("the distance {word} is 2^32 or more"), "scale the distances down")
            })?;
            let (row, column) = (self.values.len() / side, self.values.len() % side);
            if self.values.len() == expected {
                let cause = format!("the matrix has more than the {expected} values of {side} cities");
                return Err(line.error(cause, "correct DIMENSION or EDGE_WEIGHT_FORMAT"));
            } else if expected == side * side && column < row && self.get(column, row) != value {
                let (there, from, to) = (self.get(column, row), column + 1, row + 1);
                let cause =
                    format!("the distance from city {from} to {to} is {there}, but {value} on the way back");
                return Err(line.error(cause, "give a symmetric matrix"));
            }
            self.values.push(value);
        }
        Ok(())
    }

    /// The diagonal is not used, so it may hold anything.
    pub fn finish(self, header: &Header) -> Result<Geography> {
        let (line, expected, found) =
            (header.get(Key::MatrixFormat)?, self.starts[self.side], self.values.len());
        if found != expected {
            let cause = format!(
                "the matrix of {} cities has {expected} values but the file lists {found}",
                self.side
            );
            let fix = "correct DIMENSION or EDGE_WEIGHT_FORMAT, or fetch the file again if it was cut off";
            return Err(line.error(cause, fix));
        }
        let has_upper_half = (self.columns)(0, self.side).contains(&1);
        let distance = |low, high| if has_upper_half { self.get(low, high) } else { self.get(high, low) };
        line.allow(Geography::of_matrix(self.side, distance))
    }

    fn get(&self, row: usize, column: usize) -> u32 {
        self.values[self.starts[row] + column - (self.columns)(row, self.side).start]
    }
}
