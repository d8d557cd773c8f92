//! A contender's controls: the same runs, each with one component taken away.

use bittp_core::files::InputError;
use toml::{Table, Value};

use super::contender::Variant;
use super::recipe::{Setup, budget_setting};

/// From the least work done to the most.
const STARTS: [&str; 3] = ["random", "plain", "tuned"];

/// What a control stands for.
#[derive(Clone)]
pub struct Control {
    /// The contender that has the component.
    pub of: usize,
    /// The component's `type`.
    pub component: String,
    /// `sampler`, `refiner` or `QUBO solver`.
    pub kind: &'static str,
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
    let config = Table::try_from(config).map_err(unwritable)?;
    let removals = Ablation { of }.removals(&config);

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

struct Ablation {
    of: usize,
}

impl Ablation {
    fn removals(&self, config: &Table) -> Vec<Removal> {
        let (sampler, refiners) =
            (&config["sampler"], config["refiners"].as_array().map_or(&[][..], Vec::as_slice));
        let mut removals = Vec::from_iter(self.without_sampler(sampler));
        for (component, changed) in with_random_solvers(sampler) {
            removals.push(self.removal(&component, "QUBO solver", "random bits".into(), "sampler", changed));
        }
        for (index, refiner) in refiners.iter().enumerate() {
            let others = [&refiners[..index], &refiners[index + 1..]].concat();
            removals.push(self.removal(
                type_of(refiner),
                "refiner",
                "nothing".into(),
                "refiners",
                others.into(),
            ));
        }
        removals
    }

    /// Where the start is not known, the best one is assumed, so that no sampler is flattered.
    fn without_sampler(&self, sampler: &Value) -> Option<Removal> {
        let known = start_of(sampler);
        let start = known.unwrap_or("tuned");
        let control = toml::toml! { type = "none" start = start }.into();
        let mut removal =
            self.removal(type_of(sampler), "sampler", format!("its {start} start"), "sampler", control);
        removal.control.has_assumed_start = known.is_none();
        (type_of(sampler) != "none").then_some(removal)
    }

    fn removal(
        &self,
        component: &str,
        kind: &'static str,
        stand_in: String,
        key: &str,
        value: Value,
    ) -> Removal {
        let control = Control {
            of: self.of,
            component: component.to_owned(),
            kind,
            stand_in,
            has_assumed_start: false,
        };
        Removal { control, settings: vec![(key.to_owned(), value)] }
    }
}

fn type_of(component: &Value) -> &str {
    component.get("type").and_then(Value::as_str).unwrap_or_default()
}

fn members(sampler: &Value) -> impl Iterator<Item = &Value> {
    sampler.get("members").and_then(Value::as_array).into_iter().flatten()
}

/// Its own, that among a plugin's options, or the best of its members'.
fn start_of(sampler: &Value) -> Option<&'static str> {
    let stated = |table: &Value| {
        STARTS.into_iter().find(|&start| table.get("start").and_then(Value::as_str) == Some(start))
    };
    stated(sampler).or_else(|| stated(sampler.get("options")?)).or_else(|| {
        let starts: Vec<&str> = members(sampler).map(start_of).collect::<Option<_>>()?;
        STARTS.into_iter().rfind(|start| starts.contains(start))
    })
}

/// For each QUBO solver within `sampler`: its type, and the sampler with `random` in its place.
fn with_random_solvers(sampler: &Value) -> Vec<(String, Value)> {
    let mut found = Vec::from_iter(with_random_solver(sampler));
    for (index, member) in members(sampler).enumerate() {
        found.extend(with_random_solvers(member).into_iter().map(|(component, changed)| {
            let mut whole = sampler.clone();
            whole["members"][index] = changed;
            (component, whole)
        }));
    }
    found
}

/// It gets the same windows, and as many samples of each.
fn with_random_solver(sampler: &Value) -> Option<(String, Value)> {
    let mut changed = sampler.as_table()?.clone();
    // `qpu-direct` is the `qubo` sampler with its solver's options under another key.
    let (component, solver) = match changed.remove("qpu") {
        Some(options) => (changed.insert("type".into(), "qubo".into()).map(|_| "qpu".to_owned())?, options),
        None => changed.remove("solver").map(|solver| (type_of(&solver).to_owned(), solver))?,
    };
    let mut random = toml::toml! { type = "random" };
    random.extend(solver.get("reads").map(|reads| ("reads".to_owned(), reads.clone())));
    let limits = [solver.get("max_variables"), changed.get("max_variables")].map(|limit| limit?.as_integer());
    changed.extend(limits.into_iter().flatten().min().map(|most| ("max_variables".to_owned(), most.into())));
    changed.insert("solver".into(), random.into());
    (!["random", ""].contains(&component.as_str())).then(|| (component, changed.into()))
}
