//! The paths and secrets of a job array. Its files lie in the study's folder, which may be published, and so have only marks for them.

use std::path::Path;

use bittp_report::{Secrets, without_paths};
use serde_json::Value;

/// The job's script sets it from an argument, since many sites pass on no environment.
pub const PATHS_VARIABLE: &str = "BITTP_PATHS";
/// Other users can see a job's arguments, so this one comes from the environment of `sbatch`.
pub const SECRETS_VARIABLE: &str = "BITTP_SECRETS";

#[derive(Default)]
pub struct Private {
    pub paths: Vec<String>,
    /// The secrets, and the words of commands that hold one.
    pub secrets: Vec<String>,
}

/// No path or argument can hold a NUL.
fn mark(kind: char, index: usize) -> String {
    format!("\0{kind}{index}#")
}

fn mark_for(text: &str, kind: char, list: &mut Vec<String>) -> String {
    let index = list.iter().position(|known| known == text).unwrap_or(list.len());
    list.extend((index == list.len()).then(|| text.to_owned()));
    mark(kind, index)
}

fn change_strings(value: &mut Value, change: &mut dyn FnMut(&str) -> String) {
    match value {
        Value::String(text) => *text = change(text),
        Value::Array(values) => values.iter_mut().for_each(|inner| change_strings(inner, change)),
        Value::Object(table) => table.values_mut().for_each(|inner| change_strings(inner, change)),
        _ => {}
    }
}

impl Private {
    pub fn of_environment() -> Self {
        let read = |name| {
            std::env::var(name).ok().and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default()
        };
        Self { paths: read(PATHS_VARIABLE), secrets: read(SECRETS_VARIABLE) }
    }

    /// Puts marks into a task's file.
    pub fn take_from(&mut self, file: &mut Value, secrets: &Secrets) {
        let values = secrets.values();
        values.iter().for_each(|value| _ = mark_for(value, 's', &mut self.secrets));
        change_strings(&mut file["task"]["command"], &mut |word| {
            let is_within =
                |value: &&str| word == *value || word.starts_with("--set=") && word.contains(value);
            let is_secret = values.iter().any(is_within) || secrets.hidden_in(word) != word;
            if is_secret { mark_for(word, 's', &mut self.secrets) } else { word.to_owned() }
        });
        change_strings(file, &mut |text| {
            // Many instances share a folder, and a job's arguments must stay short.
            let folder =
                Path::new(text).parent().filter(|folder| folder.is_absolute()).and_then(Path::to_str);
            let private = folder.unwrap_or(text);
            match without_paths(text, &[]) == text {
                true => text.to_owned(),
                false => mark_for(private, 'p', &mut self.paths) + &text[private.len()..],
            }
        });
    }

    /// Takes them out again.
    pub fn put_into(&self, file: &mut Value) -> Result<(), String> {
        let mut lacking = None;
        change_strings(file, &mut |text| {
            let known = [('p', &self.paths), ('s', &self.secrets)].into_iter().flat_map(|(kind, list)| {
                list.iter().enumerate().map(move |(index, value)| (mark(kind, index), value))
            });
            let whole = known.fold(text.to_owned(), |text, (mark, value)| text.replace(&mark, value));
            lacking = lacking.or([("\0p", PATHS_VARIABLE), ("\0s", SECRETS_VARIABLE)]
                .into_iter()
                .find(|(start, _)| whole.contains(start)));
            whole
        });
        lacking.map_or(Ok(()), |(_, name)| {
            Err(format!("the variable {name} has not reached this task\n  fix: submit it with `bittp compare`, and add {name} to any --export in the study's [slurm] options"))
        })
    }
}
