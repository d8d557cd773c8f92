//! Where each instance's bounds come from.

use std::collections::BTreeMap;
use std::path::Path;

use bittp_core::files::{Column, InputError, read_table};
use bittp_core::quality::Bounds;

use super::columns::INSTANCE;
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
    const NEEDED: [Column; 4] = [INSTANCE, &["time_min"], &["time_max"], &["profit_max"]];
    let ([instance, limits @ ..], mut rows) = (NEEDED, BTreeMap::new());
    read_table(path, &NEEDED, |row| {
        let [time_min, time_max, profit_max] = limits.map(|column| row.number(column));
        let bounds = Bounds::try_from([time_min?, time_max?, profit_max?])
            .map_err(|invalid| row.error(invalid.to_string(), "correct the row"))?;
        let (cap, name) = (row.count(&["max_points"])?, row.text(instance).unwrap_or_default());
        if cap == Some(0) {
            return Err(row.error("max_points is 0", "use 1 or more, or leave it empty"));
        }
        match rows.insert(name.to_owned(), (bounds, cap.map(|cap| cap as usize))) {
            Some(_) => Err(row.error(format!("`{name}` is given twice"), "remove one of the rows")),
            None => Ok(()),
        }
    })?;
    Ok(rows)
}
