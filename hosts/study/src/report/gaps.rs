//! The table of gaps, against a proof or else a bound.

use bittp_report::table::{Cell, Table, at_most, count, number, text};

use super::tables::name;
use crate::analysis::{Analysis, CaseResult, Group};

const COLUMNS: [&str; 11] = [
    "instance",
    "contender",
    "optimum",
    "gap",
    "gap_percent",
    "worst_gap_percent",
    "true_points_percent",
    "found_optimum",
    "runs",
    "against",
    "upper_bound",
];
const OF_BOUNDS: &str =
    "Against a bound, the optimum is not known, and the true gap is at most the one shown.";

/// It has rows only for instances whose front or score is proven or bounded.
pub fn gaps<'a>(analysis: &Analysis, cases: impl IntoIterator<Item = &'a CaseResult<'a>>) -> Table {
    let (mut rows, mut has_bounds) = (Vec::new(), false);
    for case in cases {
        has_bounds |= case.upper_bound.is_some();
        let row_of = |contender: usize| row(analysis, case, contender, &case.groups[contender]);
        rows.extend(analysis.standings().into_iter().filter_map(row_of));
    }
    let table = Table::new(COLUMNS, rows);
    if has_bounds { table.with_legend(OF_BOUNDS) } else { table }
}

fn row(analysis: &Analysis, case: &CaseResult, contender: usize, group: &Group) -> Option<[Cell; 11]> {
    let (study, optimum) = (analysis.study, case.optimum.as_ref());
    let (most, decimals) =
        (optimum.map(|optimum| optimum.value).or(case.upper_bound)?, study.measure.decimals());
    let shown = |value: Option<f64>, decimals| match optimum {
        Some(_) => number(value, decimals),
        None => at_most(value, decimals),
    };
    let percent = |value: Option<f64>| shown(value.and_then(|value| case.gap_percent(value)), 4);
    let reached = optimum
        .map(|optimum| group.succeeded().filter(|run| optimum.is_reached(run, study.tolerance)).count());
    Some([
        text(&case.case.name),
        name(analysis, contender),
        number(optimum.map(|optimum| optimum.value), decimals),
        shown(group.median().map(|median| most - median), decimals),
        percent(group.median()),
        percent(group.quantile(0.0)),
        number(group.median_of(|run| Some(100.0 * optimum?.share_found(run)?)), 1),
        reached.map_or(Cell::Empty, count),
        count(group.succeeded().count()),
        text(if optimum.is_some() { "proof" } else { "bound" }),
        at_most(case.upper_bound, decimals),
    ])
}
