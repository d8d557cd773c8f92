//! The tables of a study's runs.

use std::collections::BTreeMap;
use std::iter::repeat;

use bittp_core::problem::Objectives;
use bittp_core::quality::{Front, attainment};
use bittp_report::table::{Cell, Table, at_most, count, exact, number, text};
use bittp_report::{Document, Measure};
use serde_json::{Value, json};

use super::columns::Columns;
use super::pages::link;
use crate::analysis::{Analysis, CaseResult, Group, RunResult, Status};
use crate::execute::ComponentShare;

pub const ATTAINED_PERCENTS: [usize; 3] = [25, 50, 75];

pub fn name(analysis: &Analysis, contender: usize) -> Cell {
    text(analysis.name(contender))
}

pub fn results(analysis: &Analysis) -> Table {
    let measure = analysis.study.measure;
    let status = |result: &RunResult| match result.status {
        Status::Ok => text("ok"),
        Status::Failed => text("failed"),
        Status::Missing => text("missing"),
    };
    let yes_or_no = |holds| text(if holds { "yes" } else { "no" });
    let table = Columns::of(analysis.runs())
        .with("contender", |one| name(analysis, one.run.contender))
        .with("instance", |one| text(&analysis.study.cases[one.run.case].name))
        .with("seed", |one| number(one.run.seed.map(f64::from), 0))
        .with("status", status)
        .with("hypervolume", |one| number(measure.choose(one.value, None), 6))
        .with("seconds", |one| number(one.seconds, 2))
        .with("igd_plus", |one| number(one.igd_plus, 6))
        .with("epsilon", |one| number(one.epsilon, 6))
        .with("seconds_to_target", |one| number(one.seconds_to(analysis.cases[one.run.case].target), 2))
        .with("points", |one| number(one.has_points().then_some(one.front.len() as f64), 0))
        .with("folder", |one| one.folder.as_ref().map_or(Cell::Empty, |folder| text(folder.display())))
        .with("message", |one| text(&one.message))
        .with("score", |one| number(measure.choose(one.best_score, one.value), 2))
        .with("cpu_seconds", |one| number(one.outcome.cpu_seconds, 2))
        .with("starved", |one| one.is_starved.map_or(Cell::Empty, yes_or_no))
        .with("startup_seconds", |one| number(one.outcome.startup_seconds, 2))
        .table;
    let has_scores =
        measure == Measure::Score || analysis.study.contenders.iter().any(|one| one.is_for_the_score);
    if has_scores { table } else { table.without("score") }
}

pub fn results_file(analysis: &Analysis) -> Document {
    Document::new("results.csv", results(analysis).csv())
}

/// The machines and versions that runs have recorded.
pub fn environment(analysis: &Analysis) -> Table {
    let mut counts: BTreeMap<(usize, &str, &str), usize> = BTreeMap::new();
    for RunResult { outcome, .. } in analysis.runs() {
        let own = [(0, "machine", &outcome.machine), (1, "bittp", &outcome.version)];
        let own = own.into_iter().filter_map(|(place, what, value)| Some((place, what, value.as_deref()?)));
        for key in own.chain(outcome.loaded.versions().map(|(name, version)| (2, name, version))) {
            *counts.entry(key).or_default() += 1;
        }
    }
    let rows = counts.into_iter().map(|((_, what, which), runs)| [text(what), text(which), count(runs)]);
    Table::new(["what", "which", "runs"], rows)
}

/// A row for each instance and contender, the best first, which begins with the instance.
fn by_standing<'a>(
    analysis: &Analysis,
    cases: impl Iterator<Item = &'a CaseResult<'a>>,
) -> Columns<(&'a CaseResult<'a>, usize, &'a Group<'a>)> {
    let standings = &analysis.standings();
    Columns::of(cases.flat_map(|case| standings.iter().map(move |&one| (case, one, &case.groups[one]))))
        .with("instance", |(case, ..)| text(&case.case.name))
}

