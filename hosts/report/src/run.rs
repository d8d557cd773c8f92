//! The page and figures that `solve` writes.

use bittp_core::problem::{Evaluated, Instance, Objectives};
use bittp_run::RunRecord;
use minijinja::{Value, context};

use crate::document::Document;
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

/// The page, and its figures and tables as files. `summary` has the labelled lines that the terminal shows. A `study` has an `href`, a
/// `title`, and the `label` and the `figure` of its measure.
pub fn run_report(
    record: &RunRecord,
    front: &[Evaluated],
    instance: &Instance,
    summary: &[(&str, String)],
    study: Option<Value>,
) -> Result<(Document, Vec<Document>), String> {
    let study_title = study.as_ref().and_then(|study| Some(study.get_attr("title").ok()?.to_string()));
    let name = run_name(record, study_title.clone());
    let shares: Vec<(String, f64)> =
        record.components.iter().map(|one| (one.caption(), one.own_seconds(&record.components))).collect();
    let rows = record.components.iter().zip(&shares).map(|(component, (caption, seconds))| {
        let [calls, steps, entries, points] =
            [component.calls, component.steps, component.archive_entries, component.front_points]
                .map(|total| count(total as usize));
        let gains = component.gains.map_or(Cell::Empty, |gains| count(gains as usize));
        [text(caption), calls, number(*seconds, 2), steps, entries, points, gains, text(&name)]
    });
    let columns =
        ["component", "calls", "seconds", "moves", "archive_entries", "front_points", "gains", "run"];
    let table = Table::new(columns, rows);
    let lines = summary.iter().map(|(label, value)| [text(label), text(value)]);
    let summary = Table::new(["what", "value"], lines.chain([[text("Run"), text(&name)]]));

    let best = best_scoring(record, front, instance);
    let drawn = [
        figures::front_under(front, Some(record), best),
        figures::one_progress(record),
        Some(figures::shares(&shares)),
    ];

    let prefix = format!("{name}-");
    let [front_figure, progress_figure, shares_figure] =
        drawn.each_ref().map(|figure| figure.as_ref().map(|figure| figure.inline(&prefix)));
    let remark = |index: usize| remark_on(front[index].objectives(), best == Some(index), record);
    let values = context! {
        title => study_title.unwrap_or_else(|| title(record).to_owned()),
        study,
        prefix,
        hypervolume => record.front.hypervolume.map(|volume| format!("{volume:.6}")),
        proof => proof_in_short(record),
        version => record.program_version,
        record,
        summary => summary.html(&format!("{prefix}summary")),
        front_figure,
        progress_figure,
        shares_figure,
        components => table.html(&format!("{prefix}components")),
        // It holds only numbers, base 64 and our own words.
        tours => tours::encode(front, instance, best, remark).map(|data| Value::from_safe_string(data.to_string())),
    };
    let figures = drawn.iter().flatten().map(|figure| figure.document(""));
    let parts = figures.chain(table.documents("components")).collect();
    Ok((page(include_str!("templates/run.html"), values)?, parts))
}

/// The place of the point that has the record's best score.
fn best_scoring(record: &RunRecord, front: &[Evaluated], instance: &Instance) -> Option<usize> {
    let ratio = record.score.map(|score| score.renting_ratio).or(instance.renting_ratio())?;
    front.iter().position(|entry| Some(entry.objectives().score(ratio)) == record.front.best_score)
}

/// What the readout says of a point after its figures.
fn remark_on(point: Objectives, is_best: bool, record: &RunRecord) -> String {
    let best = record
        .front
        .best_score
        .filter(|_| is_best)
        .map(|score| format!(" It has the best score, {score:.3}."));
    let proof = record.proof.filter(|_| is_best || record.score.is_none()).map(|proof| {
        let not = if proof.proven || record.ceiling_proves(point) { "" } else { "not " };
        let claim = if record.score.is_some() { "optimal" } else { "to be on the true front" };
        format!(" It is {not}proven {claim}{}.", if proof.given_tour { " for the given tour" } else { "" })
    });
    best.into_iter().chain(proof).collect()
}

/// What saved tables and figures go by. It suits a file's name on any system.
fn run_name(record: &RunRecord, study_title: Option<String>) -> String {
    let name = study_title.unwrap_or_else(|| {
        let config =
            record.source.as_ref().map_or("", |source| source.config.as_ref().unwrap_or(&source.preset));
        let (instance, config) = (title(record).trim_end_matches(".ttp"), config.trim_end_matches(".toml"));
        format!("{instance} {config} seed {}", record.config["seed"])
    });
    let words = name.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    Vec::from_iter(words.filter(|word| !word.is_empty())).join("-")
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
