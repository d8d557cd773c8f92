//! The page of a run that belongs to a study.

use bittp_core::problem::{Evaluated, Instance};
use bittp_core::quality::Front;
use bittp_report::{context, run_report};
use bittp_run::RunRecord;

use crate::summary;

pub struct PlaceInStudy {
    /// The study's page, as a link from this one.
    pub study_href: String,
    pub title: String,
    /// What the study has measured for this run: a label and a text.
    pub figure: (String, String),
}

/// It needs no other file, and the same arguments give the same text.
pub fn page_in_study(
    record: &RunRecord,
    front: Vec<Evaluated>,
    instance: &Instance,
    place: &PlaceInStudy,
) -> Result<String, String> {
    let PlaceInStudy { study_href, title, figure: (label, figure) } = place;
    let apart = |(label, text)| match label {
        "Hypervolume" => ("On its own", format!("outside the study, the run measures {text}")),
        _ => (label, text),
    };
    let own_rows = summary::rows(record).into_iter().map(apart);
    let rows = Vec::from_iter([(label.as_str(), figure.clone())].into_iter().chain(own_rows));
    let study = context! { href => study_href, title, label, figure };
    Ok(run_report(record, &Front::from_iter(front), instance, &rows, Some(study))?.0.text)
}
