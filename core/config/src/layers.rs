//! Presets, files and command-line settings laid over one another, each key remembering where it was written.

use std::path::{Path, PathBuf};

use bittp_core::plugin::host::{AnyComponent, check_ranges, dotted, explain, is_an_unknown_key};
use bittp_core::plugin::{Kind, Refusal};
use bittp_core::problem::Instance;
use bittp_files::{InputError, read_text};
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Table, Value};

use super::migration::migrate;
use super::toml_text::{as_json, parse_toml, parse_value, parse_with_spans};
use super::{Config, cap};

type ParseError = serde_path_to_error::Error<toml::de::Error>;

/// A config in the making. Later layers win, key by key.
///
/// A layer that changes a component's `type` discards that component's earlier options, an array replaces the
/// earlier array, and a budget replaces the earlier one whole. `max_charge_secs` is the cap of the whole run wherever it is
/// written, and is never discarded.
#[derive(Clone, Debug, Default)]
pub struct ConfigLayers {
    merged: Table,
    origins: Vec<Origin>,
    folder: Option<PathBuf>,
    /// The cap on charges of the last layer that has one.
    cap: Option<Value>,
    /// The first unknown key in an earlier layer. A later one may have dropped it, and it is still a mistake.
    unknown_key: Option<InputError>,
    /// The preset that the first layers make up.
    preset: Option<&'static str>,
}

/// Names the preset that a config begins from. A host lays that first.
const PRESET_KEY: &str = "preset";

#[derive(Clone, Debug)]
struct Origin {
    key: String,
    source_name: String,
    line: Option<usize>,
    is_preset: bool,
}

impl ConfigLayers {
    /// Says that the layers so far are the preset `name`, which a later one may then name as its `preset`.
    #[doc(hidden)]
    pub fn as_preset(mut self, name: &'static str) -> Self {
        self.origins.iter_mut().for_each(|origin| origin.is_preset = true);
        Self { preset: Some(name), ..self }
    }

