//! Solutions in JSON: objects with a tour and a packing, wherever they lie.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::entry::{Entry, List, PendingTour};
use super::item_objects;
use super::records::{self, BRACKETS};
use crate::names::{Named, PACKING, SCORE, TOUR, is_one_of, plain};
use crate::prelude::*;
use crate::stated::Stated;

const FIX: &str = r#"write a list of objects such as {"tour": [1, 3, 2], "packing": [0, 1]}"#;
const DEEPEST: usize = 8;
/// What lies under a key with one of these words is not about the solution beside it.
const OF_OTHERS: [&str; 12] = [
    "instance",
    "problem",
    "known",
    "reference",
    "baseline",
    "initial",
    "start",
    "previous",
    "bound",
    "config",
    "param",
    "setting",
];
const CITY: Column = &["city", "city_id", "city_index", "node", "node_id", "id", "index"];

pub fn is_json(first_line: &str) -> bool {
    first_line == "[" || first_line.trim_start_matches(['[', ' ']).starts_with('{')
}

pub fn read(text: &mut Text, instance: &Instance) -> Result<Vec<Entry>> {
    let (whole, source_name) = (text.rest()?, text.source_name());
    let values: Vec<&RawValue> = serde_json::Deserializer::from_str(&whole)
        .into_iter()
        .collect::<Result<_, _>>()
        .map_err(|error| {
            InputError::new(source_name, format!("is not valid JSON: {error}"), FIX).at_line(error.line())
        })?;
    let line_ends = memchr::memchr_iter(b'\n', whole.as_bytes()).collect();
    let mut reader = Reader { whole: &whole, source_name, line_ends, instance, numbers: Numbers::default() };
    let values: Vec<&str> = values.into_iter().map(RawValue::get).collect();
    let values = match values[..] {
        [only] => elements(only).unwrap_or(values),
        _ => values,
    };
    reader.in_list(&values, 0, true)
}

/// In the order of the file, and without those that are null. Values keep their text, and so their digits.
fn members(value: &str) -> Option<Named<'_>> {
    let members: BTreeMap<String, &RawValue> = serde_json::from_str(value).ok()?;
    let mut members: Vec<_> = members.into_iter().map(|(key, value)| (plain(&key), value.get())).collect();
    members.retain(|(_, value)| *value != "null");
    members.sort_by_key(|(_, value)| value.as_ptr());
    Some(Named(members))
}

fn elements(value: &str) -> Option<Vec<&str>> {
    Some(serde_json::from_str::<Vec<&RawValue>>(value).ok()?.into_iter().map(RawValue::get).collect())
}

/// The elements of a list that starts with an object.
fn objects(value: &str) -> Option<Vec<&str>> {
    value.strip_prefix('[').filter(|rest| rest.trim_start().starts_with('{')).and_then(|_| elements(value))
}

fn unquoted(value: &str) -> String {
    serde_json::from_str(value).unwrap_or_else(|_| value.to_owned())
}

/// The tour or the packing, which may have an object of its own, as in `"tour": {"cities": […]}`.
fn part<'a>(object: &Named<'a>, column: Column) -> Option<&'a str> {
    let (_, value) = object.list(column)?;
    match members(value).filter(|inner| !inner.0.is_empty()) {
        Some(inner) => Some(inner.list(column)?.1),
        None => Some(value),
    }
}

fn is_a_solution(object: &Named) -> bool {
    object.list(TOUR).is_some_and(|(_, tour)| tour.starts_with('[')) && object.list(PACKING).is_some()
}

struct Reader<'a> {
    whole: &'a str,
    source_name: &'a str,
    line_ends: Vec<usize>,
    instance: &'a Instance,
    numbers: Numbers,
}

