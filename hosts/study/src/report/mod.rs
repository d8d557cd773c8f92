//! What a study's report holds. The crate `bittp-report` draws it.

mod columns;
mod curves;
mod main_table;
mod pages;
mod study;
mod tables;
mod terminal;
mod verdicts;

pub use study::{names_of_documents, study_report};
pub use tables::{arrays, results, results_file};
pub use terminal::terminal_summary;
pub use verdicts::answer_file;
