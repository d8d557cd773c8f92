//! A contender's controls: the same runs, each with one component taken away.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::Path;

use bittp_core::plugin::{Child, Kind, Removal};
use bittp_files::InputError;
use bittp_runner::{MOST_READS, SOLVER_CONTROLS, SolverControl};
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::contender::Variant;
use super::recipe::config_of;

/// From the least work done to the most.
const STARTS: [&str; 3] = ["random", "plain", "tuned"];

/// What a control stands for.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Control {
    /// The contender that has the component.
    pub of: usize,
    /// The component's key in the config.
    pub key: String,
    /// The component's `type`, or a Python function's name.
    pub component: String,
    /// `sampler`, `refiner` or `QUBO solver`.
    pub kind: String,
    /// What stands in its place, in words.
    pub stand_in: String,
    /// Whether the sampler does not say what it starts from.
    pub has_assumed_start: bool,
    /// Whether the QUBO solver does not say how many reads it makes, so that a run of it must show that first.
    #[serde(default)]
    pub has_measured_reads: bool,
    /// The same for the most variables that it takes, which a program or a library may say only once it runs.
    #[serde(default)]
    pub has_measured_size: bool,
}

impl Control {
    /// Whether it can only be planned after a run of the contender.
    pub fn is_measured(&self) -> bool {
        self.has_measured_reads || self.has_measured_size
    }
}

/// A component, and the keys of the config that take it away.
struct Omission {
    control: Control,
    /// What `ablate` may call it.
    names: Vec<String>,
    /// Tells it from the component's other controls, in a contender's name.
    suffix: &'static str,
    settings: Vec<(String, Value)>,
}

/// The controls of `variant`, which is contender number `of`.
pub fn controls<'a>(variant: &Variant<'a>, of: usize) -> Result<Vec<(Variant<'a>, Control)>, InputError> {
    let config = config_of(variant, None)?;
    let unwritable = |error: toml::ser::Error| variant.place.error(error.to_string(), "remove `ablate`");
    let mut listing_all = config.clone();
    listing_all.refiners = config.all_refiners();
    let mut ablation =
        Ablation { of, config: &Value::try_from(&listing_all).map_err(unwritable)?, omissions: Vec::new() };
    let mut components = config.components();
    if config.scalarizer.is_one_call() {
        // In its one call a control finds one point, and any algorithm would seem to add the whole front.
        components
            .iter_mut()
            .filter(|one| one.kind == Kind::Sampler)
            .for_each(|one| one.removal = Removal::Never);
    }
    ablation.reach(&[], &components);
    let mut omissions = ablation.omissions;
    // The scalarizer would bring the only refiner that fills the front back.
    let fillers: Vec<usize> =
        (0..listing_all.refiners.len()).filter(|&index| listing_all.refiners[index].fills_front()).collect();
    if let (&[only], Some(filling)) = (&fillers[..], config.scalarizer.filling())
        && let Some(omission) =
            omissions.iter_mut().find(|omission| omission.control.key == format!("refiners.{only}"))
    {
        for (key, value) in filling.options_without {
            let value = Value::try_from(value).map_err(unwritable)?;
            omission.settings.push((format!("scalarizer.{key}"), value));
        }
    }

    let control = |Omission { control, settings, suffix, .. }: &Omission| {
        let Control { component, kind, key, .. } = control;
        let namesakes =
            omissions.iter().map(|other| &other.control).filter(|other| other.component == *component);
        let mut keys = Vec::from_iter(namesakes.map(|other| &other.key));
        keys.dedup();
        let rank = keys.iter().position(|&other| other == key).filter(|_| keys.len() > 1);
        let which = rank.map(|rank| format!(" ({kind}, {} of {})", rank + 1, keys.len())).unwrap_or_default();
        let [name, full_name] = [&variant.name, &variant.full_name]
            .map(|name| format!("{name} without {component}{which}{suffix}"));
        let settings = [&variant.settings[..], settings].concat();
        (Variant { name, full_name, settings, ablated: None, ..variant.clone() }, control.clone())
    };
    let wanted = variant.ablated.as_deref().unwrap_or_default();
    if let Some(unknown) =
        wanted.iter().find(|name| !omissions.iter().any(|omission| omission.names.contains(name)))
    {
        let known =
            BTreeSet::from_iter(omissions.iter().map(|omission| format!("`{}`", omission.control.component)));
        let fix = format!("name some of {}", Vec::from_iter(known).join(", "));
        return Err(variant
            .place
            .error(format!("ablate: `{}` has no component `{unknown}` to take away", variant.name), fix));
    }
    let is_wanted =
        |omission: &&Omission| wanted.is_empty() || wanted.iter().any(|name| omission.names.contains(name));
    Ok(omissions.iter().filter(is_wanted).map(control).collect())
}