impl<'a> Reader<'a> {
    fn line_of(&self, value: &str) -> Line<'a> {
        let offset = value.as_ptr().addr() - self.whole.as_ptr().addr();
        Line::at(self.source_name, 1 + self.line_ends.partition_point(|&end| end < offset))
    }

    /// If one of the values holds a solution, all must, so that none is passed over for a misspelt key.
    fn in_list(&mut self, values: &[&'a str], depth: usize, must_hold: bool) -> Result<Vec<Entry>> {
        let (mut entries, mut barren) = (Vec::new(), None);
        for &value in values {
            let found = self.in_value(value, depth)?;
            barren = barren.or(found.is_empty().then_some(value));
            entries.extend(found);
        }
        match barren.filter(|_| must_hold || !entries.is_empty()) {
            Some(value) if value.starts_with('{') => {
                Err(self.line_of(value).error("this object has no `tour`", FIX))
            }
            Some(value) => Err(self.line_of(value).error("this is not an object", FIX)),
            None => Ok(entries),
        }
    }

    fn in_value(&mut self, value: &'a str, depth: usize) -> Result<Vec<Entry>> {
        if depth > DEEPEST {
            return Ok(Vec::new());
        } else if let Some(list) = objects(value) {
            return self.in_list(&list, depth + 1, false);
        }
        let Some(object) = members(value) else { return Ok(Vec::new()) };
        let (line, mut beside) = (self.line_of(value), Vec::new());
        let listed = object.all(&["solutions"]).into_iter().find_map(|(_, list)| objects(list));
        let mut entries = match &listed {
            Some(list) => self.in_list(list, depth + 1, true)?,
            None => Vec::from_iter(self.solution(&line, &object)?),
        };
        let is_own = listed.is_none() && !entries.is_empty();
        for &(ref key, member) in &object.0 {
            let may_hold = !is_own && listed.is_none() && !["instance", "problem"].contains(&key.as_str());
            let found = if may_hold { self.in_value(member, depth + 1)? } else { Vec::new() };
            if found.is_empty() {
                beside.push((key.as_str(), member));
            }
            entries.extend(found);
        }
        match &mut entries[..] {
            [] => {}
            [only] => {
                only.stated.push(records::stated(&line, &object, is_own, &mut self.numbers)?);
                self.stated_in(beside, depth, &mut only.stated)?;
            }
            _ if object.all(SCORE).is_empty() => {}
            _ => log::warn!(
                "{}:{}: the score stands beside several solutions, so it is not checked",
                line.source_name,
                line.number
            ),
        }
        Ok(entries)
    }

    /// Adds what the objects among `values` say, as `"status": {"objective": 7}` does.
    fn stated_in(&mut self, values: Vec<(&str, &'a str)>, depth: usize, all: &mut Vec<Stated>) -> Result<()> {
        let is_about_it = |key: &str| depth <= DEEPEST && !OF_OTHERS.iter().any(|word| key.contains(word));
        for (key, value) in values.into_iter().filter(|(key, _)| is_about_it(key)) {
            let Some(mut object) = members(value).filter(|object| !is_a_solution(object)) else { continue };
            for (name, _) in &mut object.0 {
                if name == "value" && is_one_of(key, SCORE) {
                    *name = "score".into();
                }
            }
            all.push(records::stated(&self.line_of(value), &object, false, &mut self.numbers)?);
            let inner = object.0.iter().map(|(key, value)| (key.as_str(), *value)).collect();
            self.stated_in(inner, depth + 1, all)?;
        }
        Ok(())
    }

    /// None if `object` has no tour. A count of `cities`, or the `path` of a file, is none.
    fn solution(&self, line: &Line, object: &Named<'a>) -> Result<Option<Entry>> {
        let is_a_list = |value: &&str| {
            let is_of_a_list = |letter: char| !letter.is_alphabetic() && letter != '/';
            value.starts_with(BRACKETS) || value.starts_with('"') && unquoted(value).chars().all(is_of_a_list)
        };
        let Some(tour) = part(object, TOUR).filter(is_a_list) else { return Ok(None) };
        let packing = match part(object, PACKING) {
            Some(packing) => packing,
            // These may be the instance's `cities`, with the solution further down.
            None if object.all(&["tour", "route"]).is_empty() => return Ok(None),
            None => return Err(line.error("this object has no `packing`", FIX)),
        };
        let cities = self.cities(line, tour)?;
        let packing = self.packing(line, packing, usize::from(!cities.contains(&0)))?;
        PendingTour::new(line.number, cities, self.instance).loaded(line, packing, self.instance).map(Some)
    }

    fn cities(&self, line: &Line, tour: &'a str) -> Result<Vec<u32>> {
        let Some(stops) = objects(tour) else { return records::cities(line, &unquoted(tour)) };
        let number = |stop: &'a str| {
            let city = members(stop).and_then(|stop| stop.all(CITY).first()?.1.parse().ok());
            city.ok_or_else(|| {
                self.line_of(stop).error("this stop of the tour has no number", "give it as `city`")
            })
        };
        stops.into_iter().map(number).collect()
    }

    fn packing(&self, line: &Line, packing: &'a str, first_city: usize) -> Result<List> {
        let Some(items) = objects(packing) else {
            return records::packing(line, &unquoted(packing), self.instance);
        };
        let item = |item: &'a str| (self.line_of(item), members(item).unwrap_or(Named(Vec::new())));
        item_objects::read(items.into_iter().map(item), first_city, self.instance)
    }
}
