//! The tables of a study's runs.

use std::collections::BTreeMap;

use bittp_core::problem::Objectives;
use bittp_core::quality::{Front, attainment};
use bittp_report::table::{Cell, Table, count, exact, number, text};
use bittp_report::{Document, Measure};
use serde_json::{Value, json};

use super::pages::link;
use crate::analysis::{Analysis, CaseResult, Group, RunResult, Status};
use crate::execute::ComponentShare;

pub const ATTAINED_PERCENTS: [usize; 3] = [25, 50, 75];

pub fn name(analysis: &Analysis, contender: usize) -> Cell {
    text(analysis.name(contender))
}

fn runs<'a>(analysis: &'a Analysis) -> impl Iterator<Item = (&'a CaseResult<'a>, &'a RunResult<'a>)> {
    analysis.runs().map(|result| (&analysis.cases[result.run.case], result))
}

pub fn results(analysis: &Analysis) -> Table {
    let measure = analysis.study.measure;
    let row = |(case, result): (&CaseResult, &RunResult)| {
        let indicators = result.indicators;
        [
            name(analysis, result.run.contender),
            text(&case.case.name),
            number(result.run.seed.map(f64::from), 0),
            text(match result.status {
                Status::Ok => "ok",
                Status::Failed => "failed",
                Status::Missing => "missing",
            }),
            number(measure.choose(result.value, None), 6),
            number(result.seconds, 2),
            number(indicators.map(|measured| measured.igd_plus), 6),
            number(indicators.map(|measured| measured.epsilon), 6),
            number(result.seconds_to(case.target), 2),
            number(result.has_points().then_some(result.front.len() as f64), 0),
            result.folder.as_ref().map_or(Cell::Empty, |folder| text(folder.display())),
            text(&result.message),
            number(measure.choose(result.best_score, result.value), 2),
            number(result.cpu_seconds, 2),
            result.is_starved.map_or(Cell::Empty, |is_starved| text(if is_starved { "yes" } else { "no" })),
            number(result.startup_seconds, 2),
        ]
    };
    let columns = [
        "contender",
        "instance",
        "seed",
        "status",
        "hypervolume",
        "seconds",
        "igd_plus",
        "epsilon",
        "seconds_to_target",
        "points",
        "folder",
        "message",
        "score",
        "cpu_seconds",
        "starved",
        "startup_seconds",
    ];
    let table = Table::new(columns, runs(analysis).map(row));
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
    for result in analysis.runs() {
        let own = [(0, "machine", &result.machine), (1, "bittp", &result.version)];
        let own = own.into_iter().filter_map(|(place, what, value)| Some((place, what, value.as_deref()?)));
        for key in own.chain(result.loaded.versions().map(|(name, version)| (2, name, version))) {
            *counts.entry(key).or_default() += 1;
        }
    }
    Table::new(
        ["what", "which", "runs"],
        counts.into_iter().map(|((_, what, which), runs)| [text(what), text(which), count(runs)]),
    )
}

pub fn median_column(analysis: &Analysis) -> &'static str {
    analysis.study.measure.choose("median_hypervolume", "median_score")
}

pub fn summary(analysis: &Analysis, cases: &[CaseResult]) -> Table {
    let decimals = analysis.study.measure.decimals();
    let row = |(case, contender, group): (&CaseResult, usize, &Group)| {
        let best = analysis.best_on(case);
        let finding = match best.first().and_then(|&best| case.tests.get(contender, best)) {
            _ if analysis.study.contenders[contender].control.is_some() => Some("a control".into()),
            _ if group.lost_count() > 0 => Some("not tested".into()),
            _ if best.contains(&contender) => Some("best".into()),
            comparison => comparison.map(|comparison| comparison.words("seeds")),
        };
        let (succeeded, failed) =
            (group.succeeded().count(), group.runs.iter().filter(|run| run.status == Status::Failed).count());
        let reached = group.succeeded().filter(|run| run.seconds_to(case.target).is_some()).count();
        let seconds = group.median_of(|run| run.seconds);
        [
            text(&case.case.name),
            link(analysis, case, contender)
                .map_or(name(analysis, contender), |href| Cell::Link(analysis.name(contender).into(), href)),
            count(succeeded),
            number((failed > 0).then_some(failed as f64), 0),
            number(group.median(), decimals),
            number(group.quantile(0.25), decimals),
            number(group.quantile(0.75), decimals),
            number(group.median_of(|run| Some(run.indicators?.igd_plus)), 6),
            number(group.median_of(|run| Some(run.indicators?.epsilon)), 6),
            number(seconds, 2),
            number(seconds.map(|_| reached as f64), 0),
            number(group.median_seconds_to(case.target), 2),
            finding.map_or(Cell::Empty, text),
        ]
    };
    let columns = [
        "instance",
        "contender",
        "runs",
        "failed",
        median_column(analysis),
        "lower_quartile",
        "upper_quartile",
        "igd_plus",
        "epsilon",
        "seconds",
        "reached_target",
        "seconds_to_target",
        "against_the_best",
    ];
    let standings = &analysis.standings();
    let groups =
        cases.iter().flat_map(|case| standings.iter().map(move |&one| (case, one, &case.groups[one])));
    Table::new(columns, groups.map(row))
}

