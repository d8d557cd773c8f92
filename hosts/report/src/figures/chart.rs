//! Axes, lines and legends in SVG. Whatever falls on the same spot is drawn once, so a chart's size has a limit.

use super::figure::Figure;
use crate::page::escaped;
use crate::widths::ems;

pub const WIDTH: f64 = 460.0;
pub const LEFT: f64 = 66.0;
pub const RIGHT: f64 = WIDTH - 22.0;
pub const TOP: f64 = 12.0;
const BOTTOM: f64 = 272.0;
pub const ROW: f64 = 19.0;
/// The width in pixels of one of [`ems`], in the widest of the usual sans-serif fonts.
pub const EM: f64 = 14.6;
/// A line has a marker about this often, in pixels along it.
const MARKER_SPACING: f64 = 90.0;

/// Okabe and Ito's colours, with grey in place of their yellow, which is faint on white.
pub const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888"];
/// So that no series is known by its colour alone.
const DASHES: [&str; 8] = ["none", "7 3", "2 2", "9 3 2 3", "4 4", "12 4", "1 4", "5 2 1 2 1 2"];
/// Outlines that start from a marker's centre.
const MARKERS: [&str; 8] = [
    "m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0",
    "m-2.3-2.3h4.6v4.6h-4.6z",
    "m0-3l3 5h-6z",
    "m0-3l3 3-3 3-3-3z",
    "m0 3l3-5h-6z",
    "m-3 0h6m-3-3v6",
    "m-2.5-2.5l5 5m0-5l-5 5",
    "m3 0l-5 3v-6z",
];

pub type Spot = (f64, f64);
/// An axis's title, and the ratio of its ends from which it is logarithmic.
pub type Axis = (&'static str, f64);

#[derive(Clone, Copy)]
pub struct Scale {
    low: f64,
    high: f64,
    is_logarithmic: bool,
    pixels: (f64, f64),
}

impl Scale {
    /// It is logarithmic if the largest value is more than `log_ratio` times the least. None if there are no values.
    pub fn new(values: impl IntoIterator<Item = f64>, log_ratio: f64, pixels: (f64, f64)) -> Option<Self> {
        let (low, high) =
            values.into_iter().map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        let is_logarithmic = low > 0.0 && high / low > log_ratio;
        let (low, high) = if is_logarithmic { (low.log10(), high.log10()) } else { (low, high) };
        let is_a_point = high - low <= 1e-12 * high.abs();
        let margin = if is_a_point { (0.01 * high.abs()).max(1e-3) } else { 0.03 * (high - low) };
        Some(Self { low: low - margin, high: high + margin, is_logarithmic, pixels })
    }

    pub fn place(&self, value: f64) -> f64 {
        let share =
            (if self.is_logarithmic { value.log10() } else { value } - self.low) / (self.high - self.low);
        ((self.pixels.0 + share.clamp(0.0, 1.0) * (self.pixels.1 - self.pixels.0)) * 10.0).round() / 10.0
    }

    /// At most `most` round values, each with its place.
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let [low, high] =
            [self.low, self.high].map(|end| if self.is_logarithmic { 10_f64.powf(end) } else { end });
        let round = |from: f64, factors: &'static [f64]| {
            (from.log10().floor() as i32..)
                .flat_map(move |power| factors.iter().map(move |factor| factor * 10_f64.powi(power)))
        };
        let values: Vec<(f64, f64)> = if self.is_logarithmic {
            let within = |factors| {
                round(low, factors)
                    .skip_while(|&value| value < low)
                    .take_while(|&value| value <= high)
                    .map(|value| (value, value))
                    .collect()
            };
            Some(within(&[1.0, 2.0, 5.0]))
                .filter(|fine: &Vec<_>| fine.len() <= most + 1)
                .unwrap_or_else(|| within(&[1.0]))
        } else {
            let step = round((high - low) / most as f64, &[1.0, 2.0, 5.0])
                .find(|step| (high - low) / step <= most as f64)
                .unwrap_or(1.0);
            ((low / step).ceil() as i64..=(high / step).floor() as i64)
                .map(|index| (index as f64 * step, step))
                .collect()
        };
        let unit = if high >= 1e6 && !self.is_logarithmic { (1e6, "M") } else { (1.0, "") };
        let label = |(value, step): (f64, f64)| {
            let (unit, suffix) = if value >= 1e6 { (1e6, "M") } else { unit };
            let decimals = (-(step / unit * 1.001).log10().floor()).max(0.0) as usize;
            (self.place(value), format!("{:.decimals$}{suffix}", value / unit))
        };
        values.into_iter().map(label).collect()
    }

    pub fn titled(&self, title: &str) -> String {
        if self.is_logarithmic { format!("{title} (log scale)") } else { title.to_owned() }
    }
}

