//! How one contender is run on one instance.

use std::path::{Path, PathBuf};

use bittp_config::{BudgetConfig, Config, ConfigLayers};
use bittp_core::problem::Instance;
use bittp_files::{InputError, read_text};
use bittp_run::{Forecast, Limits};
use bittp_runner::{Preset, expand_home, free_forecast};
use serde_json::{Map, Value, json};

use super::contender::{Method, Variant, plain};
use super::grid::Case;
use super::task::{Charges, Task};
use super::watched::code_among;
use crate::program::Program;

/// What a study asks of every run on an instance.
pub struct Terms<'a> {
    /// Its cap on points is the study's own.
    pub case: &'a Case,
    pub path: &'a Path,
    /// Whether that is in the study's folder, where it may not be written yet.
    pub is_own_copy: bool,
    pub instance: &'a Instance,
    /// All of the instance that decides a result, in short.
    pub values: &'a str,
    pub threads: u32,
    /// The cap on points of a run with the default config.
    pub usual_max_points: usize,
    /// The study's folder.
    pub root: &'a Path,
    pub program: &'a Program,
}

/// Stand for the seed and the run's folder in a command. No argument of a real one can hold a NUL.
pub const SEED: &str = "\0seed";
pub const OUT: &str = "\0out";

pub struct Recipe {
    /// What its tasks have in common. The command has marks for the seed and the folder.
    pub task: Task,
    /// What the user wrote that decides the result. Paths and defaults stay out, so that a study can be moved and a
    /// later release finds its runs.
    pub identity: Value,
    pub code: Vec<PathBuf>,
    /// With its defaults. Null for an outside command.
    pub config: Value,
    /// Where the paths in the config or the command start.
    pub folder: PathBuf,
    pub budget: BudgetConfig,
    pub is_for_the_score: bool,
    /// What makes its rounds.
    pub algorithm: String,
}

/// The budget and threads, in words.
pub fn resources(budget: BudgetConfig, threads: u32) -> String {
    let limits = [
        budget.rounds.map(|rounds| format!("{rounds} rounds")),
        budget.time_limit_secs.map(|seconds| format!("{seconds} s")),
        budget.cpu_limit_secs.map(|seconds| format!("{seconds} CPU s")),
    ];
    let budget = limits.into_iter().flatten().collect::<Vec<_>>().join(" or ");
    format!("{budget} on {threads} thread{}", if threads == 1 { "" } else { "s" })
}

/// What `solve` is given.
struct Setup {
    layers: ConfigLayers,
    /// `--preset` or `--config`.
    flag: String,
    /// The preset's name, or the config's keys.
    written: Value,
    settings: Vec<String>,
    folder: PathBuf,
}

impl Setup {
    /// `common` are the study's settings, which the variant's own override.
    fn new(variant: &Variant, common: Vec<String>) -> Result<Self, InputError> {
        let (place, mut settings) = (variant.place, common);
        settings.extend(variant.settings.iter().map(|(key, value)| format!("{key}={value}")));
        let preset = |name: &str| {
            Preset::named(name).map_err(|fix| place.error(format!("there is no preset `{name}`"), fix))
        };
        let (layers, flag, written, folder) = match &variant.method {
            Method::Config(path) => {
                let (layers, flag) =
                    (Preset::with_file(None, Some(path))?, format!("--config={}", path.display()));
                let written: Option<Value> = toml::from_str(&read_text(path)?).ok();
                (layers, flag, json!(written), path.parent().unwrap_or(path))
            }
            Method::Preset(name) => {
                let folder = place.source.folder.as_path();
                (preset(name)?.layers()?.in_folder(folder), format!("--preset={name}"), json!(name), folder)
            }
            _ => unreachable!("only presets and configs are solved"),
        };
        let with = |settings: &[String]| {
            settings.iter().try_fold(layers.clone(), |layers, setting| layers.set(&place.name(), setting))
        };
        let resolved = |settings: &[String]| Some(json!(with(settings).ok()?.build(None).ok()?));
        // Another type drops the options that were there. So must the same type, unless it needs them, as a plugin needs its command.
        for component in variant.swept_types.iter().filter(|_| !place.source.has_earlier_meaning) {
            let sets_type = |setting: &String| setting.starts_with(&format!("{component}.type="));
            let mut fresh = settings.clone();
            fresh.insert(settings.iter().position(sets_type).unwrap_or_default(), format!("{component}=0"));
            if resolved(&fresh).is_some_and(|config| Some(config) != resolved(&settings)) {
                settings = fresh;
            }
        }
        Ok(Self { layers: with(&settings)?, flag, written, settings, folder: folder.to_owned() })
    }
}

