//! From the runs in a study's folder to its report.

use bittp_files::InputError;

use crate::analysis::{analyse, shortfalls_of_design};
use crate::artifact::write_report;
use crate::execute::{Store, describe_disk, describe_forecast};
use crate::plan::Study;
use crate::report::{arrays, results, study_report, terminal_summary};

#[non_exhaustive]
pub struct Conclusion {
    /// The answer in a dozen lines.
    pub summary: String,
    /// The rows of `results.csv`, as objects.
    pub rows: serde_json::Value,
    /// The fronts, the curves and the bounds, if they were asked for.
    pub arrays: serde_json::Value,
    pub failed: usize,
    pub missing: usize,
    /// A `reference` that has turned out false. Everything is written without it.
    pub refusal: Option<InputError>,
}

/// What a call would run, and what the study could not show however its runs turned out.
pub fn preview(study: &Study, store: &Store) -> Result<String, String> {
    let lines = [
        vec![store.describe_missing(study)?],
        Vec::from_iter(describe_forecast(study, store)?.into_iter().chain(describe_disk(study, store)?)),
        shortfalls_of_design(&study.parts().main),
    ];
    Ok(lines.concat().join("\n"))
}

/// Writes the report, the answer, the tables, the figures, and what it takes to verify them.
pub fn conclude(study: &Study, store: &Store, wants_arrays: bool) -> Result<Conclusion, String> {
    store.keep_instances(study)?;
    let parts = study.parts();
    let analysis = analyse(&parts, store)?;
    write_report(&analysis, store, &study_report(&analysis)?)?;
    let (failed, missing) = analysis.failed_and_missing();
    let refusal = analysis.refutations().find_map(|refutation| refutation.refusal());
    Ok(Conclusion {
        summary: terminal_summary(&analysis),
        rows: results(&analysis).records(),
        arrays: if wants_arrays { arrays(&analysis) } else { serde_json::Value::Null },
        failed,
        missing,
        refusal,
    })
}
