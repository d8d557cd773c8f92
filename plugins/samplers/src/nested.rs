//! What the samplers that hold others have in common.

use bittp_core::plugin::Estimate;
use bittp_core::prelude::*;
use serde::Serialize;

/// Sets the option `key`, if `sampler` has it. It may be any sampler, so its options are reached as a config reaches them.
pub fn set_option(sampler: &mut Box<dyn Sampler>, key: &str, value: impl Serialize) -> Result<(), Refusal> {
    let mut options = serde_json::json!(sampler);
    if let Some(own) = options.get_mut(key) {
        *own = serde_json::json!(value);
        let refuse = |error: serde_json::Error| Refusal::new(key, error.to_string(), "set it here instead");
        *sampler = serde_json::from_value(options).map_err(refuse)?;
    }
    Ok(())
}

/// The remote work of several samplers together. The least of their caps on charges holds for all.
pub fn total(estimates: impl Iterator<Item = Estimate>) -> Option<Estimate> {
    estimates.reduce(|a, b| {
        let mut both = a.and(b);
        both.charge_cap_secs = a.charge_cap_secs.min(b.charge_cap_secs);
        both
    })
}
