//! Solutions with named fields: the rows of a table, or JSON's objects.

use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::entry::{Entry, List, Route, whole_numbers};
use crate::files::InputError;
use crate::files::numbers::Numbers;
use crate::files::objectives::read_point;
use crate::files::table::{Column, Row, read_rows};
use crate::files::text::{Line, Text};
use crate::problem::Instance;

const TOUR: Column = &["tour", "route", "cities", "path", "permutation"];
const PACKING: Column =
    &["packing", "packing_plan", "picking_plan", "plan", "picked", "picked_items", "items"];
const TIME: Column = &["time", "travel_time", "total_time"];
const PROFIT: Column = &["profit", "total_profit"];

/// A header row or a title.
pub fn is_table(first_line: &str) -> bool {
    first_line.trim_start_matches(['"', ',', ';']).starts_with(char::is_alphabetic)
}

pub fn read_table(text: &mut Text, instance: &Instance) -> Result<Vec<Entry>, InputError> {
    read_rows(text, &[TOUR, PACKING], |row| entry(row, instance))
}

pub fn is_json(first_line: &str) -> bool {
    first_line == "[" || first_line.trim_start_matches(['[', ' ']).starts_with('{')
}

/// A list of objects, one object, an object a line, or an object that holds the list as `solutions`.
pub fn read_json(text: &mut Text, instance: &Instance) -> Result<Vec<Entry>, InputError> {
    let (whole, source_name) = (text.rest()?, text.source_name());
    let fix = r#"write a list of objects such as {"tour": [1, 3, 2], "packing": [0, 1]}"#;
    let mut pending: Vec<&RawValue> = serde_json::Deserializer::from_str(&whole)
        .into_iter()
        .collect::<Result<_, _>>()
        .map_err(|error| {
            InputError::new(source_name, format!("is not valid JSON: {error}"), fix).at_line(error.line())
        })?;
    if let [only] = pending[..] {
        #[derive(serde::Deserialize)]
        struct Wrapper<'a> {
            #[serde(borrow)]
            solutions: Vec<&'a RawValue>,
        }
        let wrapped = |_| serde_json::from_str(only.get()).map(|wrapper: Wrapper| wrapper.solutions);
        pending = serde_json::from_str(only.get()).or_else(wrapped).unwrap_or(pending);
    }

    let (mut numbers, mut number, mut counted_to) = (Numbers::default(), 1, 0);
    let read = |object: &RawValue| {
        let offset = object.get().as_ptr().addr() - whole.as_ptr().addr();
        number += whole[std::mem::replace(&mut counted_to, offset)..offset].matches('\n').count();
        let line = Line { source_name, number, text: "", is_open: false };
        let fields: Map<String, Value> =
            serde_json::from_str(object.get()).map_err(|_| line.error("this is not an object", fix))?;
        let cell = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let cells = fields
            .iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key.as_str(), cell(value)));
        let mut row = Row::new(line, cells, &mut numbers);
        match [TOUR, PACKING].into_iter().find(|column| row.text(column).is_none()) {
            Some(column) => Err(line.error(format!("this object has no `{}`", column[0]), fix)),
            None => entry(&mut row, instance),
        }
    };
    pending.into_iter().map(read).collect()
}

fn entry(row: &mut Row, instance: &Instance) -> Result<Entry, InputError> {
    let (line, cell) = (row.line, |column| row.text(column).unwrap_or_default());
    let inside = |column| cell(column).trim_matches(['[', ']', '(', ')', '{', '}']);
    let route = Route::new(line.number, whole_numbers(&line, inside(TOUR))?, instance);
    let is_bit_string =
        |text: &str| text.len() == instance.items().len() && text.bytes().all(|digit| b"01".contains(&digit));
    let numbers = match inside(PACKING) {
        bits if is_bit_string(bits) => bits.bytes().map(|digit| u32::from(digit - b'0')).collect(),
        list => whole_numbers(&line, list)?,
    };
    let entry = route.loaded(&line, List { numbers, is_bracketed: true }, instance)?;
    let stated = match [TIME, PROFIT].map(|column| cell(column).to_owned()) {
        [time, profit] if time.is_empty() || profit.is_empty() => None,
        [time, profit] => Some(read_point(&line, &time, &profit, row.numbers)?),
    };
    Ok(Entry { stated, ..entry })
}
