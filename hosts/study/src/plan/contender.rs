//! A contender's entry, with its sweep multiplied out.

use std::path::PathBuf;
use std::sync::Arc;

use bittp_config::BudgetConfig;
use bittp_files::InputError;
use bittp_report::{Secrets, without_paths};
use toml::{Table, Value};

use super::file::{ContenderEntry, Seeds};
use super::scores::ScoreTable;
use super::source::Place;

const MOST_SEEDS: u32 = 100_000;
const MOST_VARIANTS: usize = 10_000;

#[derive(Clone)]
pub enum Method {
    Preset(String),
    Config(PathBuf),
    Command(Vec<String>),
    Published(String),
    Scores(ScoreTable),
    Record,
}

#[derive(Clone)]
pub struct Variant<'a> {
    pub name: String,
    /// With the swept values that the name must not show.
    pub full_name: String,
    pub method: Method,
    /// Keys of the config, or placeholders of the command.
    pub settings: Vec<(String, Value)>,
    /// The components whose `type` its sweep sets.
    pub swept_types: Vec<String>,
    pub budget: Option<BudgetConfig>,
    pub seeds: Arc<[u32]>,
    pub depends_on: Arc<[PathBuf]>,
    /// The components to take away; all if it is empty.
    pub ablated: Option<Vec<String>>,
    pub place: Place<'a>,
}

impl Variant<'_> {
    /// `cause` reads on from its name.
    pub fn error(&self, cause: &str, fix: &str) -> InputError {
        self.place.error(format!("contender `{}` {cause}", self.name), fix)
    }
}

pub fn seed_list(seeds: &Seeds, place: Place) -> Result<Arc<[u32]>, InputError> {
    let mut list = match seeds {
        Seeds::Count(count) => (1..=(*count).min(MOST_SEEDS + 1)).collect(),
        Seeds::Listed(list) => list.clone(),
    };
    list.sort_unstable();
    if (1..=MOST_SEEDS as usize).contains(&list.len()) && list.is_sorted_by(|a, b| a < b) {
        return Ok(list.into());
    }
    let fix = format!("give 1 to {MOST_SEEDS} different seeds");
    Err(place.error("seeds: there are none, too many, or one twice", fix))
}

pub fn check_budget(budget: BudgetConfig, place: Place) -> Result<BudgetConfig, InputError> {
    if budget.time_limit_secs.is_some() && budget.cpu_limit_secs.is_some() {
        return Err(place.error("budget: it limits both time and CPU time", "give one of the two"));
    }
    match (budget.time_limit_secs.or(budget.cpu_limit_secs), budget.rounds) {
        (Some(0.001..=1e9), None | Some(1..=1_000_000_000)) | (None, Some(1..=1_000_000_000)) => Ok(budget),
        _ => Err(place.error(
            "budget: it is empty or out of range",
            "give `time_limit_secs`, `cpu_limit_secs` or `rounds`, above 0",
        )),
    }
}

