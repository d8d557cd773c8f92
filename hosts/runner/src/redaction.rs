//! What a run's record leaves out, since it may be published.

use std::path::PathBuf;

use bittp_report::{Secrets, without_paths};
use bittp_run::{Ending, RunRecord};
use serde_json::Value;

/// A study sets this variable to its file's folder. Paths in the record then start from there, or are cut to their last part.
pub const STUDY_FOLDER_VARIABLE: &str = "BITTP_STUDY_FOLDER";

/// Takes the secrets out of the config, and out of all that components have said.
pub fn redact(record: &mut RunRecord) {
    let (mut secrets, folder) =
        (Secrets::of(&record.config), std::env::var_os(STUDY_FOLDER_VARIABLE).map(PathBuf::from));
    secrets.extend(Secrets::of_environment());
    let shortened =
        |text: &str| folder.as_ref().map_or_else(|| text.to_owned(), |folder| without_paths(text, &[folder]));
    secrets.hide_in_config(&mut record.config, &shortened);
    let hidden = |text: &str| shortened(&secrets.hidden_in(text));
    let mut texts = Vec::from_iter(&mut record.notes);
    if let Ending::Failed { message } | Ending::Stopped { message } = &mut record.ending {
        texts.push(message);
    }
    for component in &mut record.components {
        component.tallies = component.tallies.iter().map(|(what, &tally)| (hidden(what), tally)).collect();
        texts.extend(component.within.iter_mut().chain([&mut component.name]));
    }
    texts.into_iter().for_each(|text| *text = hidden(text));
}

/// A config of a record, as TOML that `solve` takes.
pub fn as_toml(config: Value) -> Result<String, toml::ser::Error> {
    toml::to_string(&without_nulls(config))
}

fn without_nulls(value: Value) -> Value {
    match value {
        Value::Array(values) => values.into_iter().map(without_nulls).collect(),
        Value::Object(table) => table
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key, without_nulls(value)))
            .collect(),
        other => other,
    }
}
