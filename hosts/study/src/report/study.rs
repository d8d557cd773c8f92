//! The files that `compare` writes.

use bittp_report::figures::{self, Figure, Gain};
use bittp_report::table::{Cell, Table, text};
use bittp_report::{Document, Measure, Value, context, study_page};

use super::main_table::main_table;
use super::{curves, pages, tables, verdicts};
use crate::analysis::{Analysis, CaseResult, Comparison, Effect};
use crate::files::slug;
use crate::plan::{Study, Target};

/// Instances past this many bytes of the page are left to the files beside it.
const PAGE_BYTES: usize = 7_000_000;
const MOST_ROWS: usize = 200;
/// A figure of more would be too tall to read.
const MOST_ROWS_DRAWN: usize = 30;

const TABLES: [&str; 11] = [
    "main",
    "effects",
    "environment",
    "ranks",
    "pairs",
    "contributions",
    "summary",
    "gaps",
    "tests",
    "bounds",
    "components",
];
const FIGURES_OF_AN_INSTANCE: [&str; 5] = ["fronts", "shortfall", "attainment", "progress", "boxes"];

/// Most of those that the report will have, whatever the results are.
pub fn names_of_documents(study: &Study) -> Vec<String> {
    let fixed = ["results.csv", "answer.json", "report.html", "tables/progress.csv", "figures/effects.svg"];
    let forms = |name| ["csv", "md", "tex"].map(|ending| format!("tables/{name}.{ending}"));
    let mut names = Vec::from_iter(fixed.map(str::to_owned).into_iter().chain(TABLES.iter().flat_map(forms)));
    for stem in study.cases.iter().map(|case| slug(&case.name)) {
        names.push(format!("tables/attainment-{stem}.csv"));
        names.extend(FIGURES_OF_AN_INSTANCE.map(|name| format!("figures/{stem}-{name}.svg")));
    }
    names
}

pub fn study_report(whole: &Analysis) -> Result<Vec<Document>, String> {
    // Where all search for the score, that part is all there is to show.
    let scores = whole.scores.as_deref();
    let (analysis, scores) =
        if whole.lineup.field.is_empty() { (scores.unwrap_or(whole), None) } else { (whole, scores) };
    let measure = analysis.study.measure;
    let (totals, pairs, contributions) =
        (tables::component_totals(analysis), verdicts::pairs(analysis), verdicts::contributions(whole));
    let (main, effects, environment) =
        (main_table(analysis), verdicts::effects(whole), tables::environment(analysis));
    let mut documents = vec![
        tables::results_file(whole),
        Document::new("tables/progress.csv", tables::progress(analysis).csv()),
        Document::new("answer.json", format!("{:#}\n", verdicts::answer_file(whole))),
    ];
    let saved: [&Table; TABLES.len()] = [
        &main,
        &effects,
        &environment,
        &verdicts::ranks(analysis),
        &pairs,
        &contributions,
        &tables::summary(analysis, &analysis.cases),
        &tables::gaps(analysis, &analysis.cases),
        &verdicts::tests(analysis, &analysis.cases),
        &tables::bounds(analysis),
        &tables::components(analysis, &totals),
    ];
    documents.extend(saved.into_iter().zip(TABLES).flat_map(|(table, name)| table.documents(name)));
    let of_scores = scores.map(main_table);
    documents.extend(of_scores.iter().flat_map(|table| table.documents("scores")));
    documents.extend(pages::pages(whole)?);

    let (diagram, forest) = (critical_difference(analysis), forest(whole.foremost()));
    documents.extend(diagram.iter().chain(&forest).map(|figure| figure.document("")));

    // There are only so many colours that can be told apart.
    let best = analysis.order().into_iter().take(figures::MOST_SERIES);
    let shown: Vec<(usize, &str)> = best.map(|contender| (contender, analysis.name(contender))).collect();

    let (mut sections, mut bytes) = (Vec::new(), 0);
    for case in &analysis.cases {
        let drawn = curves::figures_of(analysis.study, case, &shown);
        let section = section(analysis, case, &drawn);
        bytes += section.to_string().len();
        sections.extend((bytes <= PAGE_BYTES).then_some(section));
        if measure == Measure::Hypervolume {
            let path = format!("tables/attainment-{}.csv", slug(&case.case.name));
            documents.push(Document::new(path, tables::attainment_surfaces(analysis, case).csv()));
        }
        documents.extend(drawn.iter().map(|figure| figure.document(&prefix(&case.case.name))));
    }
    let mut components = Vec::new();
    for &(contender, name) in shown.iter().filter(|(contender, _)| !totals[*contender].is_empty()) {
        let figure = figures::shares(&Vec::from_iter(
            totals[contender].iter().map(|one| (one.label.clone(), one.seconds)),
        ));
        documents.push(figure.document(&prefix(name)));
        components.push((name, figure.inline(&prefix(name))));
    }

    let mut failures = tables::results(whole);
    failures.rows.retain(|row| matches!(&row[3], Cell::Text(status) if status == "failed"));
    failures.rows.truncate(MOST_ROWS);
    let answer = whole.answer();
    let values = context! {
        title => analysis.study.name,
        version => env!("CARGO_PKG_VERSION"),
        measure => measure.name(),
        headline => answer.headline,
        grounds => answer.grounds,
        health => whole.health(),
        is_healthy => whole.runs().all(|result| result.trouble().is_none()),
        alerts => whole.alerts(),
        notes => whole.notes(),
        forest => forest.as_ref().map(|figure| figure.inline("")),
        effects => shown_if_any(effects, "effects"),
        ranks => shortened(verdicts::ranks_to_read(analysis)).html("ranks"),
        main => shortened(main).html("main"),
        scores => of_scores.map(|table| shortened(table).html("scores")),
        pairs => shown_if_any(pairs, "pairs"),
        environment => shown_if_any(environment, "environment"),
        diagram => diagram.as_ref().map(|figure| figure.inline("")),
        contributions => shown_if_any(contributions, "contributions"),
        clock => if analysis.study.counts_cpu_time { "CPU seconds" } else { "seconds" },
        tolerance => format!("{:e}", analysis.study.tolerance),
        run_count => analysis.study.runs.len(),
        instance_count => analysis.cases.len(),
        contender_count => analysis.study.rival_count(),
        shown_count => (shown.len() < analysis.lineup.members().len()).then_some(shown.len()),
        target => match &analysis.study.target {
            Target::ShareOfBest(share) => format!("{share} of the best median {}", measure.name()),
            Target::MedianOf(name) => format!("the median {} of {name}", measure.name()),
        },
        sections,
        components,
        failures => (!failures.rows.is_empty()).then(|| failures.narrowed(&["contender", "instance", "seed", "message"]).html("failures")),
    };
    documents.push(study_page(values)?);
    Ok(documents)
}

