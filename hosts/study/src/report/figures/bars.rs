//! Figures with a row per name.

use super::chart::{COLOURS, RIGHT, ROW, Scale, TOP, bottom_axis, label, name_label, rule, svg};
use super::{Figure, Series};
use crate::execute::ComponentShare;

const MARGIN: f64 = 26.0;

fn bar(from: f64, to: f64, y: f64, paint: &str) -> String {
    format!(r#"<rect x="{from}" y="{y}" width="{:.1}" height="12" {paint}/>"#, (to - from).max(0.5))
}

pub fn boxes(series: &[&Series]) -> Option<Figure> {
    let scale = Scale::new(
        series.iter().flat_map(|one| one.group.hypervolumes.clone()),
        f64::INFINITY,
        (MARGIN, RIGHT),
    )?;
    let (pitch, caption) = (2.0 * ROW, "Hypervolume: the least, the quartiles and the largest of the runs.");
    let bottom = TOP + pitch * series.len() as f64 + 4.0;
    let mut body = bottom_axis(&scale, "hypervolume", bottom, 5);
    for (row, one) in series.iter().enumerate() {
        let (y, colour) = (TOP + pitch * row as f64 + 20.0, COLOURS[one.style]);
        let place = |share| one.group.quantile(share).map(|volume| scale.place(volume));
        let (least, lower, median, upper, largest) =
            (place(0.0)?, place(0.25)?, place(0.5)?, place(0.75)?, place(1.0)?);
        body +=
            &(name_label(MARGIN, y - 6.0, one.name) + &rule((least, y + 6.0), (largest, y + 6.0), colour));
        body += &bar(lower, upper, y, &format!(r#"fill="{colour}" fill-opacity=".35" stroke="{colour}""#));
        body += &bar(median - 1.5, median + 1.5, y, &format!(r#"fill="{colour}""#));
    }
    Some(Figure { name: "boxes", caption, svg: svg(caption, bottom + 46.0, &body) })
}

pub fn shares(components: &[ComponentShare]) -> Figure {
    let seconds: f64 = components.iter().map(|component| component.seconds).sum();
    let points: u64 = components.iter().map(|component| component.front_points).sum();
    let (pitch, caption, longest) =
        (54.0, "Which component spent the time, and which found the points.", 290.0);
    let mut body = String::new();
    for (row, component) in components.iter().enumerate() {
        let y = TOP + pitch * row as f64 + 8.0;
        body += &name_label(12.0, y, &component.label);
        let parts =
            [("time", component.seconds, seconds), ("points", component.front_points as f64, points as f64)];
        for (line, (what, part, whole)) in parts.into_iter().enumerate() {
            let (share, y) = (if whole > 0.0 { part / whole } else { 0.0 }, y + 6.0 + 15.0 * line as f64);
            body += &bar(12.0, 12.0 + longest * share, y, &format!(r#"fill="{}""#, COLOURS[line]));
            let text = format!("{:.1}% of the {what}", 100.0 * share);
            body += &format!(
                r##"<g fill="#555" font-size="12">{}</g>"##,
                label(18.0 + longest * share, y + 10.5, "start", &text)
            );
        }
    }
    Figure { name: "components", caption, svg: svg(caption, TOP + pitch * components.len() as f64, &body) }
}
