//! What a run without a proof has shown that no solution passes, for contenders to be measured against.

use std::path::{Path, PathBuf};

use bittp_core::problem::Objectives;
use bittp_core::quality::Front;
use bittp_core::run::RunRecord;
use serde::{Deserialize, Serialize};

use crate::truth::{is_front_of, read_points, write_points};

/// It holds over all tours. A study checks it against its other results before it uses it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Bound {
    pub folder: PathBuf,
    /// In a study of the score: the most that it can be, at the study's ratio.
    pub score: Option<f64>,
    /// Every solution is matched or dominated by one of these points. It is empty if the run was for the score.
    #[serde(serialize_with = "write_points", deserialize_with = "read_points")]
    pub ceiling: Front<Objectives>,
}

impl Bound {
    /// None unless the record is that of `points`, and bounds the front, or in a study of the score at `ratio`, that score.
    pub fn of(
        folder: &Path,
        record: &RunRecord,
        points: &Front<Objectives>,
        ratio: Option<f64>,
    ) -> Option<Self> {
        let proof = record.proof.filter(|proof| !proof.given_tour && is_front_of(record, points))?;
        let (score, ceiling) = match record.score {
            Some(own) if Some(own.renting_ratio) == ratio => (Some(proof.upper_bound?), Front::default()),
            // The record's own figure is within the run's bounds, and says nothing in the study's.
            None if !record.ceiling.is_empty() => {
                let best = |ratio| record.ceiling.iter().map(|point| point.score(ratio)).reduce(f64::max);
                (ratio.and_then(best), record.ceiling.iter().copied().collect())
            }
            _ => return None,
        };
        Some(Self { folder: folder.to_owned(), score, ceiling })
    }
}
