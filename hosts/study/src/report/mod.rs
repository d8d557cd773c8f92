//! What a study's report holds. The crate `bittp-report` draws it.

mod curves;
mod gaps;
mod main_table;
mod study;
mod tables;
mod terminal;
mod verdicts;

pub use study::{names_of_documents, study_report};
pub use tables::result_rows;
pub use terminal::terminal_summary;
