//! The files that `compare` writes.

use bittp_report::figures::{self, Figure, Gain};
use bittp_report::table::{Cell, Table, text};
use bittp_report::{Document, Measure, Value, context, study_page};

use super::gaps::gaps;
use super::main_table::main_table;
use super::{curves, tables, verdicts};
use crate::analysis::{Analysis, CaseResult, Contribution, Finding};
use crate::files::slug;
use crate::plan::{Study, Target};

/// Instances past this many bytes of the page are left to the files beside it.
const PAGE_BYTES: usize = 7_000_000;
const MOST_ROWS: usize = 200;
const MOST_GAIN_FIGURES: usize = 24;
/// A diagram of more would be too tall to read.
const MOST_RANKS_DRAWN: usize = 30;

const TABLES: [&str; 12] = [
    "main",
    "ablation",
    "environment",
    "ranks",
    "pairs",
    "contributions",
    "summary",
    "gaps",
    "tests",
    "friedman",
    "bounds",
    "components",
];
const FIGURES_OF_AN_INSTANCE: [&str; 5] = ["fronts", "shortfall", "attainment", "progress", "boxes"];

/// Most of those that the report will have, whatever the results are.
pub fn names_of_documents(study: &Study) -> Vec<String> {
    let mut names =
        ["results.csv", "answer.json", "report.html", "tables/progress.csv"].map(str::to_owned).to_vec();
    names.extend(
        TABLES.iter().flat_map(|name| ["csv", "md", "tex"].map(|ending| format!("tables/{name}.{ending}"))),
    );
    for stem in study.cases.iter().map(|case| slug(&case.name)) {
        names.push(format!("tables/attainment-{stem}.csv"));
        names.extend(FIGURES_OF_AN_INSTANCE.map(|name| format!("figures/{stem}-{name}.svg")));
    }
    names
}

pub fn study_report(analysis: &Analysis) -> Result<Vec<Document>, String> {
    let measure = analysis.study.measure;
    let (results, totals) = (tables::results(analysis), tables::component_totals(analysis));
    let (pairs, contributions) = (verdicts::pairs(analysis), verdicts::contributions(analysis));
    let (main, ablation, environment) =
        (main_table(analysis), verdicts::ablation(analysis), tables::environment(analysis));
    let mut documents = vec![
        Document::new("results.csv", results.csv()),
        Document::new("tables/progress.csv", tables::progress(analysis).csv()),
        verdicts::answer(analysis),
    ];
    let saved: [&Table; TABLES.len()] = [
        &main,
        &ablation,
        &environment,
        &verdicts::ranks(analysis),
        &pairs,
        &contributions,
        &tables::summary(analysis, &analysis.cases),
        &gaps(analysis, &analysis.cases),
        &verdicts::tests(analysis, &analysis.cases),
        &verdicts::friedman(analysis),
        &tables::bounds(analysis),
        &tables::components(analysis, &totals),
    ];
    documents.extend(saved.into_iter().zip(TABLES).flat_map(|(table, name)| table.documents(name)));
    let (diagram, gains) = (critical_difference(analysis), gains(analysis));
    documents.extend(diagram.iter().map(|figure| figure.document("")));
    documents.extend(gains.iter().map(|(name, figure)| figure.document(&prefix(name))));

    // There are only so many colours that can be told apart.
    let best = analysis.ranking.order.iter().take(figures::MOST_SERIES);
    let shown: Vec<(usize, &str)> = best.map(|&contender| (contender, analysis.name(contender))).collect();

    let (mut sections, mut bytes) = (Vec::new(), 0);
    for case in &analysis.cases {
        let drawn = curves::figures_of(case, &shown, measure);
        let section = section(analysis, case, &drawn);
        bytes += section.to_string().len();
        sections.extend((bytes <= PAGE_BYTES).then_some(section));
        let stem = slug(&case.case.name);
        if measure == Measure::Hypervolume {
            documents.push(Document::new(
                format!("tables/attainment-{stem}.csv"),
                tables::attainment_surfaces(analysis, case).csv(),
            ));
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

    let mut failures = results;
    failures.rows.retain(|row| matches!(&row[3], Cell::Text(status) if status == "failed"));
    failures.rows.truncate(MOST_ROWS);
    let answer = analysis.answer();
    let values = context! {
        title => analysis.study.name,
        version => env!("CARGO_PKG_VERSION"),
        measure => measure.name(),
        headline => answer.headline,
        grounds => answer.grounds,
        details => answer.details,
        alerts => analysis.alerts(),
        notes => analysis.notes(),
        ranks => shortened(verdicts::ranks_to_read(analysis)).html("ranks"),
        main => shortened(main).html("main"),
        pairs => shown_if_any(pairs, "pairs"),
        ablation => shown_if_any(ablation, "ablation").filter(|_| analysis.cases.len() > 1),
        environment => shown_if_any(environment, "environment"),
        diagram => diagram.as_ref().map(|figure| figure.inline("")),
        ranked_count => analysis.ranking.complete.len(),
        solved_count => analysis.instance_count(),
        contributions => shown_if_any(contributions, "contributions"),
        gains => gains.iter().take(MOST_GAIN_FIGURES).map(|(name, figure)| (name, figure.inline(&prefix(name)))).collect::<Vec<_>>(),
        tolerance => format!("{:e}", analysis.study.tolerance),
        run_count => analysis.study.runs.len(),
        instance_count => analysis.cases.len(),
        contender_count => analysis.study.rival_count(),
        shown_count => shown.len(),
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
        ranking.order.iter().filter_map(|&one| Some((one, ranking.mean_rank(one)?))).collect();
    ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
    ranked.truncate(MOST_RANKS_DRAWN);
    let differ = |a: usize, b: usize| {
        ranking
            .tests
            .get(ranked[a].0, ranked[b].0)
            .is_some_and(|one| matches!(one.finding, Finding::Better | Finding::Worse))
    };
    let rows: Vec<(&str, f64)> = ranked.iter().map(|&(one, rank)| (analysis.name(one), rank)).collect();
    let instances = ranking.friedman.as_ref().map(|friedman| friedman.blocks).filter(|&blocks| blocks > 1)?;
    figures::critical_difference(&rows, differ, instances)
}

/// A figure for each ablated contender and instance.
fn gains(analysis: &Analysis) -> Vec<(String, Figure)> {
    let contributions = analysis.contributions();
    let groups = contributions.chunk_by(|a, b| a.control.of == b.control.of && a.case.name == b.case.name);
    let draw = |group: &[Contribution]| {
        let row = |Contribution { control, comparison, .. }: &Contribution| Gain {
            component: format!("{} {}", control.kind, control.component),
            estimate: comparison.test.shift.estimate,
            interval: comparison.test.shift.interval,
        };
        let name = format!("{} on {}", analysis.name(group[0].control.of), group[0].case.name);
        Some((name, figures::gains(&group.iter().map(row).collect::<Vec<_>>(), analysis.study.measure)?))
    };
    groups.filter_map(draw).collect()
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
        ("gaps", gaps(analysis, alone)),
        ("tests", verdicts::tests(analysis, alone)),
    ];
    let [summary, gaps, tests] =
        tables.map(|(name, table)| shown_if_any(table.without("instance"), &format!("{prefix}{name}")));
    let figures: Vec<Value> = drawn.iter().map(|figure| figure.inline(&prefix)).collect();
    let is_proven = case.optimum.is_some();
    context! { name => case.case.name, bounds => case.describe_bounds(), is_proven, summary, gaps, tests, figures }
}
