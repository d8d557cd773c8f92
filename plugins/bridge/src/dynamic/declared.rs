//! What a library's component has said about itself.

use bittp_core::abi::{Declaration, DeclaredChild, read_text};
use bittp_core::plugin::host::Claims;
use bittp_core::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

#[derive(Clone, Debug, Default)]
pub struct Declared {
    pub claims: Claims,
    pub children: Vec<DeclaredChild>,
    /// With their defaults written out.
    pub options: Option<Map<String, Value>>,
}

impl Declared {
    /// Its texts must be null or C strings.
    pub unsafe fn read(given: &Declaration) -> Result<Self, PluginError> {
        let &Declaration { has_score_ratio, score_ratio, children, options, .. } = given;
        if has_score_ratio && !(0.0..f64::INFINITY).contains(&score_ratio) {
            return Err(format!(
                "it declared the score ratio {score_ratio}, which must be finite and 0 or more"
            )
            .into());
        }
        // SAFETY: the caller vouches for them.
        let (children, options) = unsafe { (read_text(children), read_text(options)) };
        let mut options: Option<Map<String, Value>> = parse(&options, "options")?;
        options.iter_mut().for_each(drop_nulls);
        Ok(Self { claims: given.claims(), children: parse(&children, "children")?, options })
    }
}

fn parse<T: DeserializeOwned + Default>(json: &str, what: &str) -> Result<T, String> {
    if json.is_empty() {
        return Ok(T::default());
    }
    serde_json::from_str(json).map_err(|error| format!("it declared false `{what}`: {error}"))
}

/// A config has no null, and leaves such a key out.
pub fn drop_nulls(table: &mut Map<String, Value>) {
    fn within(value: &mut Value) {
        match value {
            Value::Object(table) => drop_nulls(table),
            Value::Array(values) => values.iter_mut().for_each(within),
            _ => {}
        }
    }
    table.retain(|_, value| !value.is_null());
    table.values_mut().for_each(within);
}
