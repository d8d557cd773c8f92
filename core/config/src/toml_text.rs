//! TOML as people write it, within a limit on its depth.

use bittp_files::InputError;
use toml::de::{DeTable, DeValue, Error};
use toml::{Spanned, Table, Value};

/// Each part of a dotted key counts, and each table or list. Whatever reads a config recurses that deep.
const MOST_LEVELS: usize = 64;
/// What the parser says at its own limit, which holds for each key alone and for the brackets alone.
const PARSERS_LIMIT: &str = "recurs";
const FILE_ENDINGS: [&str; 10] = [".ttp", ".gz", ".toml", ".py", ".f", ".x", ".csv", ".dll", ".exe", ".txt"];
const BACKSLASH_FIX: &str = r"in double quotes `\` begins an escape, so write a path with `/`, or in single quotes as in 'C:\data\six.ttp'";

/// Parses a config or a study, which errors call `source_name`.
pub fn parse_toml(source_name: &str, text: &str) -> Result<Table, InputError> {
    parse_with_spans(source_name, text)?;
    text.parse().map_err(|error| malformed(source_name, text, &error))
}

pub(crate) fn parse_with_spans<'a>(source_name: &str, text: &'a str) -> Result<DeTable<'a>, InputError> {
    let table = DeTable::parse(text).map_err(|error| malformed(source_name, text, &error))?.into_inner();
    match table.values().find_map(|value| first_fault(source_name, text, value, 1)) {
        Some((error, offset)) => Err(error.at_line(line_at(text, offset))),
        None => Ok(table),
    }
}

/// The value of a key of so many `levels`. It is TOML, or else plain text.
pub(crate) fn parse_value(source_name: &str, text: &str, levels: usize) -> Result<Value, InputError> {
    match DeValue::parse(text) {
        _ if levels > MOST_LEVELS => return Err(too_deep(source_name)),
        Ok(value) => {
            first_fault(source_name, text, &value, levels).map_or(Ok(()), |(error, _)| Err(error))?
        }
        Err(error) if error.message().contains(PARSERS_LIMIT) => return Err(too_deep(source_name)),
        Err(error) if text.starts_with(['"', '[', '{']) && is_in_an_escape(text, &error) => {
            return Err(InputError::new(source_name, error.message(), BACKSLASH_FIX));
        }
        Err(_) => {}
    }
    Ok(text.parse().unwrap_or_else(|_| Value::String(text.to_owned())))
}

/// A number that JSON cannot hold becomes text.
pub(crate) fn as_json(value: Value) -> serde_json::Value {
    match value {
        Value::Float(number) if !number.is_finite() => number.to_string().into(),
        Value::Array(entries) => entries.into_iter().map(as_json).collect(),
        Value::Table(table) => table.into_iter().map(|(key, value)| (key, as_json(value))).collect(),
        plain => serde_json::json!(plain),
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

fn too_deep(source_name: &str) -> InputError {
    // An argument names itself, and may be huge.
    let name = source_name.char_indices().nth(200).map(|(end, _)| format!("{}…", &source_name[..end]));
    let cause = format!("keys, tables and lists are nested more than {MOST_LEVELS} deep");
    InputError::new(name.as_deref().unwrap_or(source_name), cause, "use fewer dotted parts and brackets")
}

fn malformed(source_name: &str, text: &str, error: &Error) -> InputError {
    let is_too_deep = |error: &Error| error.message().contains(PARSERS_LIMIT);
    let fix = match is_in_an_escape(text, error) {
        true => BACKSLASH_FIX,
        false => "write valid TOML: `key = value` lines under `[table]` headings, with text in quotes",
    };
    // The parser gives no place for a key that is too long.
    let line = error.span().map(|span| line_at(text, span.start)).or_else(|| {
        text.lines()
            .position(|line| DeTable::parse(line).is_err_and(|error| is_too_deep(&error)))
            .map(|at| at + 1)
    });
    let error = if is_too_deep(error) {
        too_deep(source_name)
    } else {
        InputError::new(source_name, error.message(), fix)
    };
    error.at_line(line.unwrap_or(1))
}

/// Whether a `\` follows a `"` on the error's line. One at the end of a path hides the closing quote, and the error comes later.
fn is_in_an_escape(text: &str, error: &Error) -> bool {
    let line = error.span().and_then(|span| text.lines().nth(line_at(text, span.start) - 1));
    let words = ["escape", "unicode", "hex", "string"];
    line.and_then(|line| line.split_once('"')).is_some_and(|(_, rest)| {
        rest.contains("\\\"")
            || rest.contains('\\') && words.iter().any(|word| error.message().contains(word))
    })
}

/// With its offset in `text`.
fn first_fault(
    source_name: &str,
    text: &str,
    value: &Spanned<DeValue>,
    level: usize,
) -> Option<(InputError, usize)> {
    let within = |inner| first_fault(source_name, text, inner, level + 1);
    match value.get_ref() {
        _ if level > MOST_LEVELS => Some((too_deep(source_name), value.span().start)),
        DeValue::Table(table) => table.values().find_map(within),
        DeValue::Array(array) => array.iter().find_map(within),
        DeValue::String(read) if is_a_garbled_path(read, text.get(value.span())?) => {
            let cause =
                format!("the path {} is read with a tab, a line break or the like", &text[value.span()]);
            Some((InputError::new(source_name, cause, BACKSLASH_FIX), value.span().start))
        }
        _ => None,
    }
}

/// `"data\new.ttp"` is valid TOML, and names no file.
fn is_a_garbled_path(read: &str, written: &str) -> bool {
    let has_a_drive = written.get(2..4) == Some(r":\");
    written.contains('\\')
        && !written.contains('\n')
        && read.contains(char::is_control)
        && (has_a_drive || FILE_ENDINGS.iter().any(|ending| read.ends_with(ending)))
}
