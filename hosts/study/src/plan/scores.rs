//! Published scores, from a table with a row per instance or per run.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use bittp_files::{Column, InputError, Row, read_table, spelling};
use toml::Value;

use super::columns::{INSTANCE, number_in, telling_column};

const RATIO: Column = &["renting_ratio", "renting_rate"];
const USUAL_SCORE: Column = &["score", "best_known", "best", "objective", "optimum"];
const MOST_VALUES_SHOWN: usize = 4;

/// A contender's scores: their table, their column, and which rows are its own.
#[derive(Clone)]
pub struct ScoreTable {
    pub path: PathBuf,
    column: Column,
    conditions: Vec<(Column, String)>,
    /// The file is read when they are first asked for.
    rows: Arc<OnceLock<Result<OwnRows, InputError>>>,
}

/// The rows, by the [`likeness`] of their instance's name.
type OwnRows = HashMap<String, Vec<OwnRow>>;

/// A fault in a row counts only if the study has its instance.
struct OwnRow {
    line: usize,
    instance: String,
    /// The score and the renting ratio, where it has them.
    figures: Result<(Option<f64>, Option<f64>), InputError>,
    score_column: String,
    /// The cells that could tell methods apart.
    cells: Vec<(String, String)>,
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
        Self { path, column: column.map_or(USUAL_SCORE, named), conditions, rows: Arc::default() }
    }

    /// Those of `instance`, a score for each run. A table that states a renting ratio must state the instance's.
    pub fn read(&self, instance: &str, ratio: f64) -> Result<Vec<f64>, InputError> {
        let by_instance = self.rows.get_or_init(|| self.own_rows()).as_ref().map_err(Clone::clone)?;
        let rows = by_instance.get(&likeness(instance)).map_or(&[][..], Vec::as_slice);
        let score = |row: &OwnRow| {
            let error = |cause, fix| Err(InputError::new(self.path.display(), cause, fix).at_line(row.line));
            match row.figures.clone()? {
                _ if spelling(&row.instance) != spelling(instance) => error(
                    format!("`{}` is not spelt as the instance `{instance}` is", row.instance),
                    "spell it so",
                ),
                (Some(_), Some(stated)) if stated != ratio => error(
                    format!("this score is for another renting ratio than the instance's, {ratio}"),
                    "correct the row, or the instance's RENTING RATIO",
                ),
                (score, _) => Ok(score),
            }
        };
        let scores: Vec<Option<f64>> = rows.iter().map(score).collect::<Result<_, _>>()?;
        self.refuse_other_methods(rows, instance)?;
        Ok(scores.into_iter().flatten().collect())
    }

    fn own_rows(&self) -> Result<OwnRows, InputError> {
        let conditions = self.conditions.iter().map(|&(column, _)| column);
        let needed: Vec<Column> = [INSTANCE, self.column].into_iter().chain(conditions.clone()).collect();
        let mut rows = OwnRows::new();
        read_table(&self.path, &needed, |row| {
            let Some(picked) = self.picks(row) else { return Ok(()) };
            let (name, cell) = row.only(INSTANCE)?.unwrap_or_default();
            let instance =
                [".ttp.gz", ".ttp"].iter().find_map(|ending| cell.strip_suffix(ending)).unwrap_or(cell);
            let settled = conditions.clone().chain([RATIO]).flat_map(|column| row.all(column));
            let settled: Vec<&str> = settled.map(|(name, _)| name).chain([name]).collect();
            let cells = row.cells().filter(|(name, _)| !settled.contains(name));
            rows.entry(likeness(instance.trim_matches(['*', '`']))).or_default().push(OwnRow {
                line: row.line_number(),
                instance: instance.to_owned(),
                figures: picked.and_then(|()| self.figures(row)),
                score_column: row.all(self.column).first().map_or("", |(name, _)| name).to_owned(),
                cells: cells.map(|(name, cell)| (name.to_owned(), cell.to_owned())).collect(),
            });
            Ok(())
        })?;
        Ok(rows)
    }

    fn figures(&self, row: &mut Row) -> Result<(Option<f64>, Option<f64>), InputError> {
        self.refuse_other_scores(row)?;
        let mut figure = |column| row.has(column).then(|| row.number(column)).transpose();
        Ok((figure(self.column)?, figure(RATIO)?))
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

    /// None if the row is another contender's. An error if only a spelling says so.
    fn picks(&self, row: &Row) -> Option<Result<(), InputError>> {
        let mut picked = Ok(());
        for (column, value) in &self.conditions {
            let cell = row.text(column)?;
            if spelling(cell) != spelling(value)
                && number_in(cell).is_none_or(|cell| Some(cell) != number_in(value))
            {
                let misspelt = || {
                    row.error(format!("`{cell}` is not spelt as `{value}` is in `where`"), "spell them alike")
                };
                picked = Err((likeness(cell) == likeness(value)).then(misspelt)?);
            }
        }
        Some(picked)
    }

    /// No two columns that could be meant may differ. pandas and R rename a second `score` to `score.1`.
    fn refuse_other_scores(&self, row: &Row) -> Result<(), InputError> {
        let mut candidates = row.all(self.column).into_iter();
        let Some((first, cell)) = candidates.next() else { return Ok(()) };
        match candidates.find(|(_, other)| *other != cell) {
            Some((second, _)) => Err(row.error(
                format!("the scores could be those of `{first}` or of `{second}`"),
                format!("give the contender its column, as in `column = \"{first}\"`"),
            )),
            None => Ok(()),
        }
    }

    /// Several rows count as several runs, which they must then be.
    fn refuse_other_methods(&self, rows: &[OwnRow], instance: &str) -> Result<(), InputError> {
        let cells: Vec<&[(String, String)]> = rows.iter().map(|row| &row.cells[..]).collect();
        let telling = rows.first().and_then(|row| telling_column(&cells, &row.score_column));
        let Some((name, values)) = telling else { return Ok(()) };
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

/// The same for names that differ only as slips of typing do.
fn likeness(name: &str) -> String {
    spelling(name).to_lowercase().trim_end_matches('.').to_owned()
}
