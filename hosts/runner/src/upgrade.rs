//! Released keys of a config that have another name today, or whose meaning lies with another component.

use toml::{Table, Value};

const FILLER: &str = "fill-front";
/// Scalarizers' options: each earlier name, with today's.
pub const RENAMED: [(&str, &str); 2] = [("scout_share", "lineage_share"), ("lines", "lineages")];

pub fn upgrade(config: &mut Table) {
    move_fill_front(config);
    // The scalarizers take either name, but not both, and a lower layer may have the other.
    let Some(scalarizer) = config.get_mut("scalarizer").and_then(Value::as_table_mut) else { return };
    if matches!(scalarizer.get("type").and_then(Value::as_str), Some("adaptive" | "renting-ratio")) {
        for (old, new) in RENAMED {
            let value = scalarizer.remove(old);
            scalarizer.extend(value.map(|value| (new.to_owned(), value)));
        }
    }
}

/// `fill_front` of the sampler `memetic` adds the refiner `fill-front` to the run, or takes it away. The key itself goes, so that a
/// later layer can still change the refiners.
fn move_fill_front(config: &mut Table) {
    let Some(is_wanted) = config.get_mut("sampler").and_then(take_fill_front) else { return };
    if let Some(scalarizer) = config.get_mut("scalarizer").and_then(Value::as_table_mut)
        && !is_wanted
        && scalarizer.get("type").and_then(Value::as_str) == Some("adaptive")
    {
        scalarizer.insert("filling_share".into(), 0.0.into());
    }
    let Some(refiners) = config.get_mut("refiners").and_then(Value::as_array_mut) else { return };
    let is_filler = |refiner: &Value| refiner.get("type").and_then(Value::as_str) == Some(FILLER);
    if !is_wanted {
        refiners.retain(|refiner| !is_filler(refiner));
    } else if !refiners.iter().any(is_filler) {
        refiners.push(Table::from_iter([("type".to_owned(), FILLER.into())]).into());
    }
}

/// Whether any `memetic` within `value` is to fill the front, if one of them says.
fn take_fill_front(value: &mut Value) -> Option<bool> {
    match value {
        Value::Table(table) if table.get("type").and_then(Value::as_str) == Some("memetic") => {
            let is_wanted = table.get("fill_front")?.as_bool()?;
            table.remove("fill_front");
            Some(is_wanted)
        }
        Value::Table(table) => table.iter_mut().filter_map(|(_, inner)| take_fill_front(inner)).max(),
        Value::Array(array) => array.iter_mut().filter_map(take_fill_front).max(),
        _ => None,
    }
}
