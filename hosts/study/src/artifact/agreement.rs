//! Whether a stored table or answer says what another build of the program works out. That may have more columns, other wording and
//! other last digits.

use std::path::Path;

use serde_json::Value;

use crate::optimum::ROUNDING;

const WORDING: [&str; 4] = ["message", "headline", "grounds", "caveats"];
/// The columns of results.csv that no rule for conclusions bears on.
const FIGURES_OF_A_RUN: [&str; 12] = [
    "contender",
    "instance",
    "seed",
    "status",
    "hypervolume",
    "score",
    "seconds",
    "cpu_seconds",
    "igd_plus",
    "epsilon",
    "points",
    "folder",
];

/// Where the two first differ. None if they agree, or are of a kind that holds nothing of its own.
pub fn difference(path: &Path, stored: &str, recomputed: &str) -> Option<String> {
    let read = match path.extension()?.to_str()? {
        "csv" => rows,
        "json" => |text: &str| serde_json::from_str(text).unwrap_or_default(),
        _ => return None,
    };
    differs(&read(stored), &read(recomputed))
}

/// The same for the figures of the runs in two texts of results.csv.
pub fn difference_in_runs(stored: &str, recomputed: &str) -> Option<String> {
    let mut stored = rows(stored);
    for row in stored.as_array_mut()?.iter_mut().filter_map(Value::as_object_mut) {
        row.retain(|column, _| FIGURES_OF_A_RUN.contains(&column.as_str()));
    }
    differs(&stored, &rows(recomputed))
}

/// An object for each.
fn rows(text: &str) -> Value {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let columns = reader.headers().cloned().unwrap_or_default();
    let value = |cell: &str| {
        cell.parse().ok().and_then(serde_json::Number::from_f64).map_or(Value::from(cell), Value::Number)
    };
    reader
        .records()
        .flatten()
        .map(|row| columns.iter().zip(row.iter().map(value)).collect::<Value>())
        .collect()
}

fn differs(stored: &Value, recomputed: &Value) -> Option<String> {
    match (stored, recomputed) {
        (Value::Object(stored), Value::Object(_)) => {
            let mut facts = stored.iter().filter(|(key, _)| !WORDING.contains(&key.as_str()));
            facts.find_map(|(key, value)| Some(format!("`{key}`: {}", differs(value, &recomputed[key])?)))
        }
        (Value::Array(stored), Value::Array(recomputed)) if stored.len() == recomputed.len() => {
            let mut rows = (1..).zip(stored.iter().zip(recomputed));
            rows.find_map(|(row, (stored, recomputed))| {
                Some(format!("row {row}, {}", differs(stored, recomputed)?))
            })
        }
        (Value::Array(stored), Value::Array(recomputed)) => {
            Some(format!("{} rows, and not {}", stored.len(), recomputed.len()))
        }
        _ => {
            let numbers = stored.as_f64().zip(recomputed.as_f64());
            let agree = numbers.map_or(stored == recomputed, |(one, other)| {
                (one - other).abs() <= ROUNDING * one.abs().max(1e-3)
            });
            (!agree).then(|| format!("{stored}, and not {recomputed}"))
        }
    }
}
