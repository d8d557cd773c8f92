//! The files that `compare` writes.

use minijinja::{Value, context};

use super::figures::{self, Series};
use super::table::Cell;
use super::{Document, page, tables};
use crate::analysis::{Analysis, CaseResult};
use crate::files::slug;
use crate::plan::Target;

/// Instances past this many bytes of the page are left to the files beside it.
const PAGE_BYTES: usize = 7_000_000;
const MOST_ROWS: usize = 200;

pub fn study_report(analysis: &Analysis) -> Result<Vec<Document>, String> {
    let (results, ranks, totals) =
        (tables::results(analysis), tables::ranks(analysis), tables::component_totals(analysis));
    let mut documents = vec![
        Document::new("results.csv", results.csv()),
        Document::new("tables/progress.csv", tables::progress(analysis).csv()),
    ];
    documents.extend(ranks.documents("ranks"));
    documents.extend(tables::summary(analysis, &analysis.cases).documents("summary"));
    documents.extend(tables::tests(analysis, &analysis.cases).documents("tests"));
    documents.extend(tables::friedman(analysis).documents("friedman"));
    documents.extend(tables::bounds(analysis).documents("bounds"));
    documents.extend(tables::components(analysis, &totals).documents("components"));

    // There are only so many colours that can be told apart.
    let mut shown = analysis.standings();
    shown.truncate(figures::MOST_SERIES);
    shown.sort_unstable();
    let name = |contender: usize| analysis.study.contenders[contender].name.as_str();

    let (mut sections, mut bytes) = (Vec::new(), 0);
    for case in &analysis.cases {
        let series: Vec<Series> = shown
            .iter()
            .enumerate()
            .map(|(style, &one)| Series { name: name(one), style, group: &case.groups[one] })
            .collect();
        let drawn = figures::of_case(&series, case.target);
        let section = section(analysis, case, &drawn);
        bytes += section.to_string().len();
        sections.extend((bytes <= PAGE_BYTES).then_some(section));
        let stem = slug(&case.case.name);
        documents.push(Document::new(
            format!("tables/attainment-{stem}.csv"),
            tables::attainment_surfaces(analysis, case).csv(),
        ));
        documents.extend(drawn.iter().map(|figure| figure.document(&format!("{stem}-"))));
    }
    let mut components = Vec::new();
    for &contender in shown.iter().filter(|&&contender| !totals[contender].is_empty()) {
        let figure = figures::shares(&totals[contender]);
        documents.push(figure.document(&format!("{}-", slug(name(contender)))));
        components.push((name(contender), figure.inline()));
    }

    let mut failures = results;
    failures.rows.retain(|row| matches!(&row[3], Cell::Text(status) if status == "failed"));
    failures.rows.truncate(MOST_ROWS);
    let (headline, sentences) = analysis.answer();
    let values = context! {
        title => analysis.study.name,
        version => env!("CARGO_PKG_VERSION"),
        headline,
        sentences,
        caveats => analysis.caveats(),
        ranks => shortened(ranks).html(),
        run_count => analysis.study.runs.len(),
        instance_count => analysis.cases.len(),
        contender_count => analysis.study.contenders.len(),
        shown_count => shown.len(),
        target => match &analysis.study.target {
            Target::ShareOfBest(share) => format!("{share} of the best median hypervolume"),
            Target::MedianOf(name) => format!("the median hypervolume of {name}"),
        },
        sections,
        components,
        failures => (!failures.rows.is_empty()).then(|| failures.narrowed(&["contender", "instance", "seed", "message"]).html()),
    };
    documents.push(page(include_str!("templates/study.html"), values)?);
    Ok(documents)
}

fn shortened(mut table: super::table::Table) -> super::table::Table {
    if table.rows.len() > MOST_ROWS {
        table.rows.truncate(MOST_ROWS);
        let mut last = vec![Cell::Empty; table.columns.len()];
        last[0] = super::table::text("… the rest is under tables/");
        table.rows.push(last);
    }
    table
}

fn section(analysis: &Analysis, case: &CaseResult, drawn: &[figures::Figure]) -> Value {
    let alone = std::slice::from_ref(case);
    let [summary, tests] = [tables::summary(analysis, alone), tables::tests(analysis, alone)];
    let [summary, tests] = [summary, tests]
        .map(|table| (!table.rows.is_empty()).then(|| shortened(table.narrowed(&table.columns[1..])).html()));
    let figures: Vec<Value> = drawn.iter().map(figures::Figure::inline).collect();
    context! { name => case.case.name, bounds => case.describe_bounds(), summary, tests, figures }
}
