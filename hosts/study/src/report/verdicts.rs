//! The tables of a study's conclusions, and `answer.json`.

use bittp_report::table::{Cell, Table, count, number, probability, text};
use serde_json::{Map, Value, json};

use super::tables::name;
use crate::analysis::{Analysis, CaseResult, Contribution, Finding, OverallContribution};
use crate::statistics::Shift;
use bittp_report::Document;

const ANSWER_VERSION: u32 = 1;

fn shift_cells(Shift { estimate, interval }: Shift, decimals: usize) -> [Cell; 3] {
    [Some(estimate), interval.map(|ends| ends[0]), interval.map(|ends| ends[1])]
        .map(|value| number(value, decimals))
}

/// Each pair within each instance.
pub fn tests(analysis: &Analysis, cases: &[CaseResult]) -> Table {
    let rows = cases.iter().flat_map(|case| {
        case.tests.all().iter().map(|one| {
            let [difference, low, high] = shift_cells(one.test.shift, analysis.study.measure.decimals());
            [
                text(&case.case.name),
                name(analysis, one.first),
                name(analysis, one.second),
                text(one.test.name),
                probability(one.test.p),
                probability(one.corrected_p),
                number(one.test.effect, 2),
                text(one.finding.words("seeds")),
                difference,
                low,
                high,
            ]
        })
    });
    Table::new(
        [
            "instance",
            "first",
            "second",
            "test",
            "p",
            "corrected_p",
            "A12",
            "first_is",
            "difference",
            "low",
            "high",
        ],
        rows,
    )
}

/// Each pair across the instances that both have, the better placed first.
pub fn pairs(analysis: &Analysis) -> Table {
    let (ranking, order) = (&analysis.ranking, &analysis.ranking.order);
    let in_order = order
        .iter()
        .enumerate()
        .flat_map(|(place, &first)| order[place + 1..].iter().map(move |&second| (first, second)));
    let rows = in_order.filter_map(|(first, second)| ranking.tests.get(first, second)).map(|one| {
        let (record, [difference, low, high]) =
            (ranking.record(one.first, one.second), shift_cells(one.test.shift, 6));
        [
            name(analysis, one.first),
            name(analysis, one.second),
            count(record.shared()),
            count(record.ahead),
            count(record.behind),
            difference,
            low,
            high,
            probability(one.test.p),
            probability(one.corrected_p),
            text(one.finding.words("instances")),
        ]
    });
    let columns = [
        "first",
        "second",
        "instances",
        "ahead",
        "behind",
        analysis.study.measure.choose("difference", "relative_difference"),
        "low",
        "high",
        "p",
        "corrected_p",
        "first_is",
    ];
    let legend = "Each pair's medians, on the instances that both have. Low and high are the ends of the difference's 95% interval.";
    Table::new(columns, rows).with_legend(legend)
}

pub fn ranks(analysis: &Analysis) -> Table {
    let (ranking, best) = (
        &analysis.ranking,
        analysis.cases.iter().flat_map(|case| analysis.best_on(case)).collect::<Vec<_>>(),
    );
    let row = |&contender: &usize| {
        [
            name(analysis, contender),
            number(ranking.mean_rank(contender), 2),
            count(best.iter().filter(|&&one| one == contender).count()),
            text(analysis.study.contenders[contender].resources.as_deref().unwrap_or("published")),
            ranking.places[contender].map_or(Cell::Empty, count),
            count(analysis.instances_of(contender)),
        ]
    };
    Table::new(
        ["contender", "mean_rank", "instances_led", "budget", "place", "instances"],
        ranking.order.iter().map(row),
    )
}

/// The ranks as a reader wants them. In the files, new columns come last.
pub fn ranks_to_read(analysis: &Analysis) -> Table {
    ranks(analysis).narrowed(&["contender", "place", "instances", "instances_led", "mean_rank", "budget"])
}

pub fn friedman(analysis: &Analysis) -> Table {
    let row = analysis.ranking.friedman.as_ref().and_then(|friedman| {
        let test = friedman.test?;
        Some([
            count(friedman.blocks),
            count(friedman.mean_ranks.len()),
            number(test.chi_squared, 3),
            probability(test.p),
            friedman.exact_p().map_or(Cell::Empty, probability),
        ])
    });
    Table::new(["instances", "contenders", "chi_squared", "p", "exact_p"], row)
}

