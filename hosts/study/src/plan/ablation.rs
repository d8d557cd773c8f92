//! A contender's controls: the same runs, each with one component taken away.

use bittp_core::files::InputError;
use bittp_core::plugin::{self, Child, Kind};
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::contender::Variant;
use super::recipe::{Setup, budget_setting};

/// From the least work done to the most.
const STARTS: [&str; 3] = ["random", "plain", "tuned"];

/// What a control stands for.
#[derive(Clone, Serialize, Deserialize)]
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
}

/// A component, and the keys of the config that take it away.
struct Removal {
    control: Control,
    settings: Vec<(String, Value)>,
}

/// The controls of `variant`, which is contender number `of`.
pub fn controls<'a>(variant: &Variant<'a>, of: usize) -> Result<Vec<(Variant<'a>, Control)>, InputError> {
    let config =
        Setup::new(variant, Vec::from_iter(variant.budget.and_then(budget_setting)))?.layers.build(None)?;
    let unwritable = |error: toml::ser::Error| variant.place.error(error.to_string(), "remove `ablate`");
    let mut ablation =
        Ablation { of, config: &Value::try_from(&config).map_err(unwritable)?, removals: Vec::new() };
    let mut components = config.components();
    if config.scalarizer.typetag_name() == "once" {
        // In its one call a control finds one point, and any algorithm would seem to add the whole front.
        components
            .iter_mut()
            .filter(|one| one.kind == Kind::Sampler)
            .for_each(|one| one.removal = plugin::Removal::Never);
    }
    ablation.reach(&[], &components);
    let removals = ablation.removals;

    let name = |index: usize| {
        let (Control { component, kind, .. }, all) =
            (&removals[index].control, removals.iter().map(|one| &one.control));
        let namesakes: Vec<usize> =
            (0..).zip(all).filter(|(_, other)| other.component == *component).map(|(at, _)| at).collect();
        match namesakes.iter().position(|&at| at == index).filter(|_| namesakes.len() > 1) {
            Some(rank) => {
                format!("{} without {component} ({kind}, {} of {})", variant.name, rank + 1, namesakes.len())
            }
            None => format!("{} without {component}", variant.name),
        }
    };
    let control = |(index, Removal { control, settings }): (usize, &Removal)| {
        let settings = [&variant.settings[..], settings].concat();
        (Variant { name: name(index), settings, is_ablated: false, ..variant.clone() }, control.clone())
    };
    Ok(removals.iter().enumerate().map(control).collect())
}

struct Ablation<'a> {
    of: usize,
    config: &'a Value,
    removals: Vec<Removal>,
}

impl Ablation<'_> {
    /// Adds the removals of `children`, whose parent lies at `parent` in the config, and of all that they hold.
    fn reach(&mut self, parent: &[&str], children: &[Child]) {
        for child in children {
            let path = extended(parent, &child.key);
            self.removals.extend(self.removal(child, parent, &path));
            self.reach(&path, &child.children);
        }
    }

    /// None for a component that is a control itself, or of a kind that has none.
    fn removal(&self, child: &Child, parent: &[&str], path: &[&str]) -> Option<Removal> {
        let (table, mut changed) = (value_at(self.config, path)?, self.config.clone());
        let (mut stand_in, mut has_assumed_start, mut settings) = ("nothing".to_owned(), false, Vec::new());
        let outermost = path[0].to_owned();
        if child.removal == plugin::Removal::Never {
            return None;
        } else if let plugin::Removal::Delete(key) = &child.removal {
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
            let control;
            (control, stand_in) = control_for(child, table)?;
            has_assumed_start = child.kind == Kind::Sampler && start_of(child, table).is_none();
            if let plugin::Removal::Recast { table, key } = &child.removal {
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
            component: name_of(child),
            kind: kind.into(),
            stand_in,
            has_assumed_start,
        };
        Some(Removal { control, settings })
    }
}

/// The table of the control that stands in for a component, and that in words.
fn control_for(child: &Child, table: &Value) -> Option<(Table, String)> {
    match (child.kind, child.name.as_str()) {
        (Kind::Sampler | Kind::Refiner, "none") | (Kind::QuboSolver, "random") => None,
        (Kind::Sampler, _) => {
            // Where the start is not known, the best one is assumed, so that no sampler is flattered.
            let start = start_of(child, table).unwrap_or("tuned");
            Some((toml::toml! { type = "none" start = start }, format!("its {start} start")))
        }
        (Kind::Refiner, _) => Some((toml::toml! { type = "none" }, "nothing".into())),
        (Kind::QuboSolver, _) => {
            // It gets the same windows, and as many samples of each.
            let mut random = toml::toml! { type = "random" };
            for key in ["reads", "max_variables"] {
                random.extend(count_of(key, child, table).map(|count| (key.into(), count.into())));
            }
            Some((random, "random bits".into()))
        }
        _ => None,
    }
}

/// Its `type`, which for a Python function says nothing. Its label is `module:name`.
fn name_of(child: &Child) -> String {
    let function = child.label.rsplit([':', '.']).next().filter(|_| child.name == "python");
    function.unwrap_or(&child.name).to_owned()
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

/// A QUBO solver's own, or else that of a solver that it holds.
fn count_of(key: &str, solver: &Child, table: &Value) -> Option<i64> {
    let held = |child: &Child| count_of(key, child, value_at(table, &extended(&[], &child.key))?);
    option_of(table, key).and_then(Value::as_integer).or_else(|| solver.children.iter().find_map(held))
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
