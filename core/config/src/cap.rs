//! `max_charge_secs` in the layers of a config. It is the cap of the whole run, in whichever component's table it is written.

use bittp_core::plugin::catalogue;
use toml::{Table, Value};

pub(crate) const KEY: &str = "max_charge_secs";
/// Their keys belong to a loaded plugin.
pub(crate) const FOREIGN_TABLES: [&str; 2] = ["options", "dimod_arguments"];

/// The cap that one layer sets: that at its top, or else the least in its components.
pub(crate) fn named_in(layer: &Table) -> Option<&Value> {
    // Whatever is no number comes first, to be refused.
    let secs =
        |value: &Value| value.as_float().or(value.as_integer().map(|secs| secs as f64)).unwrap_or(f64::MIN);
    let inner = layer.iter().filter(|(key, _)| !FOREIGN_TABLES.contains(&key.as_str()));
    let tables =
        inner.flat_map(|(_, value)| value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice));
    let caps = tables.filter_map(|value| named_in(value.as_table()?));
    layer.get(KEY).or(caps.min_by(|a, b| secs(a).total_cmp(&secs(b))))
}

/// Takes the key out of the components that have no such option.
pub(crate) fn remove_from_others(value: &mut Value) {
    match value {
        Value::Array(array) => array.iter_mut().for_each(remove_from_others),
        Value::Table(table) => {
            if let Some(name) = table.get("type").and_then(Value::as_str).filter(|_| table.contains_key(KEY))
            {
                let namesakes =
                    catalogue().unwrap_or_default().into_iter().filter(|known| known.name == name);
                if !namesakes.flat_map(|known| known.options).any(|option| option.name == KEY) {
                    table.remove(KEY);
                }
            }
            let inner = table.iter_mut().filter(|(key, _)| !FOREIGN_TABLES.contains(&key.as_str()));
            inner.for_each(|(_, value)| remove_from_others(value));
        }
        _ => {}
    }
}
