//! A drawing and its caption.

use minijinja::Value;

use super::chart::WIDTH;
use crate::document::Document;
use crate::page::{download, escaped};

pub struct Figure {
    name: &'static str,
    caption: &'static str,
    svg: String,
}

impl Figure {
    pub(super) fn new(name: &'static str, caption: &'static str, height: f64, body: &str) -> Self {
        let svg = format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{}" font-family="sans-serif" font-size="13" fill="#222"><rect width="100%" height="100%" fill="#fff"/>{body}</svg>"##,
            escaped(caption)
        );
        Self { name, caption, svg }
    }

    /// With a link that saves it under the name of its [document](Self::document).
    pub fn inline(&self, prefix: &str) -> Value {
        let Self { name, caption, svg } = self;
        let link = download("SVG", &format!("{prefix}{name}.svg"), "image/svg+xml", svg);
        Value::from_safe_string(format!(
            "<figure class={name}>{svg}<figcaption>{caption} Save as {link}.</figcaption></figure>"
        ))
    }

    pub fn document(&self, prefix: &str) -> Document {
        Document::new(format!("figures/{prefix}{}.svg", self.name), self.svg.clone())
    }
}
