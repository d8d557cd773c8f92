//! The range of each option that is a number. A component states it once, in its `check`, and is asked for it here with a value far outside.

use serde_json::{Map, Value, json};

use super::any::AnyComponent;
use crate::plugin::{ComponentInfo, DuplicateName, Kind, OptionInfo, Plan, catalogue};

/// The [`catalogue`], with the range of each option that its component checks by [`unless_within`](crate::plugin::Refusal::unless_within).
pub fn catalogue_with_ranges() -> Result<Vec<ComponentInfo>, DuplicateName> {
    let mut components = catalogue()?;
    for ComponentInfo { kind, name, options, .. } in &mut components {
        fill_in(options, &[], *kind, name);
    }
    Ok(components)
}

/// `outer` are the keys that lead to `options`.
fn fill_in(options: &mut [OptionInfo], outer: &[&str], kind: Kind, name: &str) {
    for option in options {
        let mut path = [outer, &[option.name.as_str()]].concat();
        let number_type = option.entry_type.as_deref().unwrap_or(&option.type_name);
        let is_whole = number_type == "integer";
        if is_whole || number_type == "number" {
            let probes =
                if is_whole { vec![json!(u32::MAX), json!(u16::MAX), json!(0)] } else { vec![json!(-1e300)] };
            let mut probes = probes
                .into_iter()
                .map(|probe| if option.entry_type.is_some() { json!([probe, probe]) } else { probe });
            let range = probes.find_map(|probe| refused_range(kind, name, &path, probe));
            option.range =
                range.map(|ends| ends.map(|end| if is_whole { json!(end as i64) } else { json!(end) }));
        }
        path.extend(option.entry_type.as_ref().map(|_| "0"));
        fill_in(&mut option.options, &path, kind, name);
    }
}

fn refused_range(kind: Kind, name: &str, path: &[&str], probe: Value) -> Option<[f64; 2]> {
    let value = path[1..]
        .iter()
        .rev()
        .fold(probe, |inner, &key| if key == "0" { json!([inner]) } else { json!({ key: inner }) });
    let component =
        AnyComponent::configured(kind, name, Map::from_iter([(path[0].to_owned(), value)])).ok()?;
    component.check(&Plan::default()).err().filter(|refusal| refusal.key == path.join("."))?.range
}
