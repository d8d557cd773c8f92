//! Holding each option to the range that its field declares.

use serde_json::Value;

use super::registry::{KIND_KEY, schema_named};
use super::{Kind, Refusal};

/// Checks the `table` of a component, and those of the components within it. A number that JSON cannot hold is given as text.
pub fn check_ranges(kind: Kind, table: &Value) -> Result<(), Refusal> {
    let schema = table["type"].as_str().and_then(|name| schema_named(kind, name));
    schema.map_or(Ok(()), |schema| check_fields(&schema, table))
}

/// The least and the largest number that a field takes, or that each entry of a list may be.
pub(super) fn range_of(field: &Value) -> Option<[&Value; 2]> {
    let number = field.get("items").unwrap_or(field);
    Some([number.get("minimum")?, number.get("maximum")?])
}

fn check_fields(schema: &Value, table: &Value) -> Result<(), Refusal> {
    let mut fields = schema["properties"].as_object().into_iter().flatten();
    fields.try_for_each(|(key, field)| table.get(key).map_or(Ok(()), |value| check_field(key, field, value)))
}

fn check_field(key: &str, field: &Value, value: &Value) -> Result<(), Refusal> {
    match value {
        Value::Array(entries) => entries.iter().enumerate().try_for_each(|(index, entry)| {
            let key = if entry.is_object() { &format!("{key}.{index}") } else { key };
            check_field(key, &field["items"], entry)
        }),
        Value::Object(_) => match serde_json::from_value(field[KIND_KEY].clone()) {
            Ok(kind) => check_ranges(kind, value),
            Err(_) => check_fields(field, value),
        }
        .map_err(|refusal| refusal.within(key)),
        _ => {
            let number = value.as_f64().or_else(|| value.as_str()?.parse().ok());
            match (number, range_of(field).map(|ends| ends.map(Value::as_f64))) {
                (Some(number), Some([Some(least), Some(most)])) => {
                    Refusal::unless_within(key, number, least..=most)
                }
                _ => Ok(()),
            }
        }
    }
}
