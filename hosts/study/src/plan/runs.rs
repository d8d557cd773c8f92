//! The runs of contenders that are run.

use std::path::Path;
use std::sync::Arc;

use bittp_core::problem::Instance;
use bittp_files::{InputError, packed_bytes};
use bittp_report::{Secrets, without_paths};
use serde_json::{Value, json};

use super::contender::{Method, Variant};
use super::grid::{Contender, Work, Works};
use super::recipe::{self, SEED, Terms, strings_in, values_in};
use super::task::Task;
use super::watched::{Watched, Watcher};
use crate::files::{digest, lone_slug};

/// A run's records and log.
const RECORD_BYTES: u64 = 150_000;
/// Of each point, in front.f, result.json and the moments of history.f.
const BYTES_PER_POINT: u64 = 600;
/// A front has about this many points for each item at most, however high the cap is.
const POINTS_PER_ITEM: usize = 50;

fn disk_bytes(instance: &Instance, max_points: usize) -> u64 {
    let points = max_points.min(1 + POINTS_PER_ITEM * instance.items().len());
    RECORD_BYTES + BYTES_PER_POINT * points as u64 + packed_bytes(instance, points)
}

pub fn tasks(
    variant: &Variant,
    terms: &Terms,
    is_deferred: bool,
    watcher: &mut Watcher,
    contender: &mut Contender,
) -> Result<Works, InputError> {
    let (recipe, program) = match &variant.method {
        Method::Command(words) => (recipe::for_command(words, variant, terms)?, None),
        _ => (recipe::for_solver(variant, terms)?, Some(watcher.watch(&terms.program.build)?)),
    };
    (contender.resources, contender.is_for_the_score) =
        (Some(recipe::resources(recipe.budget, recipe.task.threads)), recipe.is_for_the_score);
    // A digest, since a command may hold a secret or a path.
    (contender.algorithm, contender.has_rounds) =
        (Some(digest(&recipe.algorithm)), recipe.budget.rounds.is_some());
    let mut watched: Vec<Watched> = recipe
        .code
        .iter()
        .chain(variant.depends_on.iter())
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

    let settings: Value = variant.settings.iter().map(|(key, value)| (key.clone(), json!(value))).collect();
    let secrets = Secrets::of(&json!([recipe.config, settings, recipe.task.command]));
    let secrets: Arc<Secrets> = Arc::new(secrets.into_iter().chain(Secrets::of_environment()).collect());
    let mut inputs_for = |command: &[String]| {
        // An outside command has no config, and the program's own words name no input.
        let mut commands = commands_in(&recipe.config);
        commands.extend(program.is_none().then(|| command.iter().map(String::as_str).collect()));
        let mut inputs = watcher.inputs_among(&strings_in(&recipe.config), &recipe.folder, false);
        for command in commands {
            let installed = watcher.inputs_among(&command, &recipe.folder, true);
            inputs.retain(|known| installed.iter().all(|new| new.file.path != known.file.path));
            inputs.extend(installed);
        }
        // An instance counts by its values.
        inputs.retain(|input| {
            input.file.path != terms.path && watched.iter().all(|known| known.path != input.file.path)
        });
        for input in &mut inputs {
            input.name = without_paths(&secrets.hidden_in(&input.name), &[&variant.place.source.folder]);
        }
        inputs
    };
    let (instance, names) =
        (lone_slug(&terms.case.name), [&variant.full_name, &variant.name].map(|name| lone_slug(name)));
    // Stored runs may lie under the name that shows each swept value.
    let name = &names[usize::from(!terms.root.join("runs").join(&instance).join(&names[0]).is_dir())];
    let disk_bytes = disk_bytes(terms.instance, recipe.task.max_points);
    let (mut inputs, mut works) = (None, Vec::new());
    for &seed in variant.seeds.iter() {
        let command: Vec<String> =
            recipe.task.command.iter().map(|word| word.replace(SEED, &seed.to_string())).collect();
        // Only a word with more in it than the seed can name another file for each.
        inputs.take_if(|_| recipe.task.command.iter().any(|word| word != SEED && word.contains(SEED)));
        let task = Task {
            title: format!("`{}` on {}, seed {seed}", variant.name, terms.case.name),
            key: Path::new(&instance).join(name).join(format!("{seed}-{identity}")),
            build: program.as_ref().map(|program| program.digest.clone()),
            inputs: inputs.get_or_insert_with(|| inputs_for(&command)).clone(),
            command,
            folder: variant.place.source.folder.clone(),
            instance: terms.path.to_owned(),
            time_limit_secs: recipe.budget.time_limit_secs,
            cpu_limit_secs: recipe.budget.cpu_limit_secs,
            watched: watched.clone(),
            disk_bytes,
            secrets: secrets.clone(),
            is_deferred,
            ..recipe.task.clone()
        };
        works.push((Some(seed), Work::Task(Box::new(task))));
    }
    Ok(works)
}

/// Those of the plugins in a config. One without words starts Python.
fn commands_in(config: &Value) -> Vec<Vec<&str>> {
    let own = config.get("command").map(strings_in);
    let own = own.map(|words| if words.is_empty() { vec!["python3"] } else { words });
    own.into_iter().chain(values_in(config).flat_map(commands_in)).collect()
}
