//! The page and figures that `solve` writes.

use bittp_core::problem::{Evaluated, Instance};
use bittp_core::run::{RunOutput, RunRecord};
use minijinja::{Value, context};

use crate::document::Document;
use crate::measure::Measure;
use crate::page::page;
use crate::table::{Cell, Table, count, number, text};
use crate::{figures, tours};

/// All that [`run_report`] can make.
pub const RUN_REPORT_FILES: [&str; 7] = [
    "report.html",
    "figures/front.svg",
    "figures/progress.svg",
    "figures/components.svg",
    "tables/components.csv",
    "tables/components.md",
    "tables/components.tex",
];

/// `summary` has the labelled lines that the terminal shows.
pub fn run_report(
    RunOutput { front, record, .. }: &RunOutput,
    instance: &Instance,
    summary: &[(&str, String)],
) -> Result<Vec<Document>, String> {
    let shares: Vec<(String, f64)> =
        record.components.iter().map(|one| (one.caption(), one.own_seconds(&record.components))).collect();
    let rows = record.components.iter().map(|component| {
        let [calls, steps, entries, points] =
            [component.calls, component.steps, component.archive_entries, component.front_points]
                .map(|total| count(total as usize));
        let gains = component.gains.map_or(Cell::Empty, |gains| count(gains as usize));
        [text(component.caption()), calls, number(component.seconds, 2), steps, entries, points, gains]
    });
    let columns = ["component", "calls", "seconds", "moves", "archive_entries", "front_points", "gains"];
    let table = Table::new(columns, rows);
    let measure = if record.score.is_some() { Measure::Score } else { Measure::Hypervolume };
    let progress: Vec<(f64, f64)> = record
        .progress
        .iter()
        .filter(|entry| entry.points > 0)
        .filter_map(|entry| Some((entry.seconds, measure.choose(entry.hypervolume, entry.score)?)))
        .collect();
    let bounds: Vec<(f64, f64)> =
        record.progress.iter().filter_map(|entry| Some((entry.seconds, entry.upper_bound?))).collect();
    let given_tour = record.proof.is_some_and(|proof| proof.given_tour);
    let proven = front.iter().map(Evaluated::objectives).filter(|&point| record.ceiling_proves(point));
    let ceiling = figures::Ceiling {
        steps: figures::spots(&record.ceiling),
        proven: figures::spots(&Vec::from_iter(proven)),
        given_tour,
    };
    let drawn = [
        figures::front_under(front, &ceiling),
        figures::one_progress(&progress, &bounds, given_tour, measure),
        Some(figures::shares(&shares)),
    ];

    let [front_figure, progress_figure, shares_figure] =
        drawn.each_ref().map(|figure| figure.as_ref().map(|figure| figure.inline("")));
    let values = context! {
        title => title(record),
        proof => proof_in_short(record),
        version => record.program_version,
        record,
        summary => Table::new(["what", "value"], summary.iter().map(|(label, value)| [text(label), text(value)])).html("summary"),
        front_figure,
        progress_figure,
        shares_figure,
        components => table.html("components"),
        // It holds only numbers and base 64.
        tours => tours::encode(front, instance).map(|data| Value::from_safe_string(data.to_string())),
    };
    let figures = drawn.iter().flatten().map(|figure| figure.document(""));
    Ok(figures
        .chain(table.documents("components"))
        .chain([page(include_str!("templates/run.html"), values)?])
        .collect())
}

/// The benchmark's files do not differ in the names in their headers.
fn title(record: &RunRecord) -> &str {
    record.source.as_ref().and_then(|source| source.instance.as_deref()).unwrap_or(&record.instance.name)
}

fn proof_in_short(record: &RunRecord) -> Option<String> {
    let proof = record.proof?;
    let claim = match (proof.proven, record.score, record.has_whole_front()) {
        (false, ..) => return Some("not proven".into()),
        (_, Some(_), _) => "proven optimal",
        (_, _, Some(true)) => "proven to be the whole true front",
        _ => "proven to lie on the true front",
    };
    Some(format!("{claim}{}", if proof.given_tour { " for the given tour" } else { "" }))
}
