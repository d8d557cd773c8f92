//! From a config of version 1 to today's. A config that states no version may be of either.

use bittp_core::plugin::Sampler;
use toml::{Table, Value};

use super::cap::FOREIGN_TABLES;

/// A component's `type`, an option's name in version 1, and its name today.
const RENAMED: [(&str, &str, &str); 2] =
    [("adaptive", "scout_share", "lineage_share"), ("renting-ratio", "lines", "lineages")];
const FILLER: &str = "fill-front";

/// Each key that was rewritten, with one that has taken its value.
pub(crate) type Moves = Vec<(String, String)>;

/// For a whole config, or for a table that holds a component.
pub(crate) fn migrate(config: &mut Table) -> Moves {
    config.retain(|key, value| key != "version" || value.as_integer() != Some(1));
    let mut migration = Migration::default();
    migration.table(config, "");
    if let Some(is_wanted) = migration.fill_front {
        set_filling(config, is_wanted);
    }
    migration.moves
}

#[derive(Default)]
struct Migration {
    moves: Moves,
    /// Whether any sampler `memetic` was to fill the front, if one of them says.
    fill_front: Option<bool>,
}

fn type_of(component: &Value) -> Option<&str> {
    component.get("type")?.as_str()
}

impl Migration {
    fn value(&mut self, value: &mut Value, prefix: &str) {
        match value {
            Value::Table(table) => self.table(table, prefix),
            Value::Array(entries) => {
                for (index, entry) in entries.iter_mut().enumerate() {
                    self.value(entry, &format!("{prefix}{index}."));
                }
            }
            _ => {}
        }
    }

    fn table(&mut self, table: &mut Table, prefix: &str) {
        let name = table.get("type").and_then(Value::as_str).unwrap_or_default().to_owned();
        for (_, old, new) in RENAMED.into_iter().filter(|(owner, ..)| *owner == name) {
            if let Some(value) = table.remove(old) {
                table.insert(new.to_owned(), value);
                self.moves.push((format!("{prefix}{old}"), format!("{prefix}{new}")));
            }
        }
        if name == "memetic" {
            self.memetic(table, prefix);
        }
        for (key, value) in table.iter_mut().filter(|(key, _)| !FOREIGN_TABLES.contains(&key.as_str())) {
            self.value(value, &format!("{prefix}{key}."));
        }
    }

    /// Its options stood for those of its steps. One of the wrong type stays, and is refused.
    fn memetic(&mut self, table: &mut Table, prefix: &str) {
        let mut take = |key, is_sound: fn(&Value) -> bool| {
            table.get(key).is_some_and(is_sound).then(|| table.remove(key))?
        };
        self.fill_front =
            self.fill_front.max(take("fill_front", Value::is_bool).and_then(|flag| flag.as_bool()));
        let moves = take("moves_per_city", Value::is_integer).and_then(|moves| moves.as_integer());
        let is_taken = take("recombine", Value::is_bool).and_then(|flag| flag.as_bool());
        let changes: [(_, _, _, Option<Value>); 4] = [
            ("recombine", "recombine", "probability", is_taken.map(|is_taken| f64::from(is_taken).into())),
            ("reroute_probability", "reroute", "probability", take("reroute_probability", |_| true)),
            (
                "moves_per_city",
                "reroute",
                "sampler.mending_moves_per_city",
                moves.map(|moves| (moves / 2).into()),
            ),
            ("moves_per_city", "annealing", "sampler.moves_per_city", moves.map(Value::from)),
        ];
        for (old, step_type, key, value) in changes {
            let Some(value) = value else { continue };
            let steps = table.entry("steps").or_insert_with(default_steps).as_array_mut();
            for (index, step) in steps.into_iter().flatten().enumerate() {
                if step.get("sampler").and_then(type_of) == Some(step_type) {
                    let (holder, option) =
                        key.split_once('.').map_or((None, key), |(inner, option)| (Some(inner), option));
                    let holder = if let Some(inner) = holder { &mut step[inner] } else { step };
                    holder.as_table_mut().map(|holder| holder.insert(option.to_owned(), value.clone()));
                    self.moves.push((format!("{prefix}{old}"), format!("{prefix}steps.{index}.{key}")));
                }
            }
        }
    }
}

fn default_steps() -> Value {
    let memetic = serde_json::from_value::<Box<dyn Sampler>>(serde_json::json!({ "type": "memetic" })).ok();
    memetic
        .and_then(|memetic| Table::try_from(memetic).ok()?.remove("steps"))
        .unwrap_or(Value::Array(Vec::new()))
}

/// `fill_front` added the refiner `fill-front` to the run, or took it away.
fn set_filling(config: &mut Table, is_wanted: bool) {
    let adaptive = config.get_mut("scalarizer").filter(|scalarizer| type_of(scalarizer) == Some("adaptive"));
    if let Some(Value::Table(scalarizer)) = adaptive.filter(|_| !is_wanted) {
        scalarizer.insert("filling_share".into(), 0.0.into());
    }
    let Some(refiners) = config.get_mut("refiners").and_then(Value::as_array_mut) else { return };
    if !is_wanted {
        refiners.retain(|refiner| type_of(refiner) != Some(FILLER));
    } else if refiners.iter().all(|refiner| type_of(refiner) != Some(FILLER)) {
        refiners.push(toml::toml! { type = FILLER }.into());
    }
}
