//! Figures of points and curves.

use bittp_core::problem::Objectives;

use super::chart::{Axis, COLOURS, Chart, Key, LEFT, RIGHT, Series, Spot, label, rule};
use super::figure::Figure;
use crate::measure::Measure;

pub const MOST_SERIES: usize = COLOURS.len();
/// A front with more points is drawn as a line.
const MOST_SPARSE_POINTS: usize = 40;
pub(super) const TIME: Axis = ("travel time", 5.0);
pub(super) const PROFIT: Axis = ("profit", f64::INFINITY);

/// The upper quartile, the median and the lower quartile of some runs.
pub type Quartiles = [Vec<Spot>; 3];

pub fn spots(front: &[impl AsRef<Objectives>]) -> Vec<Spot> {
    front.iter().map(|entry| (entry.as_ref().time, entry.as_ref().profit as f64)).collect()
}

pub fn fronts(series: &[Series<Vec<Spot>>]) -> Option<Figure> {
    let mut chart =
        Chart::around(&Vec::from_iter(series.iter().flat_map(|one| one.data.clone())), TIME, PROFIT)?;
    for one in series {
        if one.data.len() > MOST_SPARSE_POINTS {
            chart.line(&one.data, one.style);
            chart.mark(&one.data, one.style);
        }
    }
    for one in series {
        let is_sparse = one.data.len() <= MOST_SPARSE_POINTS;
        if is_sparse {
            chart.large_dots(&one.data, one.style);
        }
        chart.name(one.name, one.style, if is_sparse { Key::LargeMarker } else { Key::MarkedLine });
    }
    Some(
        chart.finish(
            "fronts",
            "The front of each contender's median run. One of more than 40 points is a line.",
        ),
    )
}

/// On a logarithmic scale where that helps, so that a poor contender does not flatten the good ones.
pub fn shortfall(series: &[Series<Vec<Spot>>]) -> Option<Figure> {
    let floored =
        |one: &Series<Vec<Spot>>| Vec::from_iter(one.data.iter().map(|&(time, gap)| (time, gap.max(1.0))));
    let curves: Vec<Vec<Spot>> = series.iter().map(floored).collect();
    let mut chart = Chart::around(&curves.concat(), TIME, ("shortfall in profit", 50.0))?;
    for (one, curve) in series.iter().zip(&curves) {
        chart.line(curve, one.style);
        chart.mark(curve, one.style);
        chart.name(one.name, one.style, Key::MarkedLine);
    }
    let caption = "Shortfall: the profit by which half the runs miss the merged front within each time. Less than 1 shows as 1.";
    Some(chart.finish("shortfall", caption))
}

pub fn attainment(series: &[Series<Quartiles>]) -> Option<Figure> {
    let mut chart =
        Chart::around(&Vec::from_iter(series.iter().flat_map(|one| one.data.concat())), TIME, PROFIT)?;
    for Series { name, style, data: [upper, median, lower] } in series {
        chart.band(upper, lower, f64::MAX, *style);
        chart.steps(median, f64::MAX, *style);
        chart.mark(median, *style);
        chart.name(name, *style, Key::MarkedLine);
    }
    let caption = "Attainment: the line is reached by half the runs, and the band's edges by 25% and 75%.";
    Some(chart.finish("attainment", caption))
}

pub(super) fn chart_over_time(points: &[Spot], measure: Measure, by_cpu: bool) -> Option<Chart> {
    let clock = if by_cpu { "CPU seconds" } else { "seconds" };
    Chart::around(points, (clock, 20.0), (measure.name(), f64::INFINITY))
}

/// Each series has its curves and its final median.
pub fn progress(
    series: &[Series<(Quartiles, Option<f64>)>],
    target: Option<f64>,
    measure: Measure,
    counts_cpu_time: bool,
) -> Option<Figure> {
    let mut points: Vec<Spot> = series.iter().flat_map(|one| one.data.0.concat()).collect();
    let first = points.first()?.0;
    points.extend(series.iter().filter_map(|one| one.data.1).chain(target).map(|volume| (first, volume)));
    let mut chart = chart_over_time(&points, measure, counts_cpu_time)?;
    if let Some(y) = target.map(|target| chart.y.place(target)) {
        chart.body += &(rule((LEFT, y), (RIGHT, y), "#aaa") + &label(RIGHT - 3.0, y + 14.0, "end", "target"));
    }
    for &Series { name, style, data: ([ref upper, ref median, ref lower], at_the_end) } in series {
        match median.last() {
            Some(&last) => {
                chart.band(upper, lower, last.0, style);
                chart.steps(median, last.0, style);
                chart.dots(&[last], style);
            }
            // A published front has no times, so it is a level line.
            None => {
                let level = Vec::from_iter(at_the_end.map(|volume| (f64::MIN_POSITIVE, volume)));
                chart.steps(&level, f64::MAX, style);
                chart.dots(&level, style);
            }
        }
        chart.name(name, style, Key::MarkedLine);
    }
    let caption = measure.choose(
        "Hypervolume over time: the median and quartiles of the runs.",
        "The score over time: the median and quartiles of the runs.",
    );
    Some(chart.finish("progress", caption))
}

/// Each series has the rising times to solution of its windows, infinite for those that it has not solved.
pub fn solved_within(series: &[Series<Vec<f64>>]) -> Option<Figure> {
    let curve = |times: &[f64]| {
        let solved = (1..).zip(times).filter(|(_, secs)| secs.is_finite());
        Vec::from_iter(
            solved.map(|(count, secs)| (secs.max(1e-9), 100.0 * f64::from(count) / times.len() as f64)),
        )
    };
    let mut points = Vec::from_iter(series.iter().flat_map(|one| curve(&one.data)));
    points.extend([0.0, 100.0].map(|share| Some((points.first()?.0, share))).into_iter().flatten());
    let mut chart = Chart::around(&points, ("seconds to solution", 5.0), ("windows, %", f64::INFINITY))?;
    for one in series {
        chart.steps(&curve(&one.data), f64::MAX, one.style);
        chart.mark(&curve(&one.data), one.style);
        chart.name(one.name, one.style, Key::MarkedLine);
    }
    Some(
        chart.finish(
            "time-to-solution",
            "The share of the windows whose time to solution is at most so long.",
        ),
    )
}
