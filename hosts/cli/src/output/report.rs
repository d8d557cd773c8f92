//! `report.html`: the summary, the front and the components of one run, in one file.

use bittp_core::problem::Evaluated;
use bittp_core::run::RunRecord;
use minijinja::{Environment, context};

use crate::summary;

pub fn render(front: &[Evaluated], record: &RunRecord) -> Result<String, minijinja::Error> {
    let (fastest, richest) = (record.front.fastest, record.front.richest);
    let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
    let place = |entry: &Evaluated| {
        let (point, first, last) = (entry.objectives(), fastest?, richest?);
        Some((
            share(point.time - first.time, last.time - first.time),
            share(point.profit as f64, last.profit as f64),
        ))
    };
    let places: Vec<(f64, f64)> = front.iter().filter_map(place).collect();
    // The template's name ends in .html, which turns escaping on.
    let values = context! { record, places, rows => summary::rows(record) };
    Environment::new().render_named_str("report.html", include_str!("report.html"), values)
}