pub fn bounds(analysis: &Analysis) -> Table {
    let row = |case: &CaseResult| {
        [
            text(&case.case.name),
            text(analysis.study.measure.choose(case.case.bounds.describe(), "none")),
            exact(case.frame.map(|frame| frame.bounds.time_min)),
            exact(case.frame.map(|frame| frame.bounds.time_max)),
            exact(case.frame.map(|frame| frame.profit_min as f64)),
            exact(case.frame.map(|frame| frame.profit_max())),
            exact(case.case.max_points.map(|cap| cap as f64)),
            number(case.target, 6),
        ]
    };
    let columns = [
        "instance",
        "bounds",
        "time_min",
        "time_max",
        "profit_min",
        "profit_max",
        "max_points",
        analysis.study.measure.choose("target_hypervolume", "target_score"),
    ];
    Table::new(columns, analysis.cases.iter().map(row))
}

/// Each contender's components, summed over its runs.
pub fn component_totals(analysis: &Analysis) -> Vec<Vec<ComponentShare>> {
    let mut totals = vec![Vec::new(); analysis.study.contenders.len()];
    for result in analysis.runs() {
        let sums: &mut Vec<ComponentShare> = &mut totals[result.run.contender];
        for (index, share) in result.components.iter().enumerate() {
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
    let rows = totals.iter().enumerate().flat_map(|(contender, shares)| {
        shares.iter().map(move |share| {
            [
                name(analysis, contender),
                text(&share.label),
                number(share.seconds, 2),
                count(share.front_points as usize),
                number(share.qpu_secs, 3),
            ]
        })
    });
    Table::new(["contender", "component", "seconds", "front_points", "qpu_seconds"], rows)
        .with_legend("Sums over all runs. A component's seconds leave out those of the components within it.")
}

/// What at least `percent` of the runs attain.
pub fn attained(group: &Group, percent: usize) -> Front<Objectives> {
    let fronts: Vec<&Front<Objectives>> =
        group.runs.iter().filter(|run| run.has_points()).map(|run| &run.front).collect();
    attainment(&fronts, (percent * fronts.len()).div_ceil(100))
}

pub fn attainment_surfaces(analysis: &Analysis, case: &CaseResult) -> Table {
    let mut rows = Vec::new();
    for (contender, group) in case.groups.iter().enumerate() {
        for percent in ATTAINED_PERCENTS {
            let row = |point: Objectives| {
                [
                    name(analysis, contender),
                    count(percent),
                    exact(Some(point.time)),
                    count(point.profit as usize),
                ]
            };
            rows.extend(attained(group, percent).into_iter().map(row));
        }
    }
    Table::new(["contender", "percent_of_runs", "time", "profit"], rows)
}

pub fn progress(analysis: &Analysis) -> Table {
    let rows = runs(analysis).flat_map(|(case, result)| {
        result.progress.iter().map(move |&(seconds, volume)| {
            let seed = number(result.run.seed.map(f64::from), 0);
            [
                name(analysis, result.run.contender),
                text(&case.case.name),
                seed,
                number(seconds, 3),
                number(volume, 6),
                text(if analysis.study.counts_cpu_time { "CPU" } else { "wall" }),
            ]
        })
    });
    Table::new(["contender", "instance", "seed", "seconds", analysis.study.measure.name(), "clock"], rows)
}

pub fn result_rows(analysis: &Analysis) -> Value {
    results(analysis).records()
}

/// The front and the curve of each row of the results, and each instance's bounds.
pub fn arrays(analysis: &Analysis) -> Value {
    let front = |result: &RunResult| {
        Value::from_iter(result.front.iter().map(|point| json!([point.time, point.profit])))
    };
    let bounds = |case: &CaseResult| {
        let frame = case.frame?;
        Some((
            case.case.name.clone(),
            json!([frame.bounds.time_min, frame.bounds.time_max, frame.profit_max()]),
        ))
    };
    json!({
        "fronts": Value::from_iter(analysis.runs().map(front)),
        "curves": Value::from_iter(analysis.runs().map(|result| json!(result.progress))),
        "bounds": serde_json::Map::from_iter(analysis.cases.iter().filter_map(bounds)),
    })
}
