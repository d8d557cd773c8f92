//! From an instance's runs to the curves of its figures.

use bittp_core::problem::Objectives;
use bittp_report::Measure;
use bittp_report::figures::{self, Figure, Quartiles, Series, Spot, spots};
use bittp_statistics::{quantile, sorted};

use super::tables::{ATTAINED_PERCENTS, attained};
use crate::analysis::{CaseResult, Group, RunResult};
use crate::plan::Study;

/// A shortfall is averaged over so many stretches of time, each longer than the last by one factor. It saws up and down from point to point.
const SHORTFALL_STRETCHES: f64 = 60.0;

/// `shown` are the contenders and their names, each in the style of its place in the list.
pub fn figures_of(study: &Study, case: &CaseResult, shown: &[(usize, &str)]) -> Vec<Figure> {
    let mut all = Vec::new();
    for (style, &(contender, name)) in shown.iter().enumerate() {
        all.push(Series { name, style, data: &case.groups[contender] });
    }
    all.retain(|one| one.data.succeeded().next().is_some());
    let quartiles = series(&all, |group| (progress_quartiles(group), group.median()));
    let boxes = series(&all, |group| [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| group.quantile(share)));
    let mut drawn = Vec::new();
    if study.measure == Measure::Hypervolume {
        all.retain(|one| one.data.runs.iter().any(RunResult::has_points));
        let surfaces = |group: &Group| ATTAINED_PERCENTS.map(|percent| spots(&attained(group, percent)));
        drawn.extend(figures::fronts(&series(&all, median_front)));
        drawn.extend(figures::shortfall(&series(&all, |group| shortfall(group, &case.merged))));
        drawn.extend(figures::attainment(&series(&all, surfaces)));
    }
    drawn.extend(figures::progress(&quartiles, case.target, study.measure, study.counts_cpu_time));
    drawn.extend(figures::boxes(&boxes, study.measure));
    drawn
}

fn series<'a, T>(groups: &[Series<'a, &Group>], data: impl Fn(&Group) -> T) -> Vec<Series<'a, T>> {
    groups.iter().map(|one| Series { name: one.name, style: one.style, data: data(one.data) }).collect()
}

fn median_front(group: &Group) -> Vec<Spot> {
    group.median_run().or(group.succeeded().next()).map(|run| spots(&run.front)).unwrap_or_default()
}

/// Good fronts lie on top of one another, and differ only by this.
fn shortfall(group: &Group, merged: &[Objectives]) -> Vec<Spot> {
    let reached = attained(group, 50);
    let profit_by = |time: f64| {
        reached[..reached.partition_point(|point| point.time <= time)].last().map(|point| point.profit)
    };
    let gaps: Vec<Spot> = merged
        .iter()
        .filter_map(|best| Some((best.time, (best.profit - profit_by(best.time)?) as f64)))
        .collect();
    let (Some(&first), Some(&last)) = (gaps.first(), gaps.last()) else { return Vec::new() };
    let stretch_of =
        |spot: &Spot| (SHORTFALL_STRETCHES * (spot.0 / first.0).ln() / (last.0 / first.0).ln()) as usize;
    let mean =
        |stretch: &[Spot], of: fn(&Spot) -> f64| stretch.iter().map(of).sum::<f64>() / stretch.len() as f64;
    let stretches = gaps.chunk_by(|a, b| stretch_of(a) == stretch_of(b));
    let means = stretches.map(|stretch| (mean(stretch, |spot| spot.0), mean(stretch, |spot| spot.1)));
    // The ends stand for themselves, so that the curve reaches them.
    let mut curve: Vec<Spot> = [first].into_iter().chain(means).chain([last]).collect();
    curve.dedup();
    curve
}

/// From when every run has a front.
fn progress_quartiles(group: &Group) -> Quartiles {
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
