//! A proven front or score, for contenders to be measured against.

use std::path::Path;

use bittp_core::files::{InputError, read_evaluated};
use bittp_core::problem::{Instance, Objectives};
use bittp_core::quality::Front;
use bittp_core::run::RunRecord;

use crate::files::read_json;

/// Whether a run's `points` are the whole true front, or in a study of the score at `ratio`, hold the best score.
pub fn is_truth(record: &RunRecord, points: &[Objectives], ratio: Option<f64>) -> bool {
    let front = &record.front;
    let is_enough = match record.score {
        Some(score) => Some(score.renting_ratio) == ratio && points.contains(&score.best),
        None => front.points == front.points_before_cap,
    };
    let is_its_front = (points.len(), points.first(), points.last())
        == (front.points, front.fastest.as_ref(), front.richest.as_ref());
    is_enough && is_its_front && record.proof.is_some_and(|proof| proof.proven && !proof.given_tour)
}

/// The front in a folder that `solve` wrote. None, with a warning, if it proves too little.
pub fn read_truth(
    folder: &Path,
    instance: &Instance,
    ratio: Option<f64>,
) -> Result<Option<Front<Objectives>>, InputError> {
    let wrong = |cause: String| {
        InputError::new(
            folder.display(),
            cause,
            "make it with `bittp solve INSTANCE --preset exact --out FOLDER`",
        )
    };
    let record: RunRecord = read_json(&folder.join("run.json")).map_err(wrong)?;
    if record.instance.sha256 != instance.fingerprint() {
        return Err(wrong("holds a run on another instance".into()));
    }
    let front: Front<Objectives> =
        read_evaluated(&folder.join("front.x"), instance)?.iter().map(|found| found.objectives()).collect();
    if !is_truth(&record, &front, ratio) {
        let wanted = if ratio.is_some() { "best score" } else { "whole front" };
        log::warn!("{}: does not prove the {wanted} over all tours, so it is no reference", folder.display());
        return Ok(None);
    }
    Ok(Some(front))
}
