//! Where a result stands against the record. It is worked out after a run, from the points that the run reports.

use bittp_core::problem::Objectives;
use bittp_core::quality::{Front, best_subset_within, hypervolume};
use bittp_run::StandingRecord;

use crate::suite::Row;

/// For the instance with this fingerprint, if a suite has it. A front is measured by its hypervolume where there is a record of that,
/// and otherwise, as in a run for the score, by its best score at `ratio`.
pub fn standing(
    fingerprint: &str,
    points: &Front<Objectives>,
    ratio: Option<f64>,
    is_for_the_score: bool,
) -> Option<StandingRecord> {
    let for_the_front = Row::for_the_front(fingerprint).filter(|_| !is_for_the_score && !points.is_empty());
    let row = for_the_front.or_else(|| Row::for_the_score(fingerprint, ratio?))?;
    let mut standing = StandingRecord::default();
    standing.value = match row.bounds() {
        Some(bounds) => {
            let chosen = best_subset_within(points, row.max_points.unwrap_or(usize::MAX), None, Some(bounds));
            hypervolume(&chosen.into_iter().map(|index| points[index]).collect(), bounds)
        }
        None => points.iter().map(|point| point.score(row.renting_ratio)).reduce(f64::max)?,
    };
    (standing.instance, standing.record_holder) = (row.instance.clone(), row.record_holder.clone()?);
    (standing.record, standing.is_published) = (row.record?, row.is_published);
    (standing.bounds, standing.max_points) = (row.bounds(), row.max_points);
    Some(standing)
}
