//! Figures with a row per name.

use super::chart::{
    COLOURS, EM, RIGHT, ROW, Scale, Series, TOP, WIDTH, bottom_axis, label, name_label, rule,
};
use super::figure::Figure;
use crate::measure::Measure;
use crate::widths::{ems, wrapped};

const MARGIN: f64 = 26.0;
const LINE: f64 = 15.0;

fn bar(from: f64, to: f64, y: f64, paint: &str) -> String {
    format!(r#"<rect x="{from}" y="{y}" width="{:.1}" height="12" {paint}/>"#, (to - from).max(0.5))
}

/// Lines pass behind these labels.
fn haloed(labels: &str) -> String {
    format!(r##"<g stroke="#fff" stroke-width="4" paint-order="stroke">{labels}</g>"##)
}

fn across(values: impl IntoIterator<Item = f64>) -> Option<Scale> {
    Scale::new(values, f64::INFINITY, (MARGIN, RIGHT))
}

/// Each series has its least value, its quartiles and its largest.
pub fn boxes(series: &[Series<[Option<f64>; 5]>], measure: Measure) -> Option<Figure> {
    let scale = across(series.iter().flat_map(|one| one.data).flatten())?;
    let (pitch, caption) = (2.0 * ROW, "The least, the quartiles and the largest of the runs.");
    let bottom = TOP + pitch * series.len() as f64 + 4.0;
    let mut body = bottom_axis(&scale, measure.name(), bottom, 5);
    for (row, one) in series.iter().enumerate() {
        let (y, colour) = (TOP + pitch * row as f64 + 20.0, COLOURS[one.style]);
        let [least, lower, median, upper, largest] = one.data.map(|volume| Some(scale.place(volume?)));
        let (least, lower, median, upper, largest) = (least?, lower?, median?, upper?, largest?);
        body +=
            &(name_label(MARGIN, y - 6.0, one.name) + &rule((least, y + 6.0), (largest, y + 6.0), colour));
        body += &bar(lower, upper, y, &format!(r#"fill="{colour}" fill-opacity=".35" stroke="{colour}""#));
        body += &bar(median - 1.5, median + 1.5, y, &format!(r#"fill="{colour}""#));
    }
    Some(Figure::new("boxes", caption, bottom + 46.0, &body))
}

/// Each component's label and seconds.
pub fn shares(components: &[(String, f64)]) -> Figure {
    let seconds: f64 = components.iter().map(|(_, seconds)| seconds).sum();
    let (pitch, caption, longest) =
        (2.0 * ROW, "Which component spent the time. Only an ablation shows what each adds.", 370.0);
    let mut body = String::new();
    for (row, (name, own_seconds)) in components.iter().enumerate() {
        let (y, share) =
            (TOP + pitch * row as f64 + 8.0, if seconds > 0.0 { own_seconds / seconds } else { 0.0 });
        body += &name_label(12.0, y, name);
        body += &bar(12.0, 12.0 + longest * share, y + 6.0, &format!(r#"fill="{}""#, COLOURS[0]));
        body += &label(18.0 + longest * share, y + 16.5, "start", &format!("{:.1}%", 100.0 * share));
    }
    Figure::new("components", caption, TOP + pitch * components.len() as f64, &body)
}

/// In percent.
pub struct Gain {
    pub name: String,
    pub estimate: f64,
    pub interval: Option<[f64; 2]>,
    pub is_significant: bool,
}

/// A forest plot.
pub fn effects(rows: &[Gain], measure: Measure) -> Option<Figure> {
    let ends = |gain: &Gain| gain.interval.unwrap_or([gain.estimate; 2]);
    let scale = across(rows.iter().flat_map(ends).chain(rows.first().map(|_| 0.0)))?;
    let (pitch, caption) =
        (2.0 * ROW, "Each effect on these instances, with its 95% interval. A filled dot is significant.");
    let (bottom, zero) = (TOP + pitch * rows.len() as f64 + 4.0, scale.place(0.0));
    let mut body = bottom_axis(&scale, measure.choose("hypervolume, % higher", "score, % higher"), bottom, 5)
        + &rule((zero, TOP), (zero, bottom), "#777");
    for (row, one) in rows.iter().enumerate() {
        let (y, colour) = (TOP + pitch * row as f64 + 26.0, COLOURS[0]);
        let ([low, high], x) = (ends(one).map(|end| scale.place(end)), scale.place(one.estimate));
        let fill = if one.is_significant { colour } else { "#fff" };
        body += &haloed(&name_label(4.0, y - 11.0, &one.name));
        body += &format!(
            r#"<path d="M{low} {}v8m0-4H{high}m0-4v8" fill="none" stroke="{colour}" stroke-width="1.5"/>"#,
            y - 4.0
        );
        body += &format!(
            r#"<circle cx="{x}" cy="{y}" r="4" fill="{fill}" stroke="{colour}" stroke-width="1.5"/>"#
        );
    }
    Some(Figure::new("effects", caption, bottom + 46.0, &body))
}

/// Demšar's diagram, with the groups taken from the tests of pairs. `ranked` are names and their rising mean ranks.
pub fn critical_difference(
    ranked: &[(&str, f64)],
    differ: impl Fn(usize, usize) -> bool,
    instances: usize,
) -> Option<Figure> {
    let mut groups: Vec<(usize, usize)> = Vec::new();
    for first in 0..ranked.len() {
        let joins = |&next: &usize| (first..next).all(|member| !differ(member, next));
        let last = (first + 1..ranked.len()).take_while(joins).last();
        groups.extend(
            last.filter(|&last| groups.last().is_none_or(|group| last > group.1)).map(|last| (first, last)),
        );
    }
    let scale = across([1.0, ranked.last()?.1.ceil().max(2.0)])?;
    let caption =
        "Critical differences: a bar joins contenders that the tests across instances do not tell apart.";
    let names: Vec<Vec<String>> = ranked
        .iter()
        .map(|(name, rank)| wrapped(&format!("{name}: {rank:.2}"), (WIDTH - 8.0) / EM))
        .collect();
    let height = |lines: &Vec<String>| LINE * (lines.len() + 1) as f64;
    let bars_top = TOP + names.iter().map(height).sum::<f64>() + 10.0;
    let bottom = bars_top + 10.0 * groups.len() as f64 + 4.0;
    let mut body = bottom_axis(&scale, &format!("mean rank on {instances} instances; 1 is best"), bottom, 8);
    let (mut labels, mut y) = (String::new(), TOP - 8.0);
    for (&(_, rank), lines) in ranked.iter().zip(&names) {
        let x = scale.place(rank);
        for (line, below) in lines.iter().zip(1..) {
            // Over its dot, as far as the figure's edges allow.
            let half = (EM * ems(line)).min(WIDTH) / 2.0;
            labels += &label(x.clamp(half, WIDTH - half), y + LINE * f64::from(below) + 7.0, "middle", line);
        }
        y += height(lines);
        body += &rule((x, y), (x, bottom), COLOURS[0]);
        body += &format!(r#"<circle cx="{x}" cy="{y}" r="3.5" fill="{}"/>"#, COLOURS[0]);
    }
    for (row, &(first, last)) in groups.iter().enumerate() {
        let ([from, to], y) =
            ([first, last].map(|one| scale.place(ranked[one].1)), bars_top + 10.0 * row as f64);
        body += &format!(
            r##"<path class="group" d="M{} {y}H{}" stroke="#222" stroke-width="4" stroke-linecap="round"/>"##,
            from - 3.0,
            to + 3.0
        );
    }
    Some(Figure::new("critical-difference", caption, bottom + 46.0, &(body + &haloed(&labels))))
}
