//! `.f` files: a time and a profit per line.

use std::io::{self, Write};

use super::names::{PROFIT, SCORE, TIME};
use super::stated::Stated;
use super::table::{Columns, Row, read_rows};
use crate::prelude::*;

/// Writes a line `time profit` per point, with the digits that read back to the same time.
pub fn write_objectives(mut out: impl Write, points: impl IntoIterator<Item = Objectives>) -> io::Result<()> {
    points.into_iter().try_for_each(|point| writeln!(out, "{} {}", point.time, point.profit))
}

/// Reads a `.f` file, with blanks, commas or semicolons between its columns.
///
/// The columns are the time and the profit, unless a header row names them in another order or among others.
pub fn read_objectives(path: &Path) -> Result<Vec<Objectives>> {
    read_points(path, |_, _| Ok(()))
}

/// Each point, with its score if a column has that.
pub(super) fn read_stated(path: &Path) -> Result<Vec<Stated>> {
    let mut all = Vec::new();
    read_points(path, |row, Objectives { time, profit }| {
        let mut stated =
            Stated { line: row.line.number, time: Some(time), profit: Some(profit), ..Stated::default() };
        // `best_score` may be that of the run, and `objective_1` is no score.
        let is_plain = |name: &str| SCORE.iter().any(|known| name.starts_with(known)) && !has_a_digit(name);
        for (name, cell) in row.all(SCORE).into_iter().filter(|(name, _)| is_plain(name)) {
            stated.add_score(&row.line, name, cell, row.numbers)?;
        }
        all.push(stated);
        Ok(())
    })?;
    Ok(all)
}

/// There is at least one. `visit` sees the rest of each row.
pub(super) fn read_points(
    path: &Path,
    mut visit: impl FnMut(&mut Row, Objectives) -> Result<()>,
) -> Result<Vec<Objectives>> {
    let (mut points, mut total) = (Vec::new(), None);
    read_rows(&mut Text::open(path)?, &[TIME, PROFIT], Columns::NamedOrInOrder, |row| {
        row.refuse_a_summary()?;
        let point = read_point(row)?;
        if row.line.is_open && row.cells().last() == row.only(PROFIT)? && has_lost_digits(point, &points) {
            return Err(row.line.looks_cut_off("the profits rise, and the last has fewer digits"));
        }
        total = row.header.is_written.then_some(row.line.number);
        points.push(point);
        visit(row, point)
    })?;
    let error = |cause, fix| InputError::new(path.display(), cause, fix);
    match (points.split_last(), total) {
        (None, _) => Err(error("holds no points", "write a line `TIME PROFIT` for each")),
        (Some((&last, others)), Some(line)) if is_the_sum(last, others) => {
            Err(error("this row is the total of those above it", "remove it").at_line(line))
        }
        _ => Ok(points),
    }
}

pub(super) fn read_point(row: &mut Row) -> Result<Objectives> {
    let cell = |column| row.only(column).map(|found| found.unwrap_or_default().1);
    let (time, profit) = (cell(TIME)?, cell(PROFIT)?);
    let fraction = |word| value_of(word).map(f64::fract);
    if !row.header.is_written
        && fraction(time) == Some(0.0)
        && fraction(profit).is_some_and(|part| part > 0.0)
    {
        let evidence = format!("the profit is `{}`, which is no whole number", excerpt(profit));
        return Err(swapped(&row.line, &evidence));
    }
    Ok(Objectives {
        time: row.numbers.non_negative(&row.line, "the time", time)?,
        profit: read_profit(&row.line, profit, row.numbers)?,
    })
}

pub(super) fn swapped(line: &Line, evidence: &str) -> InputError {
    let fix = "put the time first, or add the header row `profit time`";
    line.error(format!("the columns look swapped: {evidence}"), fix)
}

pub(super) fn read_profit(line: &Line, profit: &str, numbers: &mut Numbers) -> Result<u64> {
    if value_of(profit).is_some_and(|value| value < 0.0) {
        let cause = format!(
            "the profit is `{}`, which is negative: the profits look negated, as a minimising tool writes them",
            excerpt(profit)
        );
        return Err(line.error(cause, "multiply them by −1"));
    }
    numbers.whole(line, "the profit", profit)
}

/// With fewer than three terms, that could be chance.
fn is_the_sum(last: Objectives, others: &[Objectives]) -> bool {
    let time: f64 = others.iter().map(|point| point.time).sum();
    let profit: u128 = others.iter().map(|point| u128::from(point.profit)).sum();
    others.len() >= 3 && profit == last.profit.into() && (time - last.time).abs() < 1e-4 * time
}

fn has_lost_digits(last: Objectives, earlier: &[Objectives]) -> bool {
    let digits = |point: Objectives| point.profit.checked_ilog10().unwrap_or(0);
    matches!(earlier, [.., _, _, before] if last.time > before.time && digits(last) < digits(*before))
        && earlier.is_sorted_by_key(|point| point.profit)
}
