//! A proven front or score, or else a bound on it, for contenders to be measured against.

use std::path::{Path, PathBuf};

use bittp_core::problem::{Evaluated, Instance, Objectives, Packing, Solution};
use bittp_core::quality::Front;
use bittp_files::{InputError, fingerprint, read_evaluated};
use bittp_report::without_paths;
use bittp_run::RunRecord;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::files::read_record;

/// Hypervolumes and scores of the same points, as two programs add them up, differ by less than this share.
pub const ROUNDING: f64 = 1e-9;

/// What a run's record says is proven over all tours. A study checks it against its other results before it uses it.
#[derive(Clone, Serialize, Deserialize)]
pub struct ProvenOptimum {
    pub folder: PathBuf,
    #[serde(serialize_with = "write_points", deserialize_with = "read_points")]
    pub points: Front<Objectives>,
    /// Whether the points are the whole front. Otherwise they only hold the best score.
    pub is_front: bool,
    /// How the run's own files show that the points are not the whole front.
    pub flaw: Option<String>,
}

fn write_points<S: Serializer>(points: &Front<Objectives>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(points.iter())
}

fn read_points<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Front<Objectives>, D::Error> {
    Vec::<Objectives>::deserialize(deserializer).map(Front::from_iter)
}

/// Whether `points` are those that `record` describes.
fn is_front_of(RunRecord { front, .. }: &RunRecord, points: &Front<Objectives>) -> bool {
    (points.len(), points.first(), points.last())
        == (front.points, front.fastest.as_ref(), front.richest.as_ref())
}

impl ProvenOptimum {
    /// None unless the run's `points` are the whole true front, or in a study of the score at `ratio`, hold the best score.
    pub fn of(
        folder: &Path,
        record: &RunRecord,
        points: &Front<Objectives>,
        ratio: Option<f64>,
    ) -> Option<Self> {
        let proof = record.proof.filter(|proof| proof.proven && !proof.given_tour)?;
        let is_enough = match record.score {
            Some(score) => Some(score.renting_ratio) == ratio && points.contains(&score.best),
            None => record.has_whole_front() != Some(false),
        };
        // A record without `whole` may be that of a part, and then has marks of the true front that give it away.
        let richest = record.knapsack.map(|knapsack| knapsack.profit);
        let flaw = match record.has_whole_front() {
            None if proof.gap > Some(ROUNDING) => Some("its own record bounds a larger hypervolume"),
            None if richest > points.last().map(|point| point.profit) => {
                Some("its own record has a larger profit")
            }
            _ => None,
        };
        (is_enough && is_front_of(record, points)).then(|| Self {
            folder: folder.to_owned(),
            points: points.clone(),
            is_front: record.score.is_none(),
            flaw: flaw.map(str::to_owned),
        })
    }

    /// What a folder that `solve` wrote proves, or else the bound that it has. It warns if there is neither.
    /// The folder goes by its path from `base`.
    pub fn read(
        folder: &Path,
        base: &Path,
        instance: &Instance,
        ratio: Option<f64>,
    ) -> Result<(Option<Self>, Option<Bound>), InputError> {
        let fix = "make it with `bittp solve INSTANCE --preset exact --out FOLDER`";
        let wrong = |cause: String| InputError::new(folder.display(), cause, fix);
        let record: RunRecord = read_record(folder).map_err(wrong)?;
        if record.instance.sha256 != fingerprint(instance) {
            return Err(wrong("holds a run on another instance".into()));
        }
        let solutions = read_evaluated(&folder.join("front.x"), instance)?;
        let points = solutions.iter().map(Evaluated::objectives).collect();
        // The last part is kept, also of a folder that lies elsewhere.
        let parent = without_paths(&folder.parent().unwrap_or(folder).to_string_lossy(), &[base]);
        let name =
            Path::new(if parent == "." { "" } else { &parent }).join(folder.file_name().unwrap_or_default());
        let Some(mut truth) = Self::of(&name, &record, &points, ratio) else {
            let bound = Bound::of(&name, &record, &points, ratio);
            if bound.is_none() {
                let wanted = if ratio.is_some() { "best score" } else { "whole front" };
                log::warn!(
                    "{}: neither proves nor bounds the {wanted} over all tours, so it is no reference",
                    folder.display()
                );
            }
            return Ok((None, bound));
        };
        let is_faster_unloaded = |found: &Evaluated| {
            let packing = Packing::empty(instance.items().len());
            let unloaded = instance.evaluate(Solution { tour: found.solution().tour.clone(), packing });
            unloaded.is_ok_and(|unloaded| points.admits(unloaded.objectives()))
        };
        if record.has_whole_front().is_none() && solutions.iter().any(is_faster_unloaded) {
            truth.flaw.get_or_insert("one of its tours is faster with nothing picked".into());
        }
        Ok((Some(truth), None))
    }
}

pub fn best_score(points: &[Objectives], ratio: f64) -> Option<f64> {
    points.iter().map(|point| point.score(ratio)).reduce(f64::max)
}

/// What a run without a proof has shown that no solution passes, over all tours. A study checks it against its other results before it uses it.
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
                let best = |ratio| best_score(&record.ceiling, ratio);
                (ratio.and_then(best), record.ceiling.iter().copied().collect())
            }
            _ => return None,
        };
        Some(Self { folder: folder.to_owned(), score, ceiling })
    }
}