pub fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#, escaped(text))
}

/// A user's text, cut in the middle if it would pass the figure's edge. A pointer on it shows the whole.
pub fn name_label(x: f64, y: f64, name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let cut = |kept: usize| {
        letters[..kept].iter().chain(&['…']).chain(&letters[letters.len() - kept..]).collect::<String>()
    };
    let mut forms = [name.to_owned()].into_iter().chain((1..(letters.len() / 2).min(60)).rev().map(cut));
    let shown = forms.find(|form| x + EM * ems(form) <= WIDTH).unwrap_or_default();
    format!("<g><title>{}</title>{}</g>", escaped(name), label(x, y, "start", &shown))
}

pub fn rule(from: Spot, to: Spot, colour: &str) -> String {
    format!(r#"<path d="M{} {}L{} {}" stroke="{colour}"/>"#, from.0, from.1, to.0, to.1)
}

pub fn bottom_axis(scale: &Scale, title: &str, bottom: f64, most_ticks: usize) -> String {
    let tick = |(x, text): (f64, String)| {
        rule((x, TOP), (x, bottom), "#e4e4e4") + &label(x, bottom + 16.0, "middle", &text)
    };
    let (from, to) = scale.pixels;
    let ticks: String = scale.ticks(most_ticks).into_iter().map(tick).collect();
    ticks
        + &rule((from, bottom), (to, bottom), "#555")
        + &label((from + to) / 2.0, bottom + 35.0, "middle", &scale.titled(title))
}

fn stroke(style: usize) -> String {
    format!(
        r#"fill="none" stroke="{}" stroke-width="1.5" stroke-dasharray="{}""#,
        COLOURS[style], DASHES[style]
    )
}

/// Large and filled with white, so that they stand out from the lines below them.
fn large_markers(spots: &[Spot], style: usize) -> String {
    let marker = |(x, y): &Spot| {
        format!(r#"<path transform="translate({x} {y})scale(1.7)" d="M0 0{}"/>"#, MARKERS[style])
    };
    format!(
        r##"<g fill="#fff" fill-opacity=".8" stroke="{}">{}</g>"##,
        COLOURS[style],
        spots.iter().map(marker).collect::<String>()
    )
}

fn markers(spots: &[Spot], style: usize) -> String {
    let outlines: String = spots.iter().map(|(x, y)| format!("M{x} {y}{}", MARKERS[style])).collect();
    format!(r#"<path d="{outlines}" fill="{0}" stroke="{0}" stroke-width="1.8"/>"#, COLOURS[style])
}

/// What one contender shows in a figure.
pub struct Series<'a, T> {
    pub name: &'a str,
    /// Its colour, dashes and marker.
    pub style: usize,
    pub data: T,
}

/// What stands for a series in the legend.
pub enum Key {
    Line,
    Marker,
    MarkedLine,
    LargeMarker,
}

pub struct Chart {
    pub x: Scale,
    pub y: Scale,
    pub body: String,
    /// Drawn over the body.
    markers: String,
    legend: Vec<String>,
}

impl Chart {
    /// Axes that hold all of `points`. None if there are none.
    pub fn around(points: &[Spot], (x_title, log_ratio): Axis, (y_title, y_log_ratio): Axis) -> Option<Self> {
        let x = Scale::new(points.iter().map(|point| point.0), log_ratio, (LEFT, RIGHT))?;
        let y = Scale::new(points.iter().map(|point| point.1), y_log_ratio, (BOTTOM, TOP))?;
        let tick = |(y, text): (f64, String)| {
            rule((LEFT, y), (RIGHT, y), "#e4e4e4") + &label(LEFT - 5.0, y + 4.0, "end", &text)
        };
        let mut body =
            y.ticks(6).into_iter().map(tick).collect::<String>() + &bottom_axis(&x, x_title, BOTTOM, 6);
        body += &format!(
            r#"<g transform="rotate(-90)">{}</g>"#,
            label(-(TOP + BOTTOM) / 2.0, 12.0, "middle", &y.titled(y_title))
        );
        Some(Self { x, y, body, markers: String::new(), legend: Vec::new() })
    }

    pub fn place(&self, (x, y): Spot) -> Spot {
        (self.x.place(x), self.y.place(y))
    }

    /// The places of `points`, less those within `gap` of the one before. The last always stays.
    fn spots(&self, points: &[Spot], gap: f64) -> Vec<Spot> {
        let mut spots: Vec<Spot> = points.iter().map(|&point| self.place(point)).collect();
        let last = spots.pop();
        spots.dedup_by(|next, kept| (next.0 - kept.0).abs() < gap && (next.1 - kept.1).abs() < gap);
        spots.extend(last);
        spots
    }

    /// A staircase through `points`, each value holding until the next, and the last until `end`.
    fn stairs(&self, points: &[Spot], end: f64) -> Vec<Spot> {
        let spots = self.spots(points, 1.0);
        let next_places = spots.iter().skip(1).map(|spot| spot.0).chain([self.x.place(end)]);
        spots.iter().zip(next_places).flat_map(|(&(x, y), next)| [(x, y), (next, y)]).collect()
    }

    pub fn steps(&mut self, points: &[Spot], end: f64, style: usize) {
        self.body += &polyline(self.stairs(points, end), style);
    }

    pub fn line(&mut self, points: &[Spot], style: usize) {
        self.body += &polyline(self.spots(points, 1.0), style);
    }

    pub fn band(&mut self, upper: &[Spot], lower: &[Spot], end: f64, style: usize) {
        let outline = self.stairs(upper, end).into_iter().chain(self.stairs(lower, end).into_iter().rev());
        self.body += &format!(
            r#"<polygon points="{}" fill="{}" fill-opacity=".22"/>"#,
            listed(outline),
            COLOURS[style]
        );
    }

    pub fn dots(&mut self, points: &[Spot], style: usize) {
        self.markers += &markers(&self.spots(points, 3.0), style);
    }

    pub fn large_dots(&mut self, points: &[Spot], style: usize) {
        self.markers += &large_markers(&self.spots(points, 3.0), style);
    }

    /// Markers along a curve, at other places for each style, so that curves that lie on one another all show.
    pub fn mark(&mut self, points: &[Spot], style: usize) {
        let (spots, mut marked) = (self.spots(points, 1.0), Vec::new());
        // Styles that follow one another are far apart.
        let mut until_next = MARKER_SPACING * (0.1 + 0.382 * style as f64).fract();
        for pair in spots.windows(2) {
            until_next -= (pair[1].0 - pair[0].0).hypot(pair[1].1 - pair[0].1);
            if until_next <= 0.0 {
                marked.push(pair[1]);
                until_next = until_next.rem_euclid(MARKER_SPACING);
            }
        }
        marked.extend(spots.last().filter(|_| marked.is_empty()));
        self.markers += &markers(&marked, style);
    }

    pub fn name(&mut self, name: &str, style: usize, key: Key) {
        let y = BOTTOM + 54.0 + ROW * self.legend.len() as f64;
        let line = format!(r#"<path d="M8 {y}h40" {}/>"#, stroke(style));
        let key = match key {
            Key::Line => line,
            Key::Marker => markers(&[(28.0, y)], style),
            Key::MarkedLine => line + &markers(&[(28.0, y)], style),
            Key::LargeMarker => large_markers(&[(28.0, y)], style),
        };
        self.legend.push(key + &name_label(54.0, y + 4.0, name));
    }

    pub fn finish(self, name: &'static str, caption: &'static str) -> Figure {
        let height = BOTTOM + 46.0 + ROW * self.legend.len() as f64;
        Figure::new(name, caption, height, &(self.body + &self.markers + &self.legend.concat()))
    }
}

fn polyline(spots: Vec<Spot>, style: usize) -> String {
    format!(r#"<polyline points="{}" {}/>"#, listed(spots), stroke(style))
}

fn listed(spots: impl IntoIterator<Item = Spot>) -> String {
    spots.into_iter().map(|(x, y)| format!("{x},{y} ")).collect()
}