/// Under its own budget, and with none of the study's other settings.
pub fn config_of(variant: &Variant, instance: Option<&Instance>) -> Result<Config, InputError> {
    Setup::new(variant, Vec::from_iter(variant.budget.and_then(budget_setting)))?.layers.build(instance)
}

fn budget_setting(budget: BudgetConfig) -> Option<String> {
    let limit = budget.time_limit_secs.map(|seconds| ("time_limit_secs", seconds));
    match (limit.or(budget.cpu_limit_secs.map(|seconds| ("cpu_limit_secs", seconds))), budget.rounds) {
        (Some((key, seconds)), Some(rounds)) => {
            Some(format!("budget={{ {key} = {seconds:?}, rounds = {rounds} }}"))
        }
        (Some((key, seconds)), None) => Some(format!("budget.{key}={seconds:?}")),
        (None, rounds) => rounds.map(|rounds| format!("budget.rounds={rounds}")),
    }
}

pub fn for_solver(variant: &Variant, terms: &Terms) -> Result<Recipe, InputError> {
    let mut common = vec![format!("threads={}", terms.threads)];
    common.extend(variant.budget.and_then(budget_setting));
    common.extend(terms.case.max_points.map(|points| format!("front.max_points={points}")));
    let Setup { layers, flag, written, settings, folder } = Setup::new(variant, common)?;
    let config = layers.build(Some(terms.instance))?;
    let mut code = if let Method::Config(path) = &variant.method { vec![path.clone()] } else { Vec::new() };
    let resolved = json!(config);
    code.extend(code_among(strings_in(&resolved), &folder));

    let limits = Limits::new(&config, terms.instance);
    let mut budget = config.budget;
    budget.time_limit_secs = limits.time_limit.map(|limit| limit.as_secs_f64());
    let fixed = ["solve", &terms.path.to_string_lossy(), &flag, "--history", "--seed", SEED, "--out", OUT]
        .map(str::to_owned);
    // Under a cap, a run should spend its points where they count.
    let bounds = terms
        .case
        .bounds
        .fixed()
        .filter(|_| terms.case.max_points.is_some() && config.front.bounds.is_none());
    let setting = bounds.map(|bounds| format!("front.bounds={:?}", <[f64; 3]>::from(bounds)));
    let changes = settings.iter().chain(&setting).map(|setting| format!("--set={setting}"));
    let task = Task {
        command: terms.program.command.iter().cloned().chain(fixed).chain(changes).collect(),
        bounds: bounds.or(config.front.bounds),
        charges: charges_of(&config, terms.instance),
        threads: limits.threads as u32,
        max_points: limits.max_points,
        ..Task::default()
    };
    let algorithm =
        if config.scalarizer.is_one_call() { config.sampler.label() } else { config.scalarizer.label() };
    let is_for_the_score = config.scalarizer.score_ratio(terms.instance).is_some();
    let identity = json!([written, settings]);
    Ok(Recipe { task, identity, code, config: resolved, folder, budget, is_for_the_score, algorithm })
}

