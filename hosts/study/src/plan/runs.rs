//! The runs of contenders that are run.

use std::path::Path;

use bittp_core::files::InputError;
use serde_json::json;

use super::contender::{Method, Variant};
use super::grid::{Contender, Work, Works};
use super::recipe::{self, SEED, Terms};
use super::task::Task;
use super::watched::{Watched, Watcher};
use crate::files::{digest, lone_slug};
use crate::program::Program;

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
            key: Path::new(&lone_slug(terms.name))
                .join(lone_slug(&variant.name))
                .join(format!("{seed}-{identity}")),
            build: program.as_ref().map(|program| program.digest.clone()),
            command: recipe.command.iter().map(|word| word.replace(SEED, &seed.to_string())).collect(),
            folder: variant.place.source.folder.clone(),
            instance: terms.path.to_owned(),
            time_limit_secs: recipe.budget.time_limit_secs,
            cpu_limit_secs: recipe.budget.cpu_limit_secs,
            threads: recipe.threads,
            watched: watched.clone(),
            is_deferred: false,
        };
        (Some(seed), Work::Task(Box::new(task)))
    };
    Ok(variant.seeds.iter().map(task).collect())
}
