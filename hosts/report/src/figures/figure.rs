//! A drawing and its caption.

use minijinja::Value;

use super::chart::Chart;
use crate::document::Document;

pub struct Figure {
    pub(super) name: &'static str,
    pub(super) caption: &'static str,
    pub(super) svg: String,
}

impl Figure {
    pub(super) fn of(name: &'static str, caption: &'static str, chart: Chart) -> Self {
        Self { name, caption, svg: chart.finish(caption) }
    }

    pub fn inline(&self) -> Value {
        Value::from_safe_string(format!(
            "<figure class={}>{}<figcaption>{}</figcaption></figure>",
            self.name, self.svg, self.caption
        ))
    }

    pub fn document(&self, prefix: &str) -> Document {
        Document::new(format!("figures/{prefix}{}.svg", self.name), self.svg.clone())
    }
}
