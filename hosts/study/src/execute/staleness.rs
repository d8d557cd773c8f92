//! What has changed since a run was made, among the things that its key does not cover.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::locations::{CodeLocations, Package};
use super::modules::installed_in;
use super::outcome::{LOG_FILE, Outcome};
use crate::files::{Seal, digest_of_file, read_json};
use crate::plan::Task;

/// It looks at each file once.
#[derive(Default)]
pub struct Inspector {
    /// Whether other versions of installed programs and packages will do.
    any_build: bool,
    digests: HashMap<PathBuf, Option<String>>,
    /// By the digest of the whereabouts, and the study file's folder.
    outside: HashMap<(String, PathBuf), Option<String>>,
    bounds: HashMap<PathBuf, Value>,
}

impl Inspector {
    pub fn new(any_build: bool) -> Self {
        Self { any_build, ..Self::default() }
    }

    /// The first change that makes the run in `folder` stale, by name.
    pub fn change(&mut self, task: &Task, folder: &Path, outcome: &Outcome) -> Option<String> {
        let is_current = |name: &str, digest: &str| {
            task.inputs.iter().any(|now| now.name == name && now.file.digest == digest)
        };
        let installed = outcome.programs.iter().filter(|_| !self.any_build);
        if let Some((name, _)) =
            outcome.inputs.iter().chain(installed).find(|(name, digest)| !is_current(name, digest))
        {
            return Some(name.clone());
        }
        let module =
            outcome.loaded.modules.iter().find(|(name, digest)| self.differs(task.folder.join(name), digest));
        module
            .map(|(name, _)| name.clone())
            .or_else(|| self.outside_change(task, folder, outcome))
            .or_else(|| self.bounds_change(task, folder, outcome))
    }

    fn differs(&mut self, path: PathBuf, digest: &str) -> bool {
        self.digests.entry(path).or_insert_with_key(|path| digest_of_file(path).ok()).as_deref()
            != Some(digest)
    }

    fn outside_change(&mut self, task: &Task, folder: &Path, outcome: &Outcome) -> Option<String> {
        let key = (outcome.loaded.whereabouts.clone()?, task.folder.clone());
        if let Some(known) = self.outside.get(&key) {
            return known.clone();
        }
        let found =
            outcome.whereabouts.clone().or_else(|| CodeLocations::find(&key.0, &folder.join(LOG_FILE)));
        let Some(CodeLocations { modules, mut packages, .. }) = found else {
            return (!self.any_build).then(|| {
                "perhaps the code from outside the study's folder, which only the deleted logs can find"
                    .into()
            });
        };
        packages.retain(|_| !self.any_build);
        let module = modules.iter().find(|module| self.differs(module.path(&task.folder), &module.digest));
        let change = module.map(|module| module.relative.display().to_string());
        let change = change.or_else(|| packages.iter().find_map(|package| self.package_change(package)));
        self.outside.insert(key, change.clone());
        change
    }

    fn package_change(&mut self, Package { name, version, folder, files }: &Package) -> Option<String> {
        let versions: Vec<String> =
            installed_in(folder).filter(|(one, _)| one.name == *name).map(|(one, _)| one.version).collect();
        match versions.first() {
            // It may be installed on a cluster's nodes alone.
            _ if !folder.exists() => None,
            Some(other) if !versions.contains(version) => {
                Some(format!("the package {name}, from {version} to {other}"))
            }
            _ => files
                .iter()
                .any(|(file, digest)| self.differs(folder.join(file), digest))
                .then(|| format!("the package {name}")),
        }
    }

    /// A run under a cap on points has kept those that are best within its bounds.
    fn bounds_change(&mut self, task: &Task, folder: &Path, outcome: &Outcome) -> Option<String> {
        // Before results had seals, a study gave its runs no bounds.
        if task.build.is_none() || outcome.seal == Seal::Absent {
            return None;
        }
        let read = |folder: &PathBuf| {
            read_json::<Value>(&folder.join("run.json"))
                .map(|mut record| record["config"]["front"]["bounds"].take())
                .unwrap_or_default()
        };
        let stored = self.bounds.entry(folder.to_owned()).or_insert_with_key(read);
        (*stored != serde_json::json!(task.bounds)).then(|| "the bounds".into())
    }

    /// Another run is about to take the place of that in `folder`.
    pub fn forget(&mut self, folder: &Path) {
        self.bounds.remove(folder);
    }
}