pub fn summary(analysis: &Analysis, cases: &[CaseResult]) -> Table {
    let (measure, decimals) = (analysis.study.measure, analysis.study.measure.decimals());
    let linked = |(case, contender, _)| {
        link(analysis, case, contender)
            .map_or(name(analysis, contender), |href| Cell::Link(analysis.name(contender).into(), href))
    };
    let finding = |(case, contender, group): (&CaseResult, usize, &Group)| {
        let best = analysis.best_on(case);
        match best.first().and_then(|&best| case.tests.get(contender, best)) {
            _ if analysis.control(contender).is_some() => text("a control"),
            _ if group.lost_count() > 0 => text("not tested"),
            _ if best.contains(&contender) => text("best"),
            comparison => comparison.map_or(Cell::Empty, |comparison| text(comparison.words("seeds"))),
        }
    };
    let failed = |group: &Group| group.runs.iter().filter(|run| run.status == Status::Failed).count();
    let seconds = |group: &Group| group.median_of(|run| run.seconds);
    let reached = |(case, _, group): (&CaseResult, usize, &Group)| {
        let runs = group.succeeded().filter(|run| run.seconds_to(case.target).is_some()).count();
        number(seconds(group).map(|_| runs as f64), 0)
    };
    by_standing(analysis, cases.iter())
        .with("contender", linked)
        .with("runs", |(.., group)| count(group.succeeded().count()))
        .with("failed", |(.., group)| number((failed(group) > 0).then_some(failed(group) as f64), 0))
        .with(&format!("median_{}", measure.name()), |(.., group)| number(group.median(), decimals))
        .with("lower_quartile", |(.., group)| number(group.quantile(0.25), decimals))
        .with("upper_quartile", |(.., group)| number(group.quantile(0.75), decimals))
        .with("igd_plus", |(.., group)| number(group.median_of(|run| run.igd_plus), 6))
        .with("epsilon", |(.., group)| number(group.median_of(|run| run.epsilon), 6))
        .with("seconds", |(.., group)| number(seconds(group), 2))
        .with("reached_target", reached)
        .with("seconds_to_target", |(case, _, group)| number(group.median_seconds_to(case.target), 2))
        .with("against_the_best", finding)
        .table
}

/// Against a proof or else a bound. It has rows only for instances that have either.
pub fn gaps(analysis: &Analysis, cases: &[CaseResult]) -> Table {
    let (decimals, tolerance) = (analysis.study.measure.decimals(), analysis.study.tolerance);
    let shown = |case: &CaseResult, value: Option<f64>, decimals| match case.optimum {
        Some(_) => number(value, decimals),
        None => at_most(value, decimals),
    };
    let gap = |case: &CaseResult, value: Option<f64>| Some(case.most()? - value?);
    let percent = |case, value: Option<f64>| shown(case, value.and_then(|value| case.gap_percent(value)), 4);
    let found = |case: &CaseResult, run: &RunResult| Some(100.0 * case.optimum.as_ref()?.share_found(run)?);
    let reached = |(case, _, group): (&CaseResult, usize, &Group)| match &case.optimum {
        Some(optimum) => count(group.succeeded().filter(|run| optimum.is_reached(run, tolerance)).count()),
        None => Cell::Empty,
    };
    let table = by_standing(analysis, cases.iter().filter(|case| case.most().is_some()))
        .with("contender", |(_, contender, _)| name(analysis, contender))
        .with("optimum", |(case, ..)| number(case.optimum.as_ref().map(|optimum| optimum.value), decimals))
        .with("gap", |(case, _, group)| shown(case, gap(case, group.median()), decimals))
        .with("gap_percent", |(case, _, group)| percent(case, group.median()))
        .with("worst_gap_percent", |(case, _, group)| percent(case, group.quantile(0.0)))
        .with("true_points_percent", |(case, _, group)| number(group.median_of(|run| found(case, run)), 1))
        .with("found_optimum", reached)
        .with("runs", |(.., group)| count(group.succeeded().count()))
        .with("against", |(case, ..)| text(if case.optimum.is_some() { "proof" } else { "bound" }))
        .with("upper_bound", |(case, ..)| at_most(case.upper_bound, decimals))
        .table;
    let legend = "Against a bound, the optimum is not known, and the true gap is at most the one shown.";
    if cases.iter().any(|case| case.upper_bound.is_some()) { table.with_legend(legend) } else { table }
}

