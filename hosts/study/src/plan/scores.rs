//! Published scores, from a table with a row per instance or per run.

use std::path::PathBuf;

use bittp_core::files::{Column, InputError, Row, read_table};
use toml::Value;

use super::columns::{INSTANCE, number_in, telling_column};

const RATIO: Column = &["renting_ratio"];
const USUAL_SCORE: Column = &["score", "best_known", "best", "objective", "optimum"];
const MOST_VALUES_SHOWN: usize = 4;

/// A contender's scores: their table, their column, and which rows are its own.
#[derive(Clone)]
pub struct ScoreTable {
    pub path: PathBuf,
    column: Column,
    conditions: Vec<(Column, String)>,
}

impl ScoreTable {
    pub fn new<'a>(
        path: PathBuf,
        column: Option<&str>,
        conditions: impl Iterator<Item = (&'a str, String)>,
    ) -> Self {
        // The reader takes names that are fixed, and a study names few.
        let named = |name: &str| -> Column {
            vec![&*name.trim().to_lowercase().replace([' ', '-'], "_").leak()].leak()
        };
        let conditions = conditions.map(|(name, value)| (named(name), value)).collect();
        Self { path, column: column.map_or(USUAL_SCORE, named), conditions }
    }

    /// Those of `instance`, a score for each run. A table that states a renting ratio must state the instance's.
    pub fn read(&self, instance: &str, ratio: f64) -> Result<Vec<f64>, InputError> {
        let conditions = self.conditions.iter().map(|&(column, _)| column);
        let needed: Vec<Column> = [INSTANCE, self.column].into_iter().chain(conditions).collect();
        let mut own_rows = Vec::new();
        let scores = read_table(&self.path, &needed, |row| {
            if !row.text(INSTANCE).is_some_and(|cell| is_name_of(cell, instance)) || !self.picks(row) {
                return Ok(None);
            }
            self.refuse_other_scores(row)?;
            own_rows.push(row.cells().to_vec());
            if !row.has(self.column) {
                return Ok(None);
            } else if row.has(RATIO) && row.number(RATIO)? != ratio {
                let cause = format!("this score is for another renting ratio than the instance's, {ratio}");
                return Err(row.error(cause, "correct the row, or the instance's RENTING RATIO"));
            }
            row.number(self.column).map(Some)
        })?;
        self.refuse_other_methods(&own_rows, instance)?;
        Ok(scores.into_iter().flatten().collect())
    }

    /// The error if no instance of the study has one.
    pub fn without_scores(&self) -> InputError {
        let (among, check) = match self.conditions.is_empty() {
            true => ("", ""),
            false => (" in the rows that `where` picks", "check the values in `where`, and "),
        };
        InputError::new(
            self.path.display(),
            format!("has a score for none of the instances{among}"),
            format!("{check}name each instance as its file is named"),
        )
    }

    fn picks(&self, row: &Row) -> bool {
        self.conditions.iter().all(|(column, value)| {
            row.text(column).is_some_and(|cell| {
                cell == value || number_in(cell).is_some_and(|cell| Some(cell) == number_in(value))
            })
        })
    }

    /// Without `column`, no two columns that could be meant may differ. pandas and R rename a second `score` to `score.1`.
    fn refuse_other_scores(&self, row: &Row) -> Result<(), InputError> {
        let could_be_meant = |name: &str| {
            let (stem, number) = name.split_once('.').unwrap_or((name, ""));
            self.column == USUAL_SCORE && USUAL_SCORE.contains(&stem) && !number.contains(char::is_alphabetic)
        };
        let mut candidates = row.cells().iter().filter(|(name, _)| could_be_meant(name));
        let Some((first, cell)) = candidates.next() else { return Ok(()) };
        match candidates.find(|(_, other)| other != cell) {
            Some((second, _)) => Err(row.error(
                format!("the scores could be those of `{first}` or of `{second}`"),
                format!("give the contender its column, as in `column = \"{first}\"`"),
            )),
            None => Ok(()),
        }
    }

    /// Several rows count as several runs, which they must then be.
    fn refuse_other_methods(&self, rows: &[Vec<(String, String)>], instance: &str) -> Result<(), InputError> {
        let has_names = rows.first().is_some_and(|row| row.iter().any(|(name, _)| name == INSTANCE[0]));
        let instances = if has_names { INSTANCE[0] } else { INSTANCE[1] };
        let settled: Vec<&str> =
            self.conditions.iter().map(|(column, _)| column[0]).chain([instances, RATIO[0]]).collect();
        let Some((name, values)) = telling_column(rows, self.column[0], &settled) else { return Ok(()) };
        let quoted = |text: &str| Value::from(text).to_string();
        let mut shown: Vec<String> =
            values.iter().take(MOST_VALUES_SHOWN).map(|value| quoted(value)).collect();
        shown.extend((values.len() > shown.len()).then(|| "…".into()));
        let column = if name.is_empty() { "the first column".into() } else { format!("the column `{name}`") };
        let is_bare =
            !name.is_empty() && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        let key = if is_bare { name.to_owned() } else { quoted(name) };
        Err(InputError::new(
            self.path.display(),
            format!(
                "{column} tells the rows of {instance} apart ({}), so they are not the runs of one method",
                shown.join(", ")
            ),
            format!(
                "pick the contender's rows, as in `where = {{ {key} = {} }}`; or if they are its runs, remove that column",
                shown[0]
            ),
        ))
    }
}

/// With or without its file's ending.
fn is_name_of(cell: &str, instance: &str) -> bool {
    cell.strip_prefix(instance).is_some_and(|ending| ["", ".ttp", ".ttp.gz"].contains(&ending))
}
