//! A front over time: a line `seconds time profit` per point, where the lines of one moment are the whole front then.

use std::io::{self, Write};
use std::path::Path;

use super::input::lines;
use super::{InputError, Objectives, read_text};
use crate::quality::Front;

/// Writes the fronts, each after its seconds.
pub fn write_history(mut out: impl Write, history: &[(f64, Front<Objectives>)]) -> io::Result<()> {
    for (seconds, front) in history {
        front.iter().try_for_each(|point| writeln!(out, "{seconds:.6} {} {}", point.time, point.profit))?;
    }
    Ok(())
}

/// Reads what [`write_history`] writes.
pub fn read_history(path: &Path) -> Result<Vec<(f64, Front<Objectives>)>, InputError> {
    let (source_name, text) = (path.display().to_string(), read_text(path)?);
    let mut history: Vec<(f64, Front<Objectives>)> = Vec::new();
    for line in lines(&source_name, &text) {
        let [seconds, time, profit] = line.fields("SECONDS TIME PROFIT")?;
        let (seconds, latest) =
            (line.real("the seconds", seconds)?, history.last().map(|(latest, _)| *latest));
        let point =
            Objectives { time: line.real("the time", time)?, profit: line.whole("the profit", profit)? };
        match history.last_mut() {
            _ if seconds < latest.unwrap_or(0.0) => {
                return Err(line.error("the seconds fall", "list the moments in order"));
            }
            Some((_, front)) if latest == Some(seconds) => _ = front.insert(point),
            _ => history.push((seconds, Front::from_iter([point]))),
        }
    }
    Ok(history)
}
