//! The figures of one run: its front and its progress, each under its bound.

use bittp_core::problem::Objectives;
use bittp_run::{ProgressRecord, RunRecord};

use super::chart::{COLOURS, Chart, Key, RIGHT, Spot, label};
use super::figure::Figure;
use super::lines::{PROFIT, TIME, chart_over_time, spots};
use crate::measure::Measure;
use crate::table::rounded_up;

/// Styles, which differ in their dashes and markers too.
const FOUND: usize = 0;
const BOUND: usize = 1;
const PROVEN: usize = 2;
/// Under a point that lies lower, a label would meet the axis.
const LOWEST_LABELLED: f64 = 245.0;

/// Where [`front`] draws each point.
pub fn front_places(front: &[impl AsRef<Objectives>]) -> Vec<Spot> {
    let points = spots(front);
    Chart::around(&points, TIME, PROFIT)
        .map(|chart| points.iter().map(|&point| chart.place(point)).collect())
        .unwrap_or_default()
}

/// A run's front, with a circle per point for its page to make choosable.
pub fn front(front: &[impl AsRef<Objectives>]) -> Option<Figure> {
    front_under(front, None, None)
}

/// The page's script takes every circle for a point, so nothing else may be one. The `record` may have a ceiling, and
/// the point `best` has the best score.
pub fn front_under(
    front: &[impl AsRef<Objectives>],
    record: Option<&RunRecord>,
    best: Option<usize>,
) -> Option<Figure> {
    let points = spots(front);
    let slowest = points.last()?.0;
    let ceiling = record.map_or(Vec::new(), |record| spots(&record.ceiling));
    let steps = &ceiling[..ceiling.partition_point(|step| step.0 <= slowest)];
    let mut chart = Chart::around(&[&points, steps].concat(), TIME, PROFIT)?;
    let mut places: Vec<(usize, Spot)> = points.iter().map(|&point| chart.place(point)).enumerate().collect();
    if places.len() > 5000 {
        places.dedup_by_key(|(_, spot)| *spot);
    }
    let circles: String = places
        .iter()
        .map(|(index, (x, y))| format!(r#"<circle data-index="{index}" cx="{x}" cy="{y}" r="2.5"/>"#))
        .collect();
    chart.body += &format!(r#"<g fill="{}">{circles}</g>"#, COLOURS[FOUND]);
    chart.body += &best.map(|best| best_mark(chart.place(points[best]))).unwrap_or_default();
    let Some((record, &(least_time, _))) = record.zip(steps.first()) else {
        return Some(chart.finish("front", "The front."));
    };
    let given_tour = record.proof.is_some_and(|proof| proof.given_tour);
    let proven = front.iter().map(|entry| *entry.as_ref()).filter(|&point| record.ceiling_proves(point));
    let proven = spots(&Vec::from_iter(proven));

    // No solution is faster than the first step, so the line rises to it from the axis.
    chart.steps(&[&[(least_time, f64::MIN)], steps].concat(), slowest, BOUND);
    chart.name("found", FOUND, Key::Marker);
    chart.name(if given_tour { "ceiling for the given tour" } else { "ceiling" }, BOUND, Key::Line);
    if !proven.is_empty() {
        chart.large_dots(&proven, PROVEN);
        let whose = if given_tour { "that tour's" } else { "the" };
        let name = format!("proven to be on {whose} true front ({})", proven.len());
        chart.name(&name, PROVEN, Key::LargeMarker);
    }
    let caption = match given_tour {
        true => "The front. No solution with the given tour lies above the ceiling or to its left.",
        false => "The front. No solution lies above the ceiling or to its left.",
    };
    Some(chart.finish("front", caption))
}

/// A front leaves room below it and to the right.
fn best_mark((x, y): Spot) -> String {
    let words = label(
        (x + 12.0).min(RIGHT - 62.0),
        y + if y > LOWEST_LABELLED { -14.0 } else { 22.0 },
        "start",
        "best score",
    );
    format!(
        r##"<g class="best"><path d="M{x} {y}m0-8l8 8-8 8-8-8z" fill="none" stroke="#000" stroke-width="1.5"/>{words}</g>"##
    )
}

pub fn one_progress(record: &RunRecord) -> Option<Figure> {
    let measure = if record.score.is_some() { Measure::Score } else { Measure::Hypervolume };
    let (by_cpu, given_tour) = (record.is_timed_by_cpu(), record.proof.is_some_and(|proof| proof.given_tour));
    let curve = |value: &dyn Fn(&ProgressRecord) -> Option<f64>| -> Vec<Spot> {
        let when = |entry: &ProgressRecord| entry.cpu_seconds.filter(|_| by_cpu).unwrap_or(entry.seconds);
        record.progress.iter().filter_map(|entry| Some((when(entry), value(entry)?))).collect()
    };
    let found = curve(&|entry| measure.choose(entry.hypervolume, entry.score).filter(|_| entry.points > 0));
    // The bounds never rise, and there may be none.
    let bounds = curve(&|entry| entry.upper_bound);
    let (too_low, progress) = found.split_at(count_too_low(&found, &bounds));
    let (too_high, shown) = bounds.split_at(count_too_high(progress, &bounds));
    let mut chart = chart_over_time(&[progress, shown].concat(), measure, by_cpu)?;
    let end = progress.last()?.0;
    chart.steps(&entering(progress, too_low, f64::MIN), end, FOUND);
    chart.dots(progress, FOUND);
    let Some(&last) = shown.last() else {
        let caption = measure.choose("Hypervolume over time.", "The best score over time.");
        return Some(chart.finish("progress", caption));
    };

    chart.steps(&entering(shown, too_high, f64::MAX), end, BOUND);
    chart.dots(&[last], BOUND);
    let decimals = measure.choose(3, 0);
    let first_found = too_low.first().map(|(_, first)| format!(", at first {first:.decimals$}"));
    let first_bound =
        too_high.first().map(|&(_, first)| format!(", at first {}", rounded_up(first, decimals)));
    let name = if given_tour { "bound for the given tour" } else { "upper bound" };
    chart.name(&format!("found{}", first_found.unwrap_or_default()), FOUND, Key::MarkedLine);
    chart.name(&format!("{name}{}", first_bound.unwrap_or_default()), BOUND, Key::MarkedLine);
    let caption =
        measure.choose("Hypervolume over time, and its bound.", "The best score over time, and its bound.");
    Some(chart.finish("progress", caption))
}

/// A curve whose first values are `left_out` comes in from the `edge` of the figure.
fn entering(shown: &[Spot], left_out: &[Spot], edge: f64) -> Vec<Spot> {
    let entry = left_out.first().and(shown.first()).map(|&(since, _)| (since, edge));
    entry.into_iter().chain(shown.iter().copied()).collect()
}

/// How many of the first results would make the last gap too small to see. At least half of the gains stay.
fn count_too_low(progress: &[Spot], bounds: &[Spot]) -> usize {
    let mut levels: Vec<f64> = progress.iter().map(|entry| entry.1).collect();
    levels.dedup();
    let (Some(&(_, last)), Some(&middle)) = (bounds.last(), levels.get(levels.len().saturating_sub(1) / 2))
    else {
        return 0;
    };
    progress.iter().take_while(|entry| entry.1 < middle - 3.0 * (last - middle).abs()).count()
}

/// How many of the first bounds would flatten the rest. There is room above the last for as much as lies below it, and for half of
/// the falls.
fn count_too_high(progress: &[Spot], bounds: &[Spot]) -> usize {
    let mut levels: Vec<f64> = bounds.iter().map(|bound| bound.1).collect();
    levels.dedup();
    let Some(&last) = levels.last() else { return 0 };
    let least = progress.iter().map(|entry| entry.1).fold(last, f64::min);
    let middle = levels[levels.len().div_ceil(2).min(levels.len() - 1)];
    bounds.partition_point(|bound| bound.1 > middle.max(2.0 * last - least))
}

#[test]
fn only_values_that_would_flatten_the_figure_are_left_out() {
    let timed = |values: &[f64]| Vec::from_iter((1..).map(f64::from).zip(values.iter().copied()));
    let left_out = |found: &[f64], bounds: &[f64]| count_too_high(&timed(found), &timed(bounds));
    assert_eq!(left_out(&[90.0, 100.0], &[9000.0, 9000.0, 8000.0, 110.0, 105.0, 101.0]), 3);
    assert_eq!(left_out(&[90.0, 100.0], &[9000.0, 8000.0, 100.0]), 2);
    assert_eq!(left_out(&[90.0, 100.0], &[108.0, 104.0, 100.0]), 0);
    assert_eq!(left_out(&[100.0], &[9000.0, 130.0, 120.0, 110.0, 105.0, 100.0]), 3);
    assert_eq!((left_out(&[100.0], &[9000.0]), left_out(&[100.0], &[])), (0, 0));
    let found = timed(&[0.0, 0.0, 97.0, 98.0, 99.0]);
    assert_eq!([&[100.0][..], &[200.0], &[]].map(|bounds| count_too_low(&found, &timed(bounds))), [2, 0, 0]);
}