fn charges_of(config: &Config, instance: &Instance) -> Charges {
    let cap_secs = config.charge_cap_secs();
    // One that goes on until its budget ends has no other limit than its cap.
    let range = |forecast: Forecast| {
        let least = forecast.least.solver_secs;
        [
            least,
            if forecast.is_complete { forecast.most.solver_secs.min(cap_secs) } else { cap_secs }.max(least),
        ]
    };
    Charges {
        may_charge: config.may_charge(),
        cap_secs,
        forecast_secs: free_forecast(instance, config).map(range),
    }
}

/// Those of a list or a table.
pub fn values_in(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten().chain(value.as_object().into_iter().flat_map(Map::values))
}

pub fn strings_in(value: &Value) -> Vec<&str> {
    value.as_str().into_iter().chain(values_in(value).flat_map(strings_in)).collect()
}

pub fn for_command(words: &[String], variant: &Variant, terms: &Terms) -> Result<Recipe, InputError> {
    let (budget, folder) = (variant.budget.unwrap_or_default(), &variant.place.source.folder);
    let max_points = terms.case.max_points.unwrap_or(terms.usual_max_points);
    let builtin = [
        ("instance_path", Some(terms.path.display().to_string())),
        ("seed", Some(SEED.to_owned())),
        ("out", Some(OUT.to_owned())),
        ("time_limit", budget.time_limit_secs.map(|seconds| seconds.to_string())),
        ("cpu_limit", budget.cpu_limit_secs.map(|seconds| seconds.to_string())),
        ("rounds", budget.rounds.map(|rounds| rounds.to_string())),
        ("threads", Some(terms.threads.to_string())),
        ("max_points", Some(max_points.to_string())),
    ];
    let mut command = fill_all(words, variant, &terms.case.name, &builtin)?;
    for word in command.iter_mut().filter(|word| word.starts_with("~/")) {
        *word = expand_home(Path::new(word)).display().to_string();
    }
    let code = code_among(command.iter().map(String::as_str), folder);
    if Path::new(&command[0]).components().count() > 1 {
        command[0] = folder.join(&command[0]).display().to_string();
    }
    let settings: Vec<_> = variant.settings.iter().map(|(key, value)| format!("{key}={value}")).collect();
    Ok(Recipe {
        task: Task { command, threads: terms.threads, max_points, ..Task::default() },
        identity: json!([words, settings, resources(budget, terms.threads), terms.case.max_points]),
        code,
        config: Value::Null,
        folder: folder.clone(),
        budget,
        is_for_the_score: false,
        algorithm: words.join(" "),
    })
}

/// Replaces `{instance}`, the variant's own keys and `builtin` ones. Other braces stay, and what is put in is not read again.
pub fn fill_all(
    words: &[String],
    variant: &Variant,
    instance: &str,
    builtin: &[(&str, Option<String>)],
) -> Result<Vec<String>, InputError> {
    let mut values = vec![("instance", Some(instance.to_owned()))];
    values.extend_from_slice(builtin);
    for (key, value) in &variant.settings {
        if values.iter().any(|(taken, _)| taken == key)
            || !words.iter().any(|word| word.contains(&format!("{{{key}}}")))
        {
            let fix = "give it a name of its own, and use it in braces";
            return Err(variant.error(&format!("sets `{key}` to no effect"), fix));
        }
        values.push((key, Some(plain(value))));
    }
    let fill = |word: &String| {
        let mut pieces = word.split('{');
        let mut filled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let known = piece
                .split_once('}')
                .and_then(|(key, rest)| Some((values.iter().find(|(name, _)| *name == key)?, rest)));
            filled += &match known {
                Some(((_, Some(value)), rest)) => format!("{value}{rest}"),
                Some(((key, None), _)) => {
                    let cause = format!("uses `{{{key}}}`, which this study does not set");
                    return Err(variant.error(&cause, "set it, or give the contender its own `budget`"));
                }
                None => format!("{{{piece}"),
            };
        }
        Ok(filled)
    };
    words.iter().map(fill).collect()
}
