//! Figures, tables and pages, drawn from plain data. This crate serves bittp's own hosts alone, and its items may change.

#![doc(hidden)]

mod document;
pub mod figures;
mod measure;
mod page;
mod paths;
mod run;
mod secrets;
pub mod table;
mod tours;
mod widths;

pub use document::{Document, save_within};
pub use measure::Measure;
pub use minijinja::{Value, context};
pub use page::study_page;
pub use paths::without_paths;
pub use run::{RUN_REPORT_FILES, run_report};
pub use secrets::{Secrets, is_secret};
