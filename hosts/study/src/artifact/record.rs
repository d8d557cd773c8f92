//! `provenance/record.json`: the plan of a study, and the digest of each file that its verdicts rest on.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use bittp_files::cannot;
use bittp_report::{Document, save_within};
use serde::{Deserialize, Serialize};

use super::ownership::Ownership;
use super::sources::Sources;
use crate::analysis::Analysis;
use crate::execute::{OUTCOME_FILE, Store};
use crate::files::{RECORD_FILE, Seal, digest, digest_of_file, portable, read_sealed, write_sealed};
use crate::plan::{NO_RESULT, Study, Work};

/// A report of an earlier version has drawn its conclusions by other rules.
pub const FORMAT_VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
pub struct Record {
    pub format_version: u32,
    /// The version of the program that made the report.
    pub version: String,
    pub build: String,
    /// Why some of the user's files are not kept.
    pub withheld: Vec<String>,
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

/// Saves the `documents` of the report, the copies of the sources, and their record.
pub fn write_report(analysis: &Analysis, store: &Store, documents: &[Document]) -> Result<(), String> {
    let (study, root) = (analysis.study, &store.root);
    let sources = Sources::of(analysis, root);
    let documents = documents.iter().map(|document| (&document.path, document.text.as_bytes()));
    let written: Vec<(&PathBuf, &[u8])> =
        documents.chain(sources.files.iter().map(|(path, bytes)| (path, &bytes[..]))).collect();
    let mut files: BTreeMap<String, String> =
        written.iter().map(|(path, bytes)| (portable(path), digest(bytes))).collect();
    Ownership::of(study, root).make_way(&files)?;
    let results = analysis.runs().filter_map(|result| Some(result.folder.as_ref()?.join(OUTCOME_FILE)));
    for path in results.chain(study.cases.iter().map(|case| case.file.clone())) {
        // One that cannot be read has counted as damaged.
        files.insert(portable(&path), digest_of_file(&root.join(&path)).unwrap_or_default());
    }
    let record = Record {
        format_version: FORMAT_VERSION,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        build: digest_of_file(&study.program.build).unwrap_or_default(),
        withheld: sources.withheld.iter().cloned().collect(),
        files,
        plan: settled(analysis),
    };
    // The record goes first, so that a call which is killed leaves no file that the next would take for a stranger's.
    let path = root.join(RECORD_FILE);
    std::fs::create_dir_all(path.parent().unwrap_or(root)).map_err(cannot("write", &path))?;
    write_sealed(&path, &record)?;
    written.into_iter().try_for_each(|(path, bytes)| save_within(root, path, bytes))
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
        task.inputs.clear();
        task.instance.clone_from(&plan.cases[run.case].file);
    }
    plan
}