struct Ablation<'a> {
    of: usize,
    config: &'a Value,
    omissions: Vec<Omission>,
}

impl Ablation<'_> {
    /// Adds the omissions of `children`, whose parent lies at `parent` in the config, and of all that they hold.
    fn reach(&mut self, parent: &[&str], children: &[Child]) {
        for child in children {
            let path = extended(parent, &child.key);
            for stand_in in value_at(self.config, &path).into_iter().flat_map(|table| stand_ins(child, table))
            {
                self.omissions.extend(self.omission(child, parent, &path, stand_in));
            }
            self.reach(&path, &child.children);
        }
    }

    fn omission(&self, child: &Child, parent: &[&str], path: &[&str], stand_in: StandIn) -> Option<Omission> {
        let (table, mut changed) = (value_at(self.config, path)?, self.config.clone());
        let (mut has_assumed_start, mut settings, outermost) = (false, Vec::new(), path[0].to_owned());
        let StandIn { table: control, words, suffix } = stand_in;
        let has_measured_reads =
            child.kind == Kind::QuboSolver && !control.is_empty() && !control.contains_key("reads");
        let is_loaded = |_: &Child, table: &Value| {
            let has = |key| {
                table.get(key).is_some_and(|value| value.as_array().is_none_or(|words| !words.is_empty()))
            };
            (has("command") || has("library")).then_some(1)
        };
        let has_measured_size = child.kind == Kind::QuboSolver
            && !control.is_empty()
            && !control.contains_key("max_variables")
            && own_or_inner(child, table, &is_loaded).is_some();
        if let Removal::Delete(key) = &child.removal {
            let deleted = extended(parent, key);
            let (last, holder) = deleted.split_last()?;
            match value_at_mut(&mut changed, holder)? {
                Value::Array(list) => drop(list.remove(last.parse().ok().filter(|&at| at < list.len())?)),
                other => {
                    other.as_table_mut()?.remove(*last)?;
                    // A table is laid over the old one key by key, unless its type changes.
                    settings.push((outermost.clone(), toml::toml! { type = "" }.into()));
                }
            }
        } else {
            has_assumed_start = child.kind == Kind::Sampler && start_of(child, table).is_none();
            if let Removal::Recast { table, key } = &child.removal {
                let (mut recast, place) = (Value::try_from(table).ok()?, extended(&[], key));
                let (last, holder) = place.split_last()?;
                value_at_mut(&mut recast, holder)?.as_table_mut()?.insert((*last).to_owned(), control.into());
                *value_at_mut(&mut changed, parent)? = recast;
            } else {
                *value_at_mut(&mut changed, path)? = control.into();
            }
        }
        settings.push((outermost, changed.get(path[0])?.clone()));
        let kind = match child.kind {
            Kind::Sampler => "sampler",
            Kind::Refiner => "refiner",
            Kind::QuboSolver => "QUBO solver",
            _ => "component",
        };
        let control = Control {
            of: self.of,
            key: path.join("."),
            component: child.short_name.clone(),
            kind: kind.into(),
            stand_in: words,
            has_assumed_start,
            has_measured_reads,
            has_measured_size,
        };
        // A loaded plugin also goes by its script, library or function, with or without an ending.
        let words = child
            .label
            .split(' ')
            .flat_map(|word| [Some(word), Path::new(word).file_stem().and_then(OsStr::to_str)]);
        let names = words.flatten().chain([&*control.component, &control.key]).map(str::to_owned).collect();
        Some(Omission { control, names, suffix, settings })
    }
}

