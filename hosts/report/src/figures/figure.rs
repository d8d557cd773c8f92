//! A drawing and its caption.

use minijinja::Value;

use super::chart::Chart;
use crate::document::Document;
use crate::page::download;

pub struct Figure {
    pub(super) name: &'static str,
    pub(super) caption: &'static str,
    pub(super) svg: String,
}

impl Figure {
    pub(super) fn of(name: &'static str, caption: &'static str, chart: Chart) -> Self {
        Self { name, caption, svg: chart.finish(caption) }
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
