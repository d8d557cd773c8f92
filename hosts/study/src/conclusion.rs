//! From the runs in a study's folder to its report.

use bittp_core::files::InputError;

use crate::analysis::analyse;
use crate::execute::Store;
use crate::plan::Study;
use crate::report::{result_rows, study_report, terminal_summary};

#[non_exhaustive]
pub struct Conclusion {
    /// The study in a screenful.
    pub summary: String,
    /// Those of `results.csv`, as objects.
    pub rows: serde_json::Value,
    pub failed: usize,
    pub missing: usize,
    /// A `reference` that has turned out false. Everything is written without it.
    pub refusal: Option<InputError>,
}

/// Writes the report, the answer, the tables and the figures.
pub fn conclude(study: &Study, store: &Store) -> Result<Conclusion, String> {
    let analysis = analyse(study, store)?;
    store.save(&study_report(&analysis)?)?;
    let (failed, missing) = analysis.failed_and_missing();
    let refusal = analysis.refutations().find_map(|refutation| refutation.refusal());
    Ok(Conclusion {
        summary: terminal_summary(&analysis),
        rows: result_rows(&analysis),
        failed,
        missing,
        refusal,
    })
}
