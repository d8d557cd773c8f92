//! The tables of a study's conclusions, and `answer.json`.

use bittp_report::table::{Cell, Table, count, number, probability, text};
use bittp_statistics::Shift;
use serde_json::{Map, Value, json};

use super::tables::name;
use crate::analysis::{Analysis, CaseResult, Contribution, Effect, Exclusion};

const ANSWER_VERSION: u32 = 2;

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
                text(one.words("seeds")),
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
    let (ranking, order) =
        (&analysis.ranking, &[&analysis.ranking.order[..], &analysis.lineup.references].concat());
    let in_order = order
        .iter()
        .enumerate()
        .flat_map(|(place, &first)| order[place + 1..].iter().map(move |&second| (first, second)));
    let rows = in_order.filter_map(|(first, second)| ranking.tests.get(first, second)).map(|one| {
        let (record, [difference, low, high]) =
            (analysis.record(one.first, one.second), shift_cells(one.test.shift, 6));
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
            text(one.words("instances")),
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
            number(ranking.mean_ranks[contender], 2),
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

pub fn contributions(analysis: &Analysis) -> Table {
    let row = |Contribution { part, case, control, medians: [with, without], comparison }: Contribution| {
        let decimals = part.study.measure.decimals();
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
            text(comparison.words("seeds")),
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
    let legend = "With and without are the medians, on the same seeds and budget. The gain is Hodges and Lehmann's estimate: the median of \
        the differences between each run with the component and each run without it. Where runs vary much, that is not the difference \
        of the two medians, and can even have the other sign. Low and high are the ends of its 95% interval, which takes 4 seeds.";
    Table::new(columns, analysis.contributions().into_iter().map(row)).with_legend(legend)
}

/// Of each contender and each component, in all parts of the study.
pub fn effects(analysis: &Analysis) -> Table {
    let row = |(part, effect): (&Analysis, &Effect)| {
        let (one, control) =
            (effect.comparison, part.study.contenders[effect.comparison.second].control.as_ref());
        let [percent, low, high] = shift_cells(one.test.shift, percent_decimals(one.test.shift));
        [
            name(part, one.first),
            control.map_or(Cell::Empty, |_| text(part.component_name(one.second))),
            control.map_or(name(part, one.second), |control| text(&control.stand_in)),
            analysis.scores.as_ref().map_or(Cell::Empty, |_| text(part.study.measure.name())),
            count(effect.instances),
            percent,
            low,
            high,
            if effect.is_share_of_first { text("its own value") } else { Cell::Empty },
            probability(one.corrected_p),
            text(one.words("seeds")),
            effect.detectable_percent.filter(|_| !one.is_significant()).map_or(Cell::Empty, |estimate| {
                number(estimate, percent_decimals(Shift { estimate, interval: None }))
            }),
            effect.across.map_or(Cell::Empty, |across| text(across.words("instances"))),
        ]
    };
    let columns = [
        "contender",
        "component",
        "against",
        "measure",
        "instances",
        "percent",
        "low",
        "high",
        "percent_of",
        "corrected_p",
        "on_these_instances",
        "detectable_percent",
        "on_others_like_them",
    ];
    let legend = "By how many percent the contender's runs are better than those that it is set against, with the 95% interval from low \
        to high. The test on these instances is van Elteren's, and that for others like them is Wilcoxon's. The study would have found \
        the detectable effect four times in five.";
    let of_part = |part| Analysis::all_effects(part).map(move |effect| (part, effect));
    Table::new(columns, analysis.parts().flat_map(of_part).map(row)).with_legend(legend)
}

/// Enough for two digits of the end or estimate that is nearest to 0.
fn percent_decimals(Shift { estimate, interval }: Shift) -> usize {
    let sizes = interval.into_iter().flatten().chain([estimate]).filter(|&value| value != 0.0);
    sizes.map(|value| (1.0 - value.abs().log10().floor()).clamp(2.0, 7.0) as usize).max().unwrap_or(2)
}

fn effect_row(part: &Analysis, effect: &Effect) -> Value {
    let (one, Shift { estimate, interval }) = (effect.comparison, effect.comparison.test.shift);
    json!({
        "contender": part.name(one.first),
        "component": part.study.contenders[one.second].control.as_ref().map(|control| &control.component),
        "against": part.name(one.second),
        "percent": estimate,
        "percent_of": part.name(if effect.is_share_of_first { one.first } else { one.second }),
        "low": interval.map(|ends| ends[0]),
        "high": interval.map(|ends| ends[1]),
        "significant": one.is_significant(),
        "detectable_percent": effect.detectable_percent,
        "p": one.test.p,
        "corrected_p": one.corrected_p,
    })
}

fn verdicts_of(part: &Analysis) -> Value {
    let named = |contender: Option<usize>| json!(contender.map(|contender| part.name(contender)));
    let winner = |case: &CaseResult| (case.case.name.clone(), named(part.winner_on(case)));
    json!({
        "measure": part.study.measure.name(),
        "leader": named(part.leader()),
        "winners": part.cases.iter().map(winner).collect::<Map<_, _>>(),
        "effects": part.effects.iter().map(|effect| effect_row(part, effect)).collect::<Value>(),
    })
}

pub fn answer_file(analysis: &Analysis) -> Value {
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
    let components =
        analysis.parts().flat_map(|part| part.components.iter().map(move |effect| effect_row(part, effect)));
    let (mut answer, told) = (verdicts_of(analysis.foremost()), analysis.answer());
    let rest = [
        ("format_version", json!(ANSWER_VERSION)),
        ("by_score", json!(analysis.scores.as_deref().map(verdicts_of))),
        ("contributions", analysis.contributions().iter().map(contribution).collect()),
        ("overall_contributions", components.collect()),
        ("starved_runs", json!(analysis.count_of(Exclusion::Starved))),
        ("headline", json!(told.headline)),
        ("grounds", json!(told.grounds)),
        ("caveats", json!(analysis.caveats())),
    ];
    rest.into_iter().for_each(|(key, value)| answer[key] = value);
    answer
}
