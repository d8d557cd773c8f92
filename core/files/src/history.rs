//! A front over time: a line `seconds time profit` per point, where the lines of one moment are the whole front then.

use std::io::{self, Write};

use bittp_core::quality::Front;

use super::names::{PROFIT, TIME};
use super::objectives::read_point;
use super::table::{Columns, read_rows};
use crate::prelude::*;

const SECONDS: Column = &["seconds"];

/// Writes the fronts, each after its seconds.
pub fn write_history(mut out: impl Write, history: &[(f64, Front<Objectives>)]) -> io::Result<()> {
    for (seconds, front) in history {
        front.iter().try_for_each(|point| writeln!(out, "{seconds:.6} {} {}", point.time, point.profit))?;
    }
    Ok(())
}

/// Reads what [`write_history`] writes.
pub fn read_history(path: &Path) -> Result<Vec<(f64, Front<Objectives>)>> {
    let mut history: Vec<(f64, Front<Objectives>)> = Vec::new();
    read_rows(&mut Text::open(path)?, &[SECONDS, TIME, PROFIT], Columns::NamedOrInOrder, |row| {
        let moment = row.text(SECONDS).unwrap_or_default();
        let (seconds, point) = (row.numbers.non_negative(&row.line, "the moment", moment)?, read_point(row)?);
        match history.last_mut() {
            Some((latest, _)) if seconds < *latest => {
                return Err(row.error("the seconds fall", "list the moments in order"));
            }
            Some((latest, front)) if seconds == *latest => _ = front.insert(point),
            _ => history.push((seconds, Front::from_iter([point]))),
        }
        Ok(())
    })?;
    Ok(history)
}