/// What takes a component's place.
struct StandIn {
    /// Empty if the component is deleted.
    table: Table,
    words: String,
    suffix: &'static str,
}

/// There are none for a sampler or refiner that is a control itself, or for a kind that has none.
fn stand_ins(child: &Child, table: &Value) -> Vec<StandIn> {
    let only = |table: Table, words: &str| vec![StandIn { table, words: words.to_owned(), suffix: "" }];
    let control = child.kind.control().unwrap_or_default();
    match (&child.removal, child.kind) {
        (Removal::Never, _) => Vec::new(),
        (Removal::Delete(_), _) => only(Table::new(), "nothing"),
        (_, Kind::Sampler | Kind::Refiner) if child.name == control => Vec::new(),
        (_, Kind::Sampler) => {
            // Where the start is not known, the best one is assumed, so that no sampler is flattered.
            let start = start_of(child, table).unwrap_or("tuned");
            only(toml::toml! { type = control start = start }, &format!("its {start} start"))
        }
        (_, Kind::Refiner) => only(toml::toml! { type = control }, "nothing"),
        (_, Kind::QuboSolver) => {
            // Each gets the same windows, and as many samples of each.
            let option = |key: &str, table: &Value| option_of(table, key)?.as_integer();
            let stated = |solver: &Child| solver.reads.map(|reads| reads.min(MOST_READS as u64) as i64);
            let reads_of = |solver: &Child, table: &Value| stated(solver).or_else(|| option("reads", table));
            let reads = own_or_inner(child, table, &reads_of).map(|reads| reads.clamp(1, MOST_READS));
            let max_variables = own_or_inner(child, table, &|_, table| option("max_variables", table));
            let control = |SolverControl { solver, start, words, suffix, .. }| {
                let options = [
                    ("reads", reads.map(Value::from)),
                    ("max_variables", max_variables.map(Value::from)),
                    ("start", start.map(Value::from)),
                ];
                let mut table = toml::toml! { type = solver };
                table.extend(options.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))));
                StandIn { table, words: words.to_owned(), suffix }
            };
            SOLVER_CONTROLS.map(control).into()
        }
        _ => Vec::new(),
    }
}

/// A sampler's own, or else the best of those of the samplers that it holds.
fn start_of(sampler: &Child, table: &Value) -> Option<&'static str> {
    let stated = option_of(table, "start").and_then(Value::as_str);
    STARTS.into_iter().find(|&start| stated == Some(start)).or_else(|| {
        let held = sampler.children.iter().filter(|child| child.kind == Kind::Sampler);
        let starts: Vec<&str> = held
            .map(|child| start_of(child, value_at(table, &extended(&[], &child.key))?))
            .collect::<Option<_>>()?;
        STARTS.into_iter().rfind(|start| starts.contains(start))
    })
}

/// A `count` of a QUBO solver, or else of a solver that it holds.
fn own_or_inner(solver: &Child, table: &Value, count: &dyn Fn(&Child, &Value) -> Option<i64>) -> Option<i64> {
    let inner = |child: &Child| own_or_inner(child, value_at(table, &extended(&[], &child.key))?, count);
    count(solver, table).or_else(|| solver.children.iter().find_map(inner))
}

/// An option of a component, also where it stands for a loaded plugin and has that one's options in a table.
fn option_of<'a>(component: &'a Value, key: &str) -> Option<&'a Value> {
    let mut own_tables = component.as_table()?.values().filter(|value| value.get("type").is_none());
    component.get(key).or_else(|| own_tables.find_map(|table| table.get(key)))
}

fn extended<'a>(path: &[&'a str], key: &'a str) -> Vec<&'a str> {
    path.iter().copied().chain(key.split('.')).collect()
}

fn value_at<'a>(root: &'a Value, path: &[&str]) -> Option<&'a Value> {
    path.iter().try_fold(root, |value, &key| match key.parse::<usize>() {
        Ok(index) => value.get(index),
        Err(_) => value.get(key),
    })
}

fn value_at_mut<'a>(root: &'a mut Value, path: &[&str]) -> Option<&'a mut Value> {
    path.iter().try_fold(root, |value, &key| match key.parse::<usize>() {
        Ok(index) => value.get_mut(index),
        Err(_) => value.get_mut(key),
    })
}