pub fn contributions(analysis: &Analysis) -> Table {
    let decimals = analysis.study.measure.decimals();
    let row = |Contribution { case, control, medians: [with, without], comparison }: Contribution| {
        let [gain, low, high] = shift_cells(comparison.test.shift, decimals);
        [
            name(analysis, control.of),
            text(&case.name),
            text(&control.component),
            text(&control.kind),
            text(&control.stand_in),
            number(with, decimals),
            number(without, decimals),
            gain,
            low,
            high,
            probability(comparison.corrected_p),
            text(comparison.finding.words("seeds")),
        ]
    };
    let columns = [
        "contender",
        "instance",
        "component",
        "kind",
        "replaced_by",
        "with",
        "without",
        "gain",
        "low",
        "high",
        "corrected_p",
        "with_it",
    ];
    let legend = format!(
        "With and without are the median {}s, on the same seeds and budget. The gain is Hodges and Lehmann's estimate: the median of \
        the differences between each run with the component and each run without it. Where runs vary much, that is not the difference \
        of the two medians, and can even have the other sign. Low and high are the ends of its 95% interval, which takes 4 seeds.",
        analysis.study.measure.name()
    );
    Table::new(columns, analysis.contributions().into_iter().map(row)).with_legend(&legend)
}

/// Each component across the instances.
pub fn ablation(analysis: &Analysis) -> Table {
    let row = |OverallContribution { instances, comparison }: OverallContribution| {
        let instances_where =
            |finding| count(instances.iter().filter(|one| one.comparison.finding == finding).count());
        let (control, [gain, low, high]) = (instances[0].control, shift_cells(comparison.test.shift, 6));
        [
            name(analysis, control.of),
            text(&control.component),
            text(&control.kind),
            count(instances.len()),
            instances_where(Finding::Better),
            instances_where(Finding::Worse),
            gain,
            low,
            high,
            probability(comparison.test.p),
            probability(comparison.corrected_p),
            text(comparison.finding.words("instances")),
        ]
    };
    let gain = analysis.study.measure.choose("gain", "relative_gain");
    let columns = [
        "contender",
        "component",
        "kind",
        "instances",
        "helps",
        "harms",
        gain,
        "low",
        "high",
        "p",
        "corrected_p",
        "with_it",
    ];
    let legend = "Helps and harms count the instances on which the component makes a significant difference. The rest is Wilcoxon's \
        signed-rank test of the medians with it and without it, with Hodges and Lehmann's estimate of their difference and its 95% \
        interval, which takes 6 instances.";
    Table::new(columns, analysis.overall_contributions().into_iter().map(row)).with_legend(legend)
}

pub fn answer(analysis: &Analysis) -> Document {
    let named = |contender: Option<usize>| json!(contender.map(|contender| analysis.name(contender)));
    let winner = |case: &CaseResult| (case.case.name.clone(), named(case.tests.winner()));
    let contribution = |Contribution { case, control, comparison, .. }: &Contribution| {
        let Shift { estimate, interval } = comparison.test.shift;
        json!({
            "contender": analysis.name(control.of),
            "instance": case.name,
            "component": control.component,
            "kind": control.kind,
            "control": analysis.name(comparison.second),
            "gain": estimate,
            "low": interval.map(|ends| ends[0]),
            "high": interval.map(|ends| ends[1]),
        })
    };
    let answer = json!({
        "format_version": ANSWER_VERSION,
        "measure": analysis.study.measure.name(),
        "leader": named(analysis.ranking.leader),
        "winners": analysis.cases.iter().map(winner).collect::<Map<_, _>>(),
        "contributions": analysis.contributions().iter().map(contribution).collect::<Value>(),
        "overall_contributions": ablation(analysis).records(),
        "starved_runs": analysis.starved_count(),
        "headline": analysis.answer().headline,
        "caveats": analysis.caveats(),
    });
    Document::new("answer.json", format!("{answer:#}\n"))
}