pub fn bounds(analysis: &Analysis) -> Table {
    let measure = analysis.study.measure;
    Columns::of(&analysis.cases)
        .with("instance", |case| text(&case.case.name))
        .with("bounds", |case| text(measure.choose(case.case.bounds.describe(), "none")))
        .with("time_min", |case| exact(case.frame.map(|frame| frame.bounds.time_min)))
        .with("time_max", |case| exact(case.frame.map(|frame| frame.bounds.time_max)))
        .with("profit_min", |case| exact(case.frame.map(|frame| frame.profit_min as f64)))
        .with("profit_max", |case| exact(case.frame.map(|frame| frame.profit_max())))
        .with("max_points", |case| exact(case.case.max_points.map(|cap| cap as f64)))
        .with(&format!("target_{}", measure.name()), |case| number(case.target, 6))
        .table
}

/// Each contender's components, summed over its runs.
pub fn component_totals(analysis: &Analysis) -> Vec<Vec<ComponentShare>> {
    let mut totals = vec![Vec::new(); analysis.study.contenders.len()];
    for result in analysis.runs() {
        let sums: &mut Vec<ComponentShare> = &mut totals[result.run.contender];
        for (index, share) in result.outcome.components.iter().enumerate() {
            match sums.get_mut(index) {
                Some(sum) => {
                    sum.seconds += share.seconds;
                    sum.front_points += share.front_points;
                    sum.qpu_secs += share.qpu_secs;
                }
                None => sums.push(share.clone()),
            }
        }
    }
    totals
}

pub fn components(analysis: &Analysis, totals: &[Vec<ComponentShare>]) -> Table {
    Columns::of(totals.iter().enumerate().flat_map(|(one, shares)| repeat(one).zip(shares)))
        .with("contender", |(contender, _)| name(analysis, contender))
        .with("component", |(_, share)| text(&share.label))
        .with("seconds", |(_, share)| number(share.seconds, 2))
        .with("front_points", |(_, share)| count(share.front_points as usize))
        .with("qpu_seconds", |(_, share)| number(share.qpu_secs, 3))
        .table
        .with_legend("Sums over all runs. A component's seconds leave out those of the components within it.")
}

/// What at least `percent` of the runs attain.
pub fn attained(group: &Group, percent: usize) -> Front<Objectives> {
    let fronts: Vec<&Front<Objectives>> =
        group.runs.iter().filter(|run| run.has_points()).map(|run| &run.front).collect();
    attainment(&fronts, (percent * fronts.len()).div_ceil(100))
}

pub fn attainment_surfaces(analysis: &Analysis, case: &CaseResult) -> Table {
    let surfaces = (0..case.groups.len()).flat_map(|one| repeat(one).zip(ATTAINED_PERCENTS));
    let points = |(one, percent)| repeat((one, percent)).zip(attained(&case.groups[one], percent));
    Columns::of(surfaces.flat_map(points))
        .with("contender", |((contender, _), _)| name(analysis, contender))
        .with("percent_of_runs", |((_, percent), _)| count(percent))
        .with("time", |(_, point)| exact(Some(point.time)))
        .with("profit", |(_, point)| count(point.profit as usize))
        .table
}

pub fn progress(analysis: &Analysis) -> Table {
    Columns::of(analysis.runs().flat_map(|result| repeat(result.run).zip(&result.progress)))
        .with("contender", |(run, _)| name(analysis, run.contender))
        .with("instance", |(run, _)| text(&analysis.study.cases[run.case].name))
        .with("seed", |(run, _)| number(run.seed.map(f64::from), 0))
        .with("seconds", |(_, &(seconds, _))| number(seconds, 3))
        .with(analysis.study.measure.name(), |(_, &(_, value))| number(value, 6))
        .with("clock", |_| text(if analysis.study.counts_cpu_time { "CPU" } else { "wall" }))
        .table
}

/// The front and the curve of each row of the results, and each instance's bounds.
pub fn arrays(analysis: &Analysis) -> Value {
    let front = |result: &RunResult| {
        Value::from_iter(result.front.iter().map(|point| json!([point.time, point.profit])))
    };
    let bounds = |case: &CaseResult| {
        let ends = case.frame.map(|frame| [frame.bounds.time_min, frame.bounds.time_max, frame.profit_max()]);
        Some((case.case.name.clone(), json!(ends?)))
    };
    json!({
        "fronts": Value::from_iter(analysis.runs().map(front)),
        "curves": Value::from_iter(analysis.runs().map(|result| json!(result.progress))),
        "bounds": serde_json::Map::from_iter(analysis.cases.iter().filter_map(bounds)),
    })
}
