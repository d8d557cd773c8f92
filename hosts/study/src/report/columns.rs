//! Making a table a column at a time, so that each name stands beside its figure.

use bittp_report::table::{Cell, Table, number};
use bittp_statistics::Shift;

pub struct Columns<R> {
    /// What each row is about.
    subjects: Vec<R>,
    pub table: Table,
}

impl<R: Copy> Columns<R> {
    pub fn of(subjects: impl IntoIterator<Item = R>) -> Self {
        let subjects = Vec::from_iter(subjects);
        Self { table: Table::new([], subjects.iter().map(|_| [])), subjects }
    }

    pub fn with(mut self, name: &str, cell: impl Fn(R) -> Cell) -> Self {
        self.table.columns.push(name.to_owned());
        for (row, &subject) in self.table.rows.iter_mut().zip(&self.subjects) {
            row.push(cell(subject));
        }
        self
    }

    /// The estimate under `name`, and the ends of its interval. `shift` also gives their decimals.
    pub fn with_shift(self, name: &str, shift: impl Fn(R) -> (Shift, usize)) -> Self {
        let end = |row: R, side: usize| number(shift(row).0.interval.map(|ends| ends[side]), shift(row).1);
        self.with(name, |row| number(shift(row).0.estimate, shift(row).1))
            .with("low", |row| end(row, 0))
            .with("high", |row| end(row, 1))
    }
}
