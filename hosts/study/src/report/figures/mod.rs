//! The figures of both reports.

mod bars;
mod chart;

use bittp_core::problem::Objectives;
use minijinja::Value;

pub use bars::{critical_difference, gains, shares};
use chart::{COLOURS, Chart, LEFT, RIGHT, Spot, label, rule};

use super::Document;
use super::tables::{ATTAINED_PERCENTS, attained};
use crate::analysis::{CaseResult, Group};
use crate::statistics::{quantile, sorted};

pub const MOST_SERIES: usize = COLOURS.len();
/// An axis's title, and the ratio of its ends from which it is logarithmic.
const TIME: (&str, f64) = ("travel time", 5.0);
const SECONDS: (&str, f64) = ("seconds", 20.0);
const SHORTFALL_STRETCHES: usize = 80;

pub struct Figure {
    name: &'static str,
    caption: &'static str,
    svg: String,
}

impl Figure {
    fn of(name: &'static str, caption: &'static str, chart: Chart) -> Self {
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

pub struct Series<'a> {
    pub name: &'a str,
    pub style: usize,
    pub group: &'a Group<'a>,
}

fn spots(front: &[impl AsRef<Objectives>]) -> Vec<Spot> {
    front.iter().map(|entry| (entry.as_ref().time, entry.as_ref().profit as f64)).collect()
}

/// A run's front, with a circle per point for its page to make choosable.
pub fn front(front: &[impl AsRef<Objectives>]) -> Option<Figure> {
    let points = spots(front);
    let mut chart = Chart::around(&points, TIME, "profit")?;
    let mut places: Vec<(usize, Spot)> = points.iter().map(|&point| chart.place(point)).enumerate().collect();
    if places.len() > 5000 {
        places.dedup_by_key(|(_, spot)| *spot);
    }
    let circles: String = places
        .iter()
        .map(|(index, (x, y))| format!(r#"<circle data-index="{index}" cx="{x}" cy="{y}" r="2.5"/>"#))
        .collect();
    chart.body += &format!(r#"<g fill="{}">{circles}</g>"#, COLOURS[0]);
    Some(Figure::of("front", "The front.", chart))
}

pub fn one_progress(progress: &[Spot]) -> Option<Figure> {
    let mut chart = Chart::around(progress, SECONDS, "hypervolume")?;
    chart.steps(progress, progress.last()?.0, 0);
    chart.dots(progress, 0);
    Some(Figure::of("progress", "Hypervolume over time.", chart))
}

pub fn of_case(series: &[Series], case: &CaseResult) -> Vec<Figure> {
    let present: Vec<&Series> = series.iter().filter(|one| one.group.succeeded().next().is_some()).collect();
    [
        fronts(&present),
        shortfall(&present, &case.merged),
        attainment(&present),
        progress(&present, case.target),
        bars::boxes(&present),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn fronts(series: &[&Series]) -> Option<Figure> {
    let median_run = |one: &&Series| {
        let mut runs: Vec<_> = one
            .group
            .succeeded()
            .map(|run| (run.indicators.map_or(0.0, |measured| measured.hypervolume), &run.front))
            .collect();
        runs.sort_by(|a, b| a.0.total_cmp(&b.0));
        spots(runs[(runs.len() - 1) / 2].1)
    };
    let fronts: Vec<Vec<Spot>> = series.iter().map(median_run).collect();
    let mut chart = Chart::around(&fronts.concat(), TIME, "profit")?;
    for (one, front) in series.iter().zip(&fronts) {
        chart.dots(front, one.style);
        chart.name(one.name, one.style, false);
    }
    Some(Figure::of("fronts", "The front of each contender's median run.", chart))
}

/// Good fronts lie on top of one another, and differ only by this.
fn shortfall(series: &[&Series], merged: &[Objectives]) -> Option<Figure> {
    let curve = |one: &&Series| {
        let reached = attained(one.group, 50);
        let profit_by = |time: f64| {
            reached[..reached.partition_point(|point| point.time <= time)].last().map(|point| point.profit)
        };
        let gaps: Vec<Spot> = merged
            .iter()
            .filter_map(|best| Some((best.time, (best.profit - profit_by(best.time)?) as f64)))
            .collect();
        // A front of few points saws up and down, which would hide the others.
        let stretches = gaps.chunks(merged.len().div_ceil(SHORTFALL_STRETCHES));
        let mean = |stretch: &[Spot], of: fn(&Spot) -> f64| {
            stretch.iter().map(of).sum::<f64>() / stretch.len() as f64
        };
        stretches.map(|stretch| (mean(stretch, |spot| spot.0), mean(stretch, |spot| spot.1))).collect()
    };
    let curves: Vec<Vec<Spot>> = series.iter().map(curve).collect();
    let mut chart = Chart::around(
        &[curves.concat(), vec![(merged.first()?.time, 0.0)]].concat(),
        TIME,
        "profit short of the merged front",
    )?;
    for (one, curve) in series.iter().zip(&curves) {
        chart.line(curve, one.style);
        chart.dots(&curve[..curve.len().min(1)], one.style);
        chart.name(one.name, one.style, true);
    }
    Some(Figure::of(
        "shortfall",
        "Shortfall: how much less profit half the runs reach within each time than the merged front of all.",
        chart,
    ))
}

fn attainment(series: &[&Series]) -> Option<Figure> {
    let surfaces: Vec<[Vec<Spot>; 3]> = series
        .iter()
        .map(|one| ATTAINED_PERCENTS.map(|percent| spots(&attained(one.group, percent))))
        .collect();
    let mut chart = Chart::around(&surfaces.concat().concat(), TIME, "profit")?;
    for (one, [upper, median, lower]) in series.iter().zip(&surfaces) {
        chart.band(upper, lower, f64::MAX, one.style);
        chart.steps(median, f64::MAX, one.style);
        chart.name(one.name, one.style, true);
    }
    Some(Figure::of(
        "attainment",
        "Attainment: the line is reached by half the runs, and the band's edges by 25% and 75%.",
        chart,
    ))
}

/// The upper quartile, the median and the lower quartile, from when every run has a front.
fn progress_quartiles(group: &Group) -> [Vec<Spot>; 3] {
    let mut moments =
        sorted(group.succeeded().flat_map(|run| run.progress.iter().map(|&(seconds, _)| seconds)));
    // Closer moments than these could not be told apart in the figure.
    let last = moments.pop();
    moments.dedup_by(|next, kept| *next < *kept * 1.01);
    let mut curves = [Vec::new(), Vec::new(), Vec::new()];
    for moment in moments.into_iter().chain(last) {
        let by_then = group
            .succeeded()
            .map(|run| run.progress.iter().rfind(|entry| entry.0 <= moment).map(|entry| entry.1));
        let volumes = sorted(by_then.collect::<Option<Vec<f64>>>().unwrap_or_default());
        for (curve, share) in curves.iter_mut().zip([0.75, 0.5, 0.25]) {
            curve.extend(quantile(&volumes, share).map(|volume| (moment, volume)));
        }
    }
    curves
}

fn progress(series: &[&Series], target: Option<f64>) -> Option<Figure> {
    let curves: Vec<[Vec<Spot>; 3]> = series.iter().map(|one| progress_quartiles(one.group)).collect();
    let mut points = curves.concat().concat();
    let first = points.first()?.0;
    points.extend(
        series.iter().filter_map(|one| one.group.median()).chain(target).map(|volume| (first, volume)),
    );
    let mut chart = Chart::around(&points, SECONDS, "hypervolume")?;
    if let Some(y) = target.map(|target| chart.y.place(target)) {
        chart.body += &(rule((LEFT, y), (RIGHT, y), "#aaa") + &label(RIGHT - 3.0, y + 14.0, "end", "target"));
    }
    for (one, [upper, median, lower]) in series.iter().zip(&curves) {
        match median.last() {
            Some(&last) => {
                chart.band(upper, lower, last.0, one.style);
                chart.steps(median, last.0, one.style);
                chart.dots(&[last], one.style);
            }
            // A published front has no times, so it is a level line.
            None => chart.steps(
                &Vec::from_iter(one.group.median().map(|volume| (f64::MIN_POSITIVE, volume))),
                f64::MAX,
                one.style,
            ),
        }
        chart.name(one.name, one.style, true);
    }
    Some(Figure::of("progress", "Hypervolume over time: the median and quartiles of the runs.", chart))
}