pub fn variants<'a>(
    entry: &ContenderEntry,
    budget: Option<BudgetConfig>,
    seeds: &Arc<[u32]>,
    place: Place<'a>,
) -> Result<Vec<Variant<'a>>, InputError> {
    let name = &entry.name;
    if name.trim().is_empty() || name.contains(char::is_control) {
        return Err(place
            .error("a contender's name is empty, or has a control character", "give it a name on one line"));
    }
    let wrong = |cause: &str, fix: &str| place.error(format!("contender `{name}` {cause}"), fix);
    let refuse = |cause: &str, fix: &str| Err(wrong(cause, fix));
    let picks_scores = entry.scores.is_some() || entry.column.is_some() || !entry.conditions.is_empty();
    let method = match (&entry.preset, &entry.config, &entry.command, &entry.front) {
        (None, None, None, None) if entry.record && !picks_scores => Method::Record,
        _ if entry.record => {
            return refuse("is the record, and of another kind too", "give `record = true` and a name alone");
        }
        (None, None, None, None) if let Some(path) = &entry.scores => {
            if entry.conditions.values().any(|value| value.is_array() || value.is_table()) {
                return refuse(
                    "has a list or a table in `where`",
                    "give each column one value, as in `where = { method = \"A\" }`",
                );
            }
            let conditions = entry.conditions.iter().map(|(column, value)| (column.as_str(), plain(value)));
            Method::Scores(ScoreTable::new(place.source.path(path), entry.column.as_deref(), conditions))
        }
        _ if picks_scores => {
            return refuse(
                "mixes `scores`, `column` or `where` with another kind",
                "give `scores`, and beside it only `column` and `where`",
            );
        }
        (preset, None, None, None) => Method::Preset(preset.clone().unwrap_or("default".into())),
        (None, Some(path), None, None) => Method::Config(place.source.path(path)),
        (None, None, Some(words), None) if words.iter().any(|word| word.contains("{out}")) => {
            Method::Command(words.clone())
        }
        (None, None, Some(_), None) => {
            return refuse("has no `{out}` in its command", "pass it; it is the folder for front.x");
        }
        (None, None, None, Some(pattern)) => Method::Published(pattern.clone()),
        _ => return refuse("is of two kinds", "give one of `preset`, `config`, `command` and `front`"),
    };
    let budget = entry.budget.map(|own| check_budget(own, place)).transpose()?.or(budget);
    let is_run = matches!(method, Method::Preset(_) | Method::Config(_) | Method::Command(_));
    let sets_keys = !(entry.set.is_empty() && entry.sweep.is_empty());
    if entry.ablate.names().is_some() && !matches!(method, Method::Preset(_) | Method::Config(_)) {
        return refuse("has no components to take away", "remove `ablate`; it is for a preset or a config");
    } else if sets_keys && matches!(method, Method::Scores(..) | Method::Record) {
        return refuse("is not run, yet sets keys", "remove them");
    } else if !is_run && entry.budget.is_some() {
        return refuse("is not run, yet has a budget", "remove it");
    } else if is_run && budget.is_none() {
        return refuse("has no budget", "add `[budget]` with `time_limit_secs` or `rounds`");
    }
    let seeds = entry.seeds.as_ref().map_or(Ok(seeds.clone()), |own| seed_list(own, place))?;
    let depends_on: Vec<Vec<PathBuf>> =
        entry.depends_on.iter().map(|pattern| place.files(pattern)).collect::<Result<_, _>>()?;

    let depends_on: Arc<[PathBuf]> = depends_on.concat().into();
    let (swept, mut combinations) = (leaves(&entry.sweep), vec![Vec::new()]);
    for (key, values) in &swept {
        let fits = |values: &&Vec<Value>| (1..=MOST_VARIANTS).contains(&(values.len() * combinations.len()));
        let Some(values) = values.as_array().filter(fits) else {
            let fix = format!("give a list of values, for 1 to {MOST_VARIANTS} combinations in all");
            return refuse(&format!("cannot sweep `{key}`"), &fix);
        };
        for earlier in std::mem::take(&mut combinations) {
            let with = |value: &Value| [earlier.clone(), vec![(key.clone(), value.clone())]].concat();
            combinations.extend(values.iter().map(with));
        }
    }
    let variant = |chosen: Vec<(String, Value)>| {
        let named = |values: &[(String, Value)]| {
            if values.is_empty() { name.clone() } else { format!("{name} ({})", describe(values)) }
        };
        let shown: Vec<_> = chosen
            .iter()
            .zip(&swept)
            .map(|((key, value), (_, all))| (key.clone(), fit_to_publish(key, value, all, place)))
            .collect();
        let (name, full_name) = (named(&shown), named(&chosen));
        let swept_types =
            chosen.iter().filter_map(|(key, _)| Some(key.strip_suffix(".type")?.to_owned())).collect();
        let mut settings = [leaves(&entry.set), chosen].concat();
        if settings.iter().any(|(key, _)| key == "seed") {
            return Err(wrong("sets `seed`", "use `seeds`"));
        }
        // A new `type` discards the options before it, so those come first, the outer before the inner.
        settings.sort_by_key(|(key, _)| key.split('.').count() * 2 - usize::from(key.ends_with(".type")));
        Ok(Variant {
            name,
            full_name,
            method: method.clone(),
            settings,
            swept_types,
            budget,
            seeds: seeds.clone(),
            depends_on: depends_on.clone(),
            ablated: entry.ablate.names(),
            place,
        })
    };
    combinations.into_iter().map(variant).collect()
}

/// A secret, or a path that would lose its folder, goes by its place among `all` the values.
fn fit_to_publish(key: &str, value: &Value, all: &Value, place: Place) -> Value {
    let is_private = !Secrets::of(&serde_json::json!({ key: value })).values().is_empty();
    let short = without_paths(&plain(value), &[&place.source.folder]);
    match all.as_array().and_then(|all| all.iter().position(|other| other == value)) {
        Some(index) if is_private || short.contains('…') && short != plain(value) => {
            format!("#{}", index + 1).into()
        }
        _ => short.into(),
    }
}

/// TOML reads `a.b = 1` as a table within a table, and `"a.b" = 1` as one key. Both mean the same here.
fn leaves(table: &Table) -> Vec<(String, Value)> {
    let flatten = |(key, value): (&String, &Value)| match value {
        Value::Table(inner) => {
            leaves(inner).into_iter().map(|(rest, leaf)| (format!("{key}.{rest}"), leaf)).collect()
        }
        _ => vec![(key.clone(), value.clone())],
    };
    table.iter().flat_map(flatten).collect()
}

pub fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// Each key by its last part, where that says enough.
fn describe(chosen: &[(String, Value)]) -> String {
    let last = |key: &str| key.trim_end_matches(".type").rsplit('.').next().unwrap_or_default().to_owned();
    let is_clear = |key: &str| {
        chosen.iter().filter(|(other, _)| last(other) == last(key)).count() == 1
            && last(key).parse::<u32>().is_err()
    };
    let pair = |(key, value): &(String, Value)| {
        format!("{}={}", if is_clear(key) { last(key) } else { key.clone() }, plain(value))
    };
    chosen.iter().map(pair).collect::<Vec<_>>().join(", ").replace(char::is_control, " ")
}
