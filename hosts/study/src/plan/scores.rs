//! Published scores, from a table with a row per instance or per run.

use std::path::Path;

use bittp_core::files::{Column, InputError, read_table};

const INSTANCE: Column = &["instance"];
const RATIO: Column = &["renting_ratio"];
const USUAL_SCORE: Column = &["score", "best_known", "best", "objective", "optimum"];

/// Those of `instance`. A table that states a renting ratio must state the instance's.
pub fn read_scores(
    path: &Path,
    column: Option<&str>,
    instance: &str,
    ratio: f64,
) -> Result<Vec<f64>, InputError> {
    // The reader takes names that are fixed, and a study names few.
    let named =
        |name: &str| -> Column { vec![&*name.trim().to_lowercase().replace([' ', '-'], "_").leak()].leak() };
    let column = column.map_or(USUAL_SCORE, named);
    let scores = read_table(path, &[INSTANCE, column], |row| {
        if row.text(INSTANCE).map(|name| name.trim_end_matches(".ttp")) != Some(instance)
            || row.text(column) == Some("")
        {
            return Ok(None);
        } else if row.text(RATIO).is_some_and(|stated| !stated.is_empty()) && row.number(RATIO)? != ratio {
            let cause = format!("this score is for another renting ratio than the instance's, {ratio}");
            return Err(row.error(cause, "correct the row, or the instance's RENTING RATIO"));
        }
        row.number(column).map(Some)
    })?;
    Ok(scores.into_iter().flatten().collect())
}
