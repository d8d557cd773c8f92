//! The table that every paper has: a row for each instance, and a column for each contender.

use bittp_report::table::{Cell, Summary, Table, text};

use crate::analysis::{Analysis, CaseResult, Finding, Group};
use crate::plan::Statistic;

const MARKS: [char; 3] = ['+', '=', '−'];

pub fn main_table(analysis: &Analysis) -> Table {
    let rivals = 0..analysis.study.rival_count();
    let mut rows: Vec<Vec<Cell>> = analysis.cases.iter().map(|case| row(analysis, case)).collect();
    let counts = |rival: usize| {
        let marks: Vec<char> = analysis.cases.iter().filter_map(|case| mark(analysis, case, rival)).collect();
        let counts = MARKS.map(|sign| marks.iter().filter(|&&mark| mark == sign).count().to_string());
        if marks.is_empty() { Cell::Empty } else { text(counts.join("/")) }
    };
    rows.push([text("count of +/=/-")].into_iter().chain(rivals.clone().map(counts)).collect());
    let columns =
        ["instance"].into_iter().chain(rivals.map(|rival| analysis.name(rival))).map(str::to_owned).collect();
    Table::by_contender(columns, rows, legend(analysis))
}

fn row(analysis: &Analysis, case: &CaseResult) -> Vec<Cell> {
    let study = analysis.study;
    let figures = |group: &Group| match study.statistic {
        Statistic::Median => (group.median(), group.interquartile_range()),
        Statistic::Mean => (group.mean(), group.standard_deviation()),
    };
    let groups = &case.groups[..study.rival_count()];
    let best = groups.iter().filter_map(|group| figures(group).0).fold(f64::MIN, f64::max);
    let shown = |value: f64| format!("{value:.0$}", study.measure.decimals());
    let cell = |(rival, group): (usize, &Group)| match figures(group) {
        (Some(value), spread) => Cell::Summary(Summary {
            value: shown(value),
            spread: spread.map(shown),
            mark: mark(analysis, case, rival),
            is_best: best - value <= study.tolerance,
        }),
        (None, _) => Cell::Empty,
    };
    [text(&case.case.name)].into_iter().chain(groups.iter().enumerate().map(cell)).collect()
}

/// None where there is no test: for the baseline itself, between two published values, or without results.
fn mark(analysis: &Analysis, case: &CaseResult, rival: usize) -> Option<char> {
    let [better, level, worse] = MARKS;
    Some(match case.tests.get(rival, analysis.study.baseline)?.finding {
        Finding::Better => better,
        Finding::Worse => worse,
        Finding::NoDifference | Finding::TooFew => level,
    })
}

fn legend(analysis: &Analysis) -> String {
    let study = analysis.study;
    let (centre, spread) = match study.statistic {
        Statistic::Median => ("median", "interquartile range"),
        Statistic::Mean => ("mean", "standard deviation"),
    };
    let mut legend = format!(
        "The {centre} {} of the runs, with the {spread} in brackets and the best in bold.",
        study.measure.name()
    );
    let tests = || {
        analysis
            .cases
            .iter()
            .flat_map(|case| case.tests.all())
            .filter(|one| [one.first, one.second].contains(&study.baseline))
    };
    if tests().next().is_some() {
        legend += &format!(
            " + marks a contender that is significantly better than {}, − one that is significantly worse, and = neither, at level 0.05 \
            after Holm's correction over all pairs on the instance.",
            analysis.name(study.baseline)
        );
    }
    if tests().any(|one| one.finding == Finding::TooFew) {
        legend += " Some tests have too few seeds to give anything but =.";
    }
    legend
}