    /// The name that [`Self::as_preset`] was given.
    #[doc(hidden)]
    pub fn preset(&self) -> Option<&'static str> {
        self.preset
    }

    /// Whether a layer above the preset has written `key`.
    #[doc(hidden)]
    pub fn changes(&self, key: &str) -> bool {
        let path: Vec<&str> = key.split('.').collect();
        let is_by_user = |origin: &Origin| !origin.is_preset && is_within(key, &origin.key);
        let latest = self
            .origins
            .iter()
            .rfind(|origin| origin.key == key || origin.line.is_none() && is_within(key, &origin.key));
        value_at(&self.merged, &path).is_some() && latest.is_some_and(is_by_user)
    }

    /// Adds the TOML file at `path`.
    pub fn file(mut self, path: &Path) -> Result<Self, InputError> {
        self.folder = path.parent().map(Path::to_owned);
        self.text(&path.display().to_string(), &read_text(path)?)
    }

    /// Makes paths relative to `folder`, as a file in it would.
    pub fn in_folder(mut self, folder: &Path) -> Self {
        self.folder = Some(folder.to_owned());
        self
    }

    /// Adds TOML text, which errors call `source_name`.
    pub fn text(mut self, source_name: &str, text: &str) -> Result<Self, InputError> {
        let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
        let line_at = |offset: usize| 1 + line_ends.partition_point(|&end| end < offset);
        self.remember_unknown_key();
        let mut offsets = Vec::new();
        table_offsets("", &parse_with_spans(source_name, text)?, &mut offsets);
        let origin = |(key, offset)| Origin {
            key,
            source_name: source_name.to_owned(),
            line: Some(line_at(offset)),
            is_preset: false,
        };
        self.origins.extend(offsets.into_iter().map(origin));
        let mut layer = parse_toml(source_name, text)?;
        layer.remove(PRESET_KEY).map_or(Ok(()), |name| self.check_preset(&name))?;
        self.take_cap(&layer);
        let may_be_old = layer.get("version").is_none_or(|version| version.as_integer() == Some(1));
        merge(&mut self.merged, layer);
        if may_be_old {
            self.migrate();
        }
        Ok(self)
    }

    /// Adds `KEY=VALUE`, such as `refiners.0.type=lea`. The value is TOML, or else plain text. Errors call it
    /// `source_name`.
    pub fn set(mut self, source_name: &str, assignment: &str) -> Result<Self, InputError> {
        let wrong = |cause: String| {
            InputError::new(source_name, cause, "write a key, `=` and a value, as in `sampler.type=tabu`")
        };
        let (key, text) = assignment.split_once('=').ok_or_else(|| wrong("there is no `=`".into()))?;
        let (key, text) = (dotted(key.trim()), text.trim());
        let path: Vec<&str> = key.split('.').collect();
        let value = parse_value(source_name, text, path.len())?;
        self.remember_unknown_key();
        let layer = Table::from_iter([(path[0].to_owned(), nested(&path[1..], value.clone()))]);
        self.write_out_lists(&path).map_err(wrong)?;
        assign(&mut self.merged, &path, value).map_err(wrong)?;
        self.origins.retain(|origin| !is_within(&origin.key, &key));
        self.origins.push(Origin { key, source_name: source_name.to_owned(), line: None, is_preset: false });
        self.merged.remove(PRESET_KEY).map_or(Ok(()), |name| self.check_preset(&name))?;
        self.take_cap(&layer);
        self.migrate();
        Ok(self)
    }

    /// Builds the config and [checks](Config::check) it.
    pub fn build(&self, instance: Option<&Instance>) -> Result<Config, InputError> {
        self.unknown_key.clone().map_or(Ok(()), Err)?;
        let mut config = self.parse().map_err(|error| self.explained(error))?;
        config.folder.clone_from(&self.folder);
        config.check(instance).map_err(|refusal| self.error(refusal))?;
        // A cap that a component still holds is not written twice, since a stored study knows its runs by their configs.
        if let Some(secs) = config.max_charge_secs.take_if(|_| !self.merged.contains_key(cap::KEY)) {
            config.max_charge_secs = Some(secs).filter(|&secs| secs != config.charge_cap_secs());
        }
        Ok(config)
    }

    /// Checks that the components have what they need from outside the config, such as credentials.
    pub fn check_ready(&self) -> Result<(), InputError> {
        let prepared = self.build(None)?.prepared(None);
        prepared.map(drop).map_err(|refusal| self.error(refusal))
    }

    fn check_preset(&self, named: &Value) -> Result<(), InputError> {
        let cause = match self.preset {
            Some(base) if named.as_str() == Some(base) => return Ok(()),
            Some(base) => format!("{named} comes too late, since the config already begins from `{base}`"),
            None => format!("{named} is a preset of the bittp program, and these layers know none"),
        };
        let fix = "name one preset, either in the config's file or where you start the run";
        Err(self.error(Refusal::new(PRESET_KEY, cause, fix)))
    }

    /// It follows each layer, so that a later one can change what an old key has set. A value keeps the place where it was written.
    fn migrate(&mut self) {
        for (old, new) in migrate(&mut self.merged) {
            let origin = self.origins.iter().rfind(|origin| origin.key == old).or(self.origins.last());
            self.origins.extend(origin.cloned().map(|origin| Origin { key: new, ..origin }));
        }
    }

    /// Call it once the layer's origins are added.
    fn take_cap(&mut self, layer: &Table) {
        let Some(secs) = cap::named_in(layer) else { return };
        self.cap = Some(secs.clone());
        if !layer.contains_key(cap::KEY) {
            self.merged.remove(cap::KEY);
            let origin =
                self.origins.iter().rfind(|origin| origin.key.ends_with(cap::KEY)).or(self.origins.last());
            self.origins.extend(origin.cloned().map(|origin| Origin { key: cap::KEY.to_owned(), ..origin }));
        }
    }

    fn parse(&self) -> Result<Config, ParseError> {
        let mut root = self.merged.clone();
        root.extend(self.cap.clone().map(|secs| (cap::KEY.to_owned(), secs)));
        let mut root = Value::Table(root);
        cap::remove_from_others(&mut root);
        put_types_first(&mut root);
        serde_path_to_error::deserialize(root)
    }

    fn explained(&self, error: ParseError) -> InputError {
        self.error(explain(error.path(), error.inner().message()))
    }

    /// A list that is a component's default is in no layer, and must be before `path` can change one of its entries.
    fn write_out_lists(&mut self, path: &[&str]) -> Result<(), String> {
        for list in (1..path.len()).filter(|&at| path[at].parse::<usize>().is_ok()).map(|at| &path[..at]) {
            if value_at(&self.merged, list).is_none()
                && let Some(whole) = self.parse().ok().and_then(|config| Table::try_from(config).ok())
                && let Some(default) = value_at(&whole, list)
            {
                assign(&mut self.merged, list, default.clone())?;
            }
        }
        Ok(())
    }

    fn remember_unknown_key(&mut self) {
        let found = self.parse().err().filter(|error| is_an_unknown_key(error.inner().message()));
        self.unknown_key = self.unknown_key.take().or(found.map(|error| self.explained(error)));
    }

    /// An error at the place that last wrote `key`, or else the nearest table around it.
    fn error(&self, Refusal { key, cause, fix, .. }: Refusal) -> InputError {
        let key = key.as_str();
        let related =
            self.origins.iter().filter(|origin| is_within(key, &origin.key) || is_within(&origin.key, key));
        let origin = related.max_by_key(|origin| (origin.key == key, origin.key.len().min(key.len())));
        let source_name = origin.map_or("config", |origin| &origin.source_name);
        let error = InputError::new(source_name, format!("{key}: {cause}"), fix);
        match origin.and_then(|origin| origin.line) {
            Some(line) => error.at_line(line),
            None => error,
        }
    }
}

