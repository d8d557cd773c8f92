//! The table that every paper has: a row for each instance, and a column for each contender.

use std::collections::BTreeSet;

use bittp_report::Measure;
use bittp_report::table::{Cell, Summary, Table, text};

use super::pages::link;
use crate::analysis::{Analysis, CaseResult, Finding, Group};
use crate::plan::Statistic;

const MARKS: [char; 4] = ['+', '=', '−', '?'];

pub fn main_table(analysis: &Analysis) -> Table {
    let members = analysis.lineup.members();
    let mut rows: Vec<Vec<Cell>> = analysis.cases.iter().map(|case| row(analysis, case, &members)).collect();
    let marks_of =
        |rival: usize| Vec::from_iter(analysis.cases.iter().filter_map(|case| mark(analysis, case, rival)));
    let used: BTreeSet<char> = members.iter().flat_map(|&rival| marks_of(rival)).collect();
    let counted = &MARKS[..if used.contains(&'?') { 4 } else { 3 }];
    let counts = |&rival: &usize| {
        let marks = marks_of(rival);
        let counts = counted.iter().map(|sign| marks.iter().filter(|&mark| mark == sign).count().to_string());
        if marks.is_empty() { Cell::Empty } else { text(Vec::from_iter(counts).join("/")) }
    };
    let title = if counted.len() > 3 { "count of +/=/-/?" } else { "count of +/=/-" };
    rows.push([text(title)].into_iter().chain(members.iter().map(counts)).collect());
    let columns = ["instance"]
        .into_iter()
        .chain(members.iter().map(|&rival| analysis.name(rival)))
        .map(str::to_owned)
        .collect();
    Table::by_contender(columns, rows, legend(analysis, &used))
}

fn row(analysis: &Analysis, case: &CaseResult, members: &[usize]) -> Vec<Cell> {
    let study = analysis.study;
    let figures = |group: &Group| match study.statistic {
        Statistic::Median => (group.median(), group.interquartile_range()),
        Statistic::Mean => (group.mean(), group.standard_deviation()),
    };
    let can_be_best = |rival: &usize| case.groups[*rival].is_whole() && analysis.lineup.field.contains(rival);
    let best = members
        .iter()
        .filter(|rival| can_be_best(rival))
        .filter_map(|&rival| figures(&case.groups[rival]).0)
        .fold(f64::MIN, f64::max);
    let shown = |value: f64| format!("{value:.0$}", study.measure.decimals());
    let cell = |&rival: &usize| {
        let (group, lost) = (&case.groups[rival], case.groups[rival].lost_count());
        let count = (lost > 0).then(|| format!("[{}/{}]", group.runs.len() - lost, group.runs.len()));
        match figures(group) {
            (Some(value), spread) => Cell::Summary(Summary {
                value: shown(value),
                spread: spread.map(shown),
                count,
                mark: mark(analysis, case, rival),
                is_best: can_be_best(&rival) && best - value <= study.tolerance,
                link: link(analysis, case, rival),
            }),
            (None, _) => count.map_or(Cell::Empty, text),
        }
    };
    [text(&case.case.name)].into_iter().chain(members.iter().map(cell)).collect()
}

/// The contender that the marks are about.
fn baseline(analysis: &Analysis) -> Option<usize> {
    analysis.lineup.control.or(analysis.lineup.field.first().copied())
}

/// None for the baseline itself, and for a cell without all its runs.
fn mark(analysis: &Analysis, case: &CaseResult, rival: usize) -> Option<char> {
    let ([better, level, worse, untested], baseline) = (MARKS, baseline(analysis)?);
    (rival != baseline && case.groups[rival].is_whole()).then(|| {
        match case.tests.get(rival, baseline).map(|test| test.finding) {
            Some(Finding::Better) => better,
            Some(Finding::Worse) => worse,
            Some(Finding::NoDifference) => level,
            Some(Finding::TooFew) | None => untested,
        }
    })
}

fn legend(analysis: &Analysis, marks: &BTreeSet<char>) -> String {
    let (study, lineup) = (analysis.study, &analysis.lineup);
    let (centre, spread) = match study.statistic {
        Statistic::Median => ("median", "interquartile range"),
        Statistic::Mean => ("mean", "standard deviation"),
    };
    let mut sentences = vec![format!(
        "The {centre} {} of the runs, with the {spread} in brackets and the best in bold.",
        study.measure.name()
    )];
    if study.measure == Measure::Hypervolume {
        let boxes =
            Vec::from_iter(BTreeSet::from_iter(study.cases.iter().map(|case| case.bounds.describe_box())));
        sentences.push(format!(
            "The box of each hypervolume is {}, and the table of bounds gives it.",
            boxes.join(", or ")
        ));
    }
    if let Some(baseline) =
        baseline(analysis).filter(|_| !marks.is_empty()).map(|baseline| analysis.name(baseline))
    {
        let family = if lineup.control.is_some() {
            format!("the comparisons with {baseline}")
        } else {
            "all pairs of contenders".into()
        };
        sentences.push(format!(
            "+ marks a contender that is significantly better than {baseline}, − one that is significantly worse, and = neither, at level 0.05 \
            after Holm's correction over {family} on the instance."
        ));
    }
    sentences.extend(
        marks
            .contains(&'?')
            .then(|| "? marks one that has too few runs for a test on that instance alone.".into()),
    );
    if !lineup.references.is_empty() {
        let names = Vec::from_iter(lineup.references.iter().map(|&one| analysis.name(one))).join(", ");
        sentences.push(format!(
            "Published values ({names}) are taken as stated, are never bold, and are tested apart."
        ));
    }
    let has_lost =
        analysis.cases.iter().any(|case| lineup.field.iter().any(|&one| case.groups[one].lost_count() > 0));
    sentences.extend(has_lost.then(|| {
        "Square brackets count the sound runs of a cell that has failed, missing or starved ones.".into()
    }));
    sentences.join(" ")
}
