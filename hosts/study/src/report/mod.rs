//! Pages, figures and tables. Users' text stays text in each of them.

mod figures;
mod run;
mod study;
mod table;
mod tables;
mod terminal;
mod tours;
mod verdicts;

use std::io::Write;
use std::path::{Path, PathBuf};

use minijinja::{Environment, Value};

pub use run::{RUN_REPORT_FILES, run_report};
pub use study::study_report;
pub use terminal::terminal_summary;

use crate::files::{StagedFile, cannot};

/// A file to write, by its path within the output folder.
pub struct Document {
    path: PathBuf,
    text: String,
}

impl Document {
    fn new(path: impl Into<PathBuf>, text: String) -> Self {
        Self { path: path.into(), text }
    }

    pub fn save(&self, folder: &Path) -> Result<(), String> {
        let path = folder.join(&self.path);
        // It can be made again, so it is not worth the wait for the disk.
        let write = |()| StagedFile::new(&path, |out| out.write_all(self.text.as_bytes()))?.commit();
        std::fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(write)
            .map_err(cannot("write", &path))
    }
}

fn page(template: &str, values: Value) -> Result<Document, String> {
    let mut environment = Environment::new();
    // A name that ends in .html turns escaping on.
    let parts =
        [("base.html", include_str!("templates/base.html")), ("tour.js", include_str!("templates/tour.js"))];
    let added = parts.into_iter().try_for_each(|(name, source)| environment.add_template(name, source));
    let text = added.and_then(|()| environment.render_named_str("page.html", template, values));
    text.map(|text| Document::new("report.html", text))
        .map_err(|error| format!("cannot make the report: {error}"))
}

/// For HTML and SVG. Control characters are not XML, so they become spaces.
fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")];
    entities
        .into_iter()
        .fold(text.replace(char::is_control, " "), |text, (sign, entity)| text.replace(sign, entity))
}
