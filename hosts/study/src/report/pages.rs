//! A page for each contender's median run on each instance.

use bittp_files::{read_evaluated, read_instance};
use bittp_report::Document;
use bittp_runner::{PlaceInStudy, page_in_study};

use crate::analysis::{Analysis, CaseResult, RunResult};
use crate::files::{lone_slug, read_json};

/// Its path within the study's folder. None unless it is a run of `bittp` itself.
pub fn link(analysis: &Analysis, case: &CaseResult, contender: usize) -> Option<String> {
    median_run(analysis, case, contender)?;
    Some(format!("pages/{}/{}.html", lone_slug(&case.case.name), lone_slug(analysis.name(contender))))
}

fn median_run<'a>(analysis: &Analysis, case: &'a CaseResult, contender: usize) -> Option<&'a RunResult<'a>> {
    let is_shown = !analysis.study.contenders[contender].stands_aside;
    case.groups[contender]
        .median_run()
        .filter(|run| is_shown && run.run.task().is_some_and(|task| task.build.is_some()))
}

pub fn pages(analysis: &Analysis) -> Result<Vec<Document>, String> {
    let mut documents = Vec::new();
    for (index, case) in analysis.cases.iter().enumerate() {
        let mut instance = None;
        for contender in 0..case.groups.len() {
            let shown = |part: &'_ Analysis| link(part, &part.cases[index], contender);
            let Some((part, path)) = analysis.parts().find_map(|part| Some((part, shown(part)?))) else {
                continue;
            };
            let (case, measure) = (&part.cases[index], part.study.measure);
            let Some(run) = median_run(part, case, contender) else { continue };
            let (Some(folder), Some(value), Some(seed)) = (&run.folder, run.value, run.run.seed) else {
                continue;
            };
            let read = || read_instance(&analysis.root.join(&case.case.file));
            let instance = instance.get_or_insert_with(read).as_ref().map_err(ToString::to_string)?;
            let folder = analysis.root.join(folder);
            let (name, runs) = (analysis.name(contender), case.groups[contender].values.len());
            let place = PlaceInStudy {
                study_href: "../../report.html".into(),
                title: format!("{name} on {}, seed {seed}, the median run of {runs}", case.case.name),
                figure: (
                    measure.choose("Hypervolume in the study", "Score in the study").into(),
                    format!("{value:.0$}", measure.decimals()),
                ),
            };
            let front =
                read_evaluated(&folder.join("front.x"), instance).map_err(|error| error.to_string())?;
            let record = read_json(&folder.join("run.json"))?;
            documents.push(Document::new(path, page_in_study(&record, front, instance, &place)?));
        }
    }
    Ok(documents)
}
