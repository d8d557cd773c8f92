//! `provenance/record.json`: the plan of a study, and the digest of each file that its verdicts rest on.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use bittp_report::Document;
use serde::{Deserialize, Serialize};

use super::sources::{FOLDER, Sources};
use crate::analysis::Analysis;
use crate::execute::{OUTCOME_FILE, Store};
use crate::files::{Seal, cannot, digest, digest_of_file, portable, read_sealed, write_sealed};
use crate::plan::{Study, Work};

pub const RECORD_FILE: &str = "provenance/record.json";
/// The key of a task that had no result.
pub const NO_RESULT: &str = "none";
const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Record {
    format_version: u32,
    /// Of the program that made the report.
    pub version: String,
    pub build: String,
    /// Why some of the user's files are not kept.
    pub withheld: Vec<String>,
    /// Those of the report's warnings that no other machine could work out again.
    pub remarks: Vec<String>,
    /// Digests, by the path within the folder.
    pub files: BTreeMap<String, String>,
    pub plan: Study,
}

impl Record {
    pub fn read(root: &Path) -> Result<(Self, Seal), String> {
        let path = root.join(RECORD_FILE);
        let (value, seal) = read_sealed(&path)?;
        if value["format_version"].as_u64() > Some(FORMAT_VERSION.into()) {
            return Err(format!(
                "{} has format version {}\n  fix: upgrade bittp",
                path.display(),
                value["format_version"]
            ));
        }
        let record = serde_json::from_value(value)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        Ok((record, seal))
    }
}

/// After the `documents` of the report are saved.
pub fn write_provenance(analysis: &Analysis, store: &Store, documents: &[Document]) -> Result<(), String> {
    let (study, root) = (analysis.study, &store.root);
    let sources = Sources::of(analysis, store);
    sources.save(root)?;
    let mut files: BTreeMap<String, String> =
        documents.iter().map(|document| (portable(&document.path), digest(&document.text))).collect();
    files.extend(sources.files.iter().map(|(path, bytes)| (portable(path), digest(bytes))));
    let results = analysis.runs().filter_map(|result| Some(result.folder.as_ref()?.join(OUTCOME_FILE)));
    for path in results.chain(study.cases.iter().map(|case| case.file.clone())) {
        files.insert(portable(&path), digest_of_file(&root.join(&path)).map_err(cannot("read", &path))?);
    }
    remove_outdated(root, &files);
    let record = Record {
        format_version: FORMAT_VERSION,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        build: digest_of_file(&study.program.build).unwrap_or_default(),
        withheld: sources.withheld,
        remarks: analysis.remarks.clone(),
        files,
        plan: settled(analysis),
    };
    write_sealed(&root.join(RECORD_FILE), &record)
}

/// The study, with each task naming the result that was used and nothing outside the folder.
fn settled(analysis: &Analysis) -> Study {
    let mut plan = analysis.study.clone();
    plan.cases.iter_mut().for_each(|case| case.file = portable(&case.file).into());
    for (run, result) in plan.runs.iter_mut().zip(analysis.runs()) {
        let Work::Task(task) = &mut run.work else { continue };
        match &result.folder {
            Some(folder) => {
                task.key = portable(&task.key).into();
                task.build = folder.extension().map(|build| build.display().to_string());
            }
            None => task.key = NO_RESULT.into(),
        }
        (task.command, task.watched, task.folder) = (Vec::new(), Vec::new(), PathBuf::new());
        task.instance.clone_from(&plan.cases[run.case].file);
    }
    plan
}

/// Copies of code and configs that have left the study would pass for current.
fn remove_outdated(root: &Path, current: &BTreeMap<String, String>) {
    let earlier = Record::read(root).map(|(record, _)| record.files).unwrap_or_default();
    let is_ours =
        |path: &&String| Path::new(path).starts_with(FOLDER) && !path.split('/').any(|part| part == "..");
    for path in earlier.keys().filter(is_ours).filter(|path| !current.contains_key(*path)) {
        let _ = std::fs::remove_file(root.join(path));
    }
}
