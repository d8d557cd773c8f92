//! Where each instance's bounds come from.

use std::collections::BTreeMap;
use std::path::Path;

use bittp_core::problem::{InputError, read_text};
use bittp_core::quality::Bounds;
use serde::Deserialize;

use super::file::BoundsEntry;
use super::source::Place;

#[derive(Clone, Copy)]
pub enum BoundsRule {
    Fixed(Bounds),
    NonDominated,
    AllPoints,
}

impl BoundsRule {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Fixed(_) => "fixed by the study",
            Self::NonDominated => "from the merged non-dominated set",
            Self::AllPoints => "from all points",
        }
    }
}

/// For each of `instances`: its rule, and its cap on points if a CSV file gives one.
pub fn resolve(
    entry: &BoundsEntry,
    instances: &[String],
    place: Place,
) -> Result<Vec<(BoundsRule, Option<usize>)>, InputError> {
    let for_all = |rule| Ok(vec![(rule, None); instances.len()]);
    let listed = match entry {
        BoundsEntry::Named(name) if name == "non-dominated" => return for_all(BoundsRule::NonDominated),
        BoundsEntry::Named(name) if name == "all-points" => return for_all(BoundsRule::AllPoints),
        BoundsEntry::Common(bounds) => return for_all(BoundsRule::Fixed(*bounds)),
        BoundsEntry::ByInstance(table) => {
            table.iter().map(|(name, &bounds)| (name.clone(), (bounds, None))).collect()
        }
        BoundsEntry::Named(path) if place.source.folder.join(path).is_file() => {
            read_csv(&place.source.folder.join(path))?
        }
        BoundsEntry::Named(other) => {
            let fix = "use \"non-dominated\", \"all-points\", or the path of a CSV file";
            return Err(place.error(format!("bounds: `{other}` is neither a rule nor a file"), fix));
        }
    };
    let look_up = |name: &String| {
        let found = listed.get(name).map(|&(bounds, cap)| (BoundsRule::Fixed(bounds), cap));
        found.ok_or_else(|| {
            place.error(format!("bounds: there are none for `{name}`"), "add them, or leave the instance out")
        })
    };
    instances.iter().map(look_up).collect()
}

fn read_csv(path: &Path) -> Result<BTreeMap<String, (Bounds, Option<usize>)>, InputError> {
    #[derive(Deserialize)]
    struct Row {
        instance: String,
        time_min: f64,
        time_max: f64,
        profit_max: f64,
        max_points: Option<std::num::NonZero<usize>>,
    }
    let text = read_text(path)?;
    let wrong = |cause: String, line: u64| {
        let fix = "give the columns instance, time_min, time_max, profit_max and, if you like, max_points";
        InputError::new(path.display(), cause, fix).at_line(line as usize)
    };
    let unreadable =
        |error: csv::Error| wrong(error.to_string(), error.position().map_or(1, csv::Position::line));
    let first_line = text.trim_start().lines().next().unwrap_or_default();
    let delimiter =
        b",;\t".iter().copied().find(|&byte| first_line.as_bytes().contains(&byte)).unwrap_or(b',');
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).trim(csv::Trim::All).flexible(true);
    let mut reader = builder.from_reader(text.as_bytes());
    let names = reader.headers().map_err(unreadable)?.iter();
    let header: csv::StringRecord = names.map(|name| name.to_lowercase().replace(' ', "_")).collect();
    let mut rows = BTreeMap::new();
    for record in reader.records() {
        let record = record.map_err(unreadable)?;
        if record.iter().all(str::is_empty) {
            continue;
        }
        let line = record.position().map_or(1, csv::Position::line);
        if record.len() != header.len() {
            return Err(wrong(format!("expected {} values, found {}", header.len(), record.len()), line));
        }
        let row: Row = record.deserialize(Some(&header)).map_err(unreadable)?;
        let bounds = Bounds::try_from([row.time_min, row.time_max, row.profit_max])
            .map_err(|invalid| wrong(invalid.to_string(), line))?;
        if rows.insert(row.instance.clone(), (bounds, row.max_points.map(usize::from))).is_some() {
            return Err(wrong(format!("`{}` is given twice", row.instance), line));
        }
    }
    Ok(rows)
}
