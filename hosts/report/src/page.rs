//! The pages. Users' text stays text in them.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use minijinja::{Environment, Value};

use crate::document::Document;

/// `values` are those that `templates/study.html` names.
pub fn study_page(values: Value) -> Result<Document, String> {
    page(include_str!("templates/study.html"), values)
}

pub(crate) fn page(template: &str, values: Value) -> Result<Document, String> {
    let mut environment = Environment::new();
    // A name that ends in .html turns escaping on.
    let parts =
        [("base.html", include_str!("templates/base.html")), ("tour.js", include_str!("templates/tour.js"))];
    let added = parts.into_iter().try_for_each(|(name, source)| environment.add_template(name, source));
    let text = added.and_then(|()| environment.render_named_str("page.html", template, values));
    text.map(|text| Document::new("report.html", text))
        .map_err(|error| format!("cannot make the report: {error}"))
}

/// A link that saves `content` as the file `name`, with nothing but the page at hand.
pub(crate) fn download(title: &str, name: &str, media_type: &str, content: &str) -> String {
    let (name, content) = (escaped(name), STANDARD.encode(content));
    format!(r#"<a download="{name}" href="data:{media_type};charset=utf-8;base64,{content}">{title}</a>"#)
}

/// For HTML and SVG. Control characters, U+FFFE and U+FFFF are not XML, so they become spaces.
pub(crate) fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")];
    let is_barred = |sign: char| sign.is_control() || matches!(sign, '\u{fffe}' | '\u{ffff}');
    entities.into_iter().fold(text.replace(is_barred, " "), |text, (sign, entity)| text.replace(sign, entity))
}
