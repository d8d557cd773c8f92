//! A front over time: a line `seconds time profit` per point, where the lines of one moment are the whole front then.

use std::io::{self, Write};
use std::path::Path;

use super::fields::Separator;
use super::numbers::Numbers;
use super::objectives::read_point;
use super::text::Text;
use crate::files::InputError;
use crate::problem::Objectives;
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
    let (mut text, mut numbers, mut separator) = (Text::open(path)?, Numbers::default(), None);
    let mut history: Vec<(f64, Front<Objectives>)> = Vec::new();
    while let Some(line) = &text.next_line()? {
        let [seconds, time, profit] =
            separator.get_or_insert_with(|| Separator::of(line)).fields(line, "SECONDS TIME PROFIT")?;
        let seconds = numbers.non_negative(line, "the moment", seconds)?;
        let point = read_point(line, time, profit, &mut numbers)?;
        match history.last_mut() {
            Some((latest, _)) if seconds < *latest => {
                return Err(line.error("the seconds fall", "list the moments in order"));
            }
            Some((latest, front)) if seconds == *latest => _ = front.insert(point),
            _ => history.push((seconds, Front::from_iter([point]))),
        }
    }
    numbers.settle().map(|()| history)
}
