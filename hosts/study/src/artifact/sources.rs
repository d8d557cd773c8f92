//! Copies of what the user wrote: the study, the configs as they ran, and the code.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::{Component, Path, PathBuf};

use bittp_report::StagedFile;
use regex_lite::Regex;
use serde_json::Value;

use crate::analysis::{Analysis, RunResult, Status};
use crate::execute::Store;
use crate::files::{cannot, digest, lone_slug, read_json};

pub const FOLDER: &str = "provenance";
const LARGEST_COPY: u64 = 10_000_000;
/// The form of D-Wave's API tokens.
const TOKEN: &str = r"\b[A-Za-z0-9]{2,5}-[0-9a-f]{40}\b";

#[derive(Default)]
pub struct Sources {
    /// By the path within the study's folder.
    pub files: BTreeMap<PathBuf, Vec<u8>>,
    pub withheld: Vec<String>,
}

impl Sources {
    pub fn of(analysis: &Analysis, store: &Store) -> Self {
        let (study, mut sources) = (analysis.study, Self::default());
        sources.keep("study.toml".into(), study.source.text.clone().into_bytes());
        for (index, contender) in study.contenders.iter().enumerate() {
            let first = analysis.cases.iter().flat_map(|case| case.groups[index].succeeded()).next();
            if let Some(config) = first.and_then(|result| resolved_config(result, &store.root)) {
                sources
                    .keep(format!("configs/{}.toml", lone_slug(&contender.name)).into(), config.into_bytes());
            }
        }
        let mut code = BTreeSet::new();
        for result in analysis.runs().filter(|result| result.status == Status::Ok) {
            let Some(task) = result.run.task() else { continue };
            let named = task
                .watched
                .iter()
                .filter(|file| file.path != task.instance && file.path != study.program.build);
            code.extend(named.map(|file| (file.path.clone(), &file.digest, &task.folder)));
            code.extend(
                result
                    .loaded
                    .modules
                    .iter()
                    .map(|module| (module.path(&task.folder), &module.digest, &task.folder)),
            );
        }
        code.into_iter().for_each(|(path, digest, folder)| sources.copy(&path, digest, folder));
        sources.withheld.dedup();
        sources
    }

    /// A file that runs used when it had the digest `as_run`. It keeps its place below the study file's `folder`.
    fn copy(&mut self, path: &Path, as_run: &str, folder: &Path) {
        let is_below = |within: &&Path| !within.components().any(|part| part == Component::ParentDir);
        let place = match path.strip_prefix(folder).ok().filter(is_below) {
            Some(within) => Path::new("code").join(within),
            None => Path::new("code/elsewhere").join(as_run).join(path.file_name().unwrap_or_default()),
        };
        if path.metadata().is_ok_and(|file| file.len() > LARGEST_COPY) {
            return self
                .withheld
                .push(format!("{} is larger than 10 MB; its digest is {as_run}", place.display()));
        }
        match std::fs::read(path).ok().filter(|bytes| digest(bytes) == as_run) {
            Some(bytes) => self.keep(place, bytes),
            None => self
                .withheld
                .push(format!("{} has changed since its runs; its digest was {as_run}", place.display())),
        }
    }

    fn keep(&mut self, place: PathBuf, bytes: Vec<u8>) {
        if holds_a_token(&String::from_utf8_lossy(&bytes)) {
            let reason = format!("{} seems to hold an API token", place.display());
            log::warn!("{reason}, so the study's folder gets no copy of it");
            self.withheld.push(reason);
        } else {
            self.files.insert(Path::new(FOLDER).join(place), bytes);
        }
    }

    pub fn save(&self, root: &Path) -> Result<(), String> {
        std::fs::create_dir_all(root.join(FOLDER)).map_err(cannot("make", &root.join(FOLDER)))?;
        for (place, bytes) in &self.files {
            let path = root.join(place);
            std::fs::create_dir_all(path.parent().unwrap_or(root))
                .and_then(|()| StagedFile::new(&path, |out| out.write_all(bytes))?.commit())
                .map_err(cannot("write", &path))?;
        }
        Ok(())
    }
}

fn holds_a_token(text: &str) -> bool {
    std::env::var("DWAVE_API_TOKEN").is_ok_and(|token| token.trim().len() >= 8 && text.contains(token.trim()))
        || Regex::new(TOKEN).is_ok_and(|token| token.is_match(text))
}

/// As TOML that `solve` takes. None for a contender that is no run of ours.
fn resolved_config(result: &RunResult, root: &Path) -> Option<String> {
    let task = result.run.task().filter(|task| task.build.is_some())?;
    let mut record: Value = read_json(&root.join(result.folder.as_ref()?).join("run.json")).ok()?;
    let config = toml::to_string(&without_nulls(record["config"].take())).ok()?;
    Some(format!(
        "# {}. Each run has its own in run.json.\n{config}",
        task.title.replace(char::is_control, " ")
    ))
}

fn without_nulls(value: Value) -> Value {
    match value {
        Value::Array(values) => values.into_iter().map(without_nulls).collect(),
        Value::Object(table) => table
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key, without_nulls(value)))
            .collect(),
        other => other,
    }
}
