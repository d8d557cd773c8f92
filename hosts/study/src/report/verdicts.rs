//! The tables of a study's conclusions, and `answer.json`.

use std::iter::repeat;

use bittp_report::table::{Cell, Table, count, number, probability, text};
use bittp_statistics::Shift;
use serde_json::{Map, Value, json};

use super::columns::Columns;
use super::tables::name;
use crate::analysis::{Analysis, CaseResult, Contribution, Effect, Exclusion, pairs_of};

const ANSWER_VERSION: u32 = 2;

/// Each pair within each instance.
pub fn tests(analysis: &Analysis, cases: &[CaseResult]) -> Table {
    Columns::of(cases.iter().flat_map(|case| repeat(case.case).zip(case.tests.all())))
        .with("instance", |(case, _)| text(&case.name))
        .with("first", |(_, one)| name(analysis, one.first))
        .with("second", |(_, one)| name(analysis, one.second))
        .with("test", |(_, one)| text(one.test.name))
        .with("p", |(_, one)| probability(one.test.p))
        .with("corrected_p", |(_, one)| probability(one.corrected_p))
        .with("A12", |(_, one)| number(one.test.effect, 2))
        .with("first_is", |(_, one)| text(one.words("seeds")))
        .with_shift("difference", |(_, one)| (one.test.shift, analysis.study.measure.decimals()))
        .table
}

/// Each pair across the instances that both have, the better placed first.
pub fn pairs(analysis: &Analysis) -> Table {
    let (order, measure) = (analysis.order(), analysis.study.measure);
    let tests = pairs_of(&order).filter_map(|(first, second)| analysis.ranking.tests.get(first, second));
    let legend = "Each pair's medians, on the instances that both have. Low and high are the ends of the difference's 95% interval.";
    Columns::of(tests.map(|one| (one, analysis.record(one.first, one.second))))
        .with("first", |(one, _)| name(analysis, one.first))
        .with("second", |(one, _)| name(analysis, one.second))
        .with("instances", |(_, record)| count(record.shared))
        .with("ahead", |(_, record)| count(record.ahead))
        .with("behind", |(_, record)| count(record.behind))
        .with_shift(measure.choose("difference", "relative_difference"), |(one, _)| (one.test.shift, 6))
        .with("p", |(one, _)| probability(one.test.p))
        .with("corrected_p", |(one, _)| probability(one.corrected_p))
        .with("first_is", |(one, _)| text(one.words("instances")))
        .table
        .with_legend(legend)
}

pub fn ranks(analysis: &Analysis) -> Table {
    let Analysis { study, ranking, cases, .. } = analysis;
    let best: Vec<usize> = cases.iter().flat_map(|case| analysis.best_on(case)).collect();
    Columns::of(ranking.order.iter().copied())
        .with("contender", |one| name(analysis, one))
        .with("mean_rank", |one| number(ranking.mean_ranks[one], 2))
        .with("instances_led", |one| count(best.iter().filter(|&&leader| leader == one).count()))
        .with("budget", |one| text(study.contenders[one].resources.as_deref().unwrap_or("published")))
        .with("place", |one| ranking.places[one].map_or(Cell::Empty, count))
        .with("instances", |one| count(analysis.instances_of(one)))
        .table
}

/// The ranks as a reader wants them. In the files, new columns come last.
pub fn ranks_to_read(analysis: &Analysis) -> Table {
    ranks(analysis).narrowed(&["contender", "place", "instances", "instances_led", "mean_rank", "budget"])
}

pub fn contributions(analysis: &Analysis) -> Table {
    let legend = format!(
        "With and without are the medians of {}, on the same seeds and budget. The gain is Hodges and Lehmann's estimate: the median of \
        the differences between each run with the component and each run without it. Where runs vary much, that is not the difference \
        of the two medians, and can even have the other sign. Low and high are the ends of its 95% interval, which takes 4 seeds.",
        measures(analysis)
    );
    Columns::of(&analysis.contributions())
        .with("contender", |one| name(analysis, one.control.of))
        .with("instance", |one| text(&one.case.name))
        .with("component", |one| text(&one.control.component))
        .with("kind", |one| text(&one.control.kind))
        .with("replaced_by", |one| text(&one.control.stand_in))
        .with("with", |one| number(one.medians[0], one.measure.decimals()))
        .with("without", |one| number(one.medians[1], one.measure.decimals()))
        .with_shift("gain", |one| (one.comparison.test.shift, one.measure.decimals()))
        .with("corrected_p", |one| probability(one.comparison.corrected_p))
        .with("with_it", |one| text(one.comparison.words("seeds")))
        .table
        .with_legend(&legend)
}

/// Of each contender and each component, in all parts of the study.
pub fn effects(analysis: &Analysis) -> Table {
    let legend = format!(
        "By how many percent the contender's runs are better in {} than those that it is set against, with the 95% interval from low \
        to high. The test on these instances is van Elteren's, and that for others like them is Wilcoxon's. The study would have found \
        the detectable effect four times in five.",
        measures(analysis)
    );
    let text_if = |holds: bool, words: &str| if holds { text(words) } else { Cell::Empty };
    let component = |one: usize| text_if(analysis.control(one).is_some(), &analysis.component_name(one));
    let against = |one| text(analysis.control(one).map_or(analysis.name(one), |control| &control.stand_in));
    let detectable = |effect: &Effect| match effect.detectable_percent {
        Some(estimate) if !effect.comparison.is_significant() => {
            number(estimate, percent_decimals(Shift { estimate, interval: None }))
        }
        _ => Cell::Empty,
    };
    let beyond = |effect: &Effect| effect.across.map_or(Cell::Empty, |one| text(one.words("instances")));
    let rows = analysis.parts().flat_map(|part| repeat(part.study.measure).zip(part.all_effects()));
    Columns::of(rows.map(|(measure, effect)| (measure, effect, &effect.comparison)))
        .with("contender", |(.., one)| name(analysis, one.first))
        .with("component", |(.., one)| component(one.second))
        .with("against", |(.., one)| against(one.second))
        .with("measure", |(measure, ..)| text_if(analysis.scores.is_some(), measure.name()))
        .with("instances", |(_, effect, _)| count(effect.instances))
        .with_shift("percent", |(.., one)| (one.test.shift, percent_decimals(one.test.shift)))
        .with("percent_of", |(_, effect, _)| text_if(effect.is_share_of_first, "its own value"))
        .with("corrected_p", |(.., one)| probability(one.corrected_p))
        .with("on_these_instances", |(.., one)| text(one.words("seeds")))
        .with("detectable_percent", |(_, effect, _)| detectable(effect))
        .with("on_others_like_them", |(_, effect, _)| beyond(effect))
        .table
        .with_legend(&legend)
}

fn measures(analysis: &Analysis) -> String {
    Vec::from_iter(analysis.parts().map(|part| format!("the {}", part.study.measure.name()))).join(" or ")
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
        "component": part.control(one.second).map(|control| &control.component),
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