/// One component, from its table in a config.
pub fn component_from_toml(kind: Kind, table: &str) -> Result<AnyComponent, Refusal> {
    let unreadable = |cause: &str| Refusal::new("type", cause, "correct the value");
    let Value::Table(mut table) = parse_value("", table, 1).map_err(|error| unreadable(error.cause()))?
    else {
        return Err(unreadable("it is no table"));
    };
    migrate(&mut table);
    let table = Value::Table(table);
    let mut options = serde_json::json!(table).as_object().cloned().unwrap_or_default();
    check_ranges(kind, &as_json(table))?;
    let name = options.shift_remove("type").unwrap_or_default();
    AnyComponent::configured(kind, name.as_str().unwrap_or_default(), options)
}

fn is_within(key: &str, outer: &str) -> bool {
    key.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn value_at<'a>(table: &'a Table, path: &[&str]) -> Option<&'a Value> {
    path[1..].iter().try_fold(table.get(path[0])?, |value, &key| match key.parse::<usize>() {
        Ok(index) => value.get(index),
        Err(_) => value.get(key),
    })
}

fn table_offsets(prefix: &str, table: &DeTable, offsets: &mut Vec<(String, usize)>) {
    for (key, value) in table {
        value_offsets(format!("{prefix}{}", key.get_ref()), key.span().start, value, offsets);
    }
}

fn value_offsets(key: String, offset: usize, value: &Spanned<DeValue>, offsets: &mut Vec<(String, usize)>) {
    match value.get_ref() {
        DeValue::Table(table) => table_offsets(&format!("{key}."), table, offsets),
        DeValue::Array(array) => {
            for (index, element) in array.iter().enumerate() {
                value_offsets(format!("{key}.{index}"), element.span().start, element, offsets);
            }
        }
        _ => {}
    }
    offsets.push((key, offset));
}

fn merge(lower: &mut Table, upper: Table) {
    let changes_type = upper.get("type").zip(lower.get("type")).is_some_and(|(new, old)| new != old);
    if changes_type {
        lower.clear();
    }
    for (key, value) in upper {
        match (lower.get_mut(&key), value) {
            (Some(Value::Table(old)), Value::Table(new)) if key != "budget" => merge(old, new),
            (_, value) => drop(lower.insert(key, value)),
        }
    }
}

fn nested(path: &[&str], value: Value) -> Value {
    path.iter().rev().fold(value, |inner, key| Value::Table(Table::from_iter([(key.to_string(), inner)])))
}

fn assign(table: &mut Table, path: &[&str], value: Value) -> Result<(), String> {
    if path.contains(&"") {
        return Err("the key has an empty part".into());
    }
    match (table.get_mut(path[0]), &path[1..]) {
        (Some(Value::Array(array)), [index, rest @ ..]) => {
            let (count, name) = (array.len(), path[0]);
            let index = index.parse().ok().filter(|&index: &usize| index <= count);
            let index = index
                .ok_or(format!("`{name}` is a list of {count}, so a number from 0 to {count} must follow"))?;
            if index == count {
                array.push(Table::new().into());
            }
            match &mut array[index] {
                Value::Table(element) if !rest.is_empty() => return assign(element, rest, value),
                element => *element = nested(rest, value),
            }
        }
        (Some(Value::Table(inner)), rest @ [_, _, ..]) => return assign(inner, rest, value),
        (_, rest) => merge(table, Table::from_iter([(path[0].to_owned(), nested(rest, value))])),
    }
    Ok(())
}

/// typetag buffers the keys that come before `type`, and errors in them would lose their path.
fn put_types_first(value: &mut Value) {
    match value {
        Value::Array(array) => array.iter_mut().for_each(put_types_first),
        Value::Table(table) => {
            let mut entries: Vec<(String, Value)> = std::mem::take(table).into_iter().collect();
            entries.sort_by_key(|(key, _)| key != "type");
            entries.iter_mut().for_each(|(_, value)| put_types_first(value));
            table.extend(entries);
        }
        _ => {}
    }
}
