//! From the runs in a study's folder to its report.

use crate::analysis::analyse;
use crate::execute::Store;
use crate::plan::Study;
use crate::report::{result_rows, study_report, terminal_summary};

pub struct Conclusion {
    /// The study in a screenful.
    pub summary: String,
    /// Those of `results.csv`, as objects.
    pub rows: serde_json::Value,
    pub failed: usize,
    pub missing: usize,
}

/// Writes the report, the answer, the tables and the figures.
pub fn conclude(study: &Study, store: &Store) -> Result<Conclusion, String> {
    let analysis = analyse(study, store)?;
    store.save(&study_report(&analysis)?)?;
    let (failed, missing) = analysis.failed_and_missing();
    Ok(Conclusion { summary: terminal_summary(&analysis), rows: result_rows(&analysis), failed, missing })
}