fn critical_difference(analysis: &Analysis) -> Option<Figure> {
    let ranking = &analysis.ranking;
    let mut ranked: Vec<(usize, f64)> =
        ranking.order.iter().filter_map(|&one| Some((one, ranking.mean_ranks[one]?))).collect();
    ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
    ranked.truncate(MOST_ROWS_DRAWN);
    let differ = |a: usize, b: usize| {
        ranking.tests.get(ranked[a].0, ranked[b].0).as_ref().is_some_and(Comparison::is_significant)
    };
    let rows: Vec<(&str, f64)> = ranked.iter().map(|&(one, rank)| (analysis.name(one), rank)).collect();
    // Against a control, the other pairs have no test.
    let instances =
        Some(analysis.instance_count()).filter(|&count| count > 1 && analysis.lineup.control.is_none())?;
    figures::critical_difference(&rows, differ, instances)
}

fn forest(analysis: &Analysis) -> Option<Figure> {
    let row = |Effect { comparison: one, .. }: &Effect| Gain {
        name: match analysis.control(one.second) {
            Some(_) => format!("{} in {}", analysis.component_name(one.second), analysis.name(one.first)),
            None => format!("{} against {}", analysis.name(one.first), analysis.name(one.second)),
        },
        estimate: one.test.shift.estimate,
        interval: one.test.shift.interval,
        is_significant: one.is_significant(),
    };
    figures::effects(
        &Vec::from_iter(analysis.all_effects().take(MOST_ROWS_DRAWN).map(row)),
        analysis.study.measure,
    )
}

/// For the files of an instance or a contender.
fn prefix(name: &str) -> String {
    format!("{}-", slug(name))
}

fn shown_if_any(table: Table, name: &str) -> Option<Value> {
    (!table.rows.is_empty()).then(|| shortened(table.narrowed(&table.columns)).html(name))
}

fn shortened(mut table: Table) -> Table {
    if table.rows.len() > MOST_ROWS {
        table.rows.truncate(MOST_ROWS);
        let mut last = vec![Cell::Empty; table.columns.len()];
        last[0] = text("… the rest is under tables/");
        table.rows.push(last);
    }
    table
}

fn section(analysis: &Analysis, case: &CaseResult, drawn: &[Figure]) -> Value {
    let alone = std::slice::from_ref(case);
    let prefix = prefix(&case.case.name);
    let tables = [
        ("summary", tables::summary(analysis, alone)),
        ("gaps", tables::gaps(analysis, alone)),
        ("tests", verdicts::tests(analysis, alone)),
    ];
    let [summary, gaps, tests] =
        tables.map(|(name, table)| shown_if_any(table.without("instance"), &format!("{prefix}{name}")));
    let figures: Vec<Value> = drawn.iter().map(|figure| figure.inline(&prefix)).collect();
    let is_proven = case.optimum.is_some();
    context! { name => case.case.name, bounds => case.describe_bounds(), is_proven, summary, gaps, tests, figures }
}
