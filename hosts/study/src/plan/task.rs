//! The runs of contenders that are run.

use std::path::{Path, PathBuf};

use bittp_core::files::InputError;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::contender::{Method, Variant};
use super::published::Works;
use super::recipe::{self, SEED, Terms};
use super::watched::{Watched, Watcher};
use super::{Contender, Work};
use crate::files::{digest, slug};
use crate::program::Program;

/// All that it takes to perform one run, on any machine that sees the same files.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Task {
    /// For messages.
    pub title: String,
    /// Its folder under `runs`, up to the build. It changes with whatever could change the result.
    pub key: PathBuf,
    /// The program's digest; none for an outside command.
    pub build: Option<String>,
    pub command: Vec<String>,
    pub folder: PathBuf,
    pub instance: PathBuf,
    pub time_limit_secs: Option<f64>,
    #[serde(default)]
    pub cpu_limit_secs: Option<f64>,
    pub threads: u32,
    pub watched: Vec<Watched>,
}

impl Task {
    /// The wall time that its limit comes to on a quiet machine.
    pub fn expected_secs(&self) -> Option<f64> {
        self.time_limit_secs.or(self.cpu_limit_secs.map(|seconds| seconds / f64::from(self.threads)))
    }

    /// The seed, and the digest of all else that decides the result.
    pub fn identity(&self) -> String {
        self.key.file_name().unwrap_or_default().display().to_string()
    }
}

pub fn tasks(
    variant: &Variant,
    terms: &Terms,
    program: &Program,
    watcher: &mut Watcher,
    contender: &mut Contender,
) -> Result<Works, InputError> {
    let (recipe, program) = match &variant.method {
        Method::Command(words) => (recipe::for_command(words, variant, terms)?, None),
        _ => (recipe::for_solver(variant, terms, program)?, Some(watcher.watch(&program.build)?)),
    };
    (contender.resources, contender.is_for_the_score) = (Some(recipe.resources), recipe.is_for_the_score);
    let mut watched: Vec<Watched> = recipe
        .code
        .iter()
        .chain(&variant.depends_on)
        .map(|path| watcher.watch(path))
        .collect::<Result<_, _>>()?;
    // A config counts by what it says, so that a new comment repeats no run.
    let is_config = |file: &&Watched| matches!(&variant.method, Method::Config(path) if *path == file.path);
    let digests: Vec<&str> =
        watched.iter().filter(|file| !is_config(file)).map(|file| file.digest.as_str()).collect();
    let identity = digest(json!([terms.values, recipe.identity, digests]).to_string());
    // The study's own copy is named after its values, and so cannot change.
    let instance = (!terms.is_own_copy).then(|| watcher.watch(terms.path)).transpose()?;
    watched.extend(instance.into_iter().chain(program.clone()));

    let task = |&seed: &u32| {
        let task = Task {
            title: format!("`{}` on {}, seed {seed}", variant.name, terms.name),
            key: Path::new(&slug(terms.name)).join(slug(&variant.name)).join(format!("{seed}-{identity}")),
            build: program.as_ref().map(|program| program.digest.clone()),
            command: recipe.command.iter().map(|word| word.replace(SEED, &seed.to_string())).collect(),
            folder: variant.place.source.folder.clone(),
            instance: terms.path.to_owned(),
            time_limit_secs: recipe.budget.time_limit_secs,
            cpu_limit_secs: recipe.budget.cpu_limit_secs,
            threads: recipe.threads,
            watched: watched.clone(),
        };
        (Some(seed), Work::Task(Box::new(task)))
    };
    Ok(variant.seeds.iter().map(task).collect())
}
