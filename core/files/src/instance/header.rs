//! The `KEY: value` lines.

use std::collections::HashMap;

use bittp_core::problem::Metric;
use bittp_core::problem::limits::{check_city_count, check_item_count};

use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    Name,
    TsplibName,
    KnapsackKind,
    CityCount,
    ItemCount,
    Capacity,
    MinSpeed,
    MaxSpeed,
    RentingRatio,
    Metric,
    MatrixFormat,
}

const KEYS: [(Key, &str); 11] = [
    (Key::Name, "PROBLEM NAME"),
    (Key::TsplibName, "NAME"),
    (Key::KnapsackKind, "KNAPSACK DATA TYPE"),
    (Key::CityCount, "DIMENSION"),
    (Key::ItemCount, "NUMBER OF ITEMS"),
    (Key::Capacity, "CAPACITY OF KNAPSACK"),
    (Key::MinSpeed, "MIN SPEED"),
    (Key::MaxSpeed, "MAX SPEED"),
    (Key::RentingRatio, "RENTING RATIO"),
    (Key::Metric, "EDGE_WEIGHT_TYPE"),
    (Key::MatrixFormat, "EDGE_WEIGHT_FORMAT"),
];

impl Key {
    pub fn name(self) -> &'static str {
        KEYS[self as usize].1
    }

    fn is_free_text(self) -> bool {
        matches!(self, Self::Name | Self::TsplibName | Self::KnapsackKind)
    }
}

/// What follows `title` at the start of `text`, in any letter case, and with blanks and underscores taken as one.
pub fn after_title<'a>(title: &str, text: &'a str) -> Option<&'a str> {
    let is_gap = |letter: char| letter == '_' || letter.is_whitespace();
    let rest = title.split(is_gap).try_fold(text, |rest, word| {
        let (start, rest) = rest.trim_start_matches(is_gap).split_at_checked(word.len())?;
        start.eq_ignore_ascii_case(word).then_some(rest)
    })?;
    (!rest.starts_with(|letter: char| letter.is_alphanumeric() || letter == '_')).then(|| rest.trim_start())
}

#[derive(Default)]
pub struct Header {
    pub source_name: String,
    /// Each with its line. An empty value is the same as none.
    values: HashMap<Key, (usize, String)>,
}

impl Header {
    /// Takes the line if it has a known key. A count above the limit is refused here, before anything is allocated.
    pub fn take(&mut self, line: &Line) -> Result<bool> {
        let entry = |&(key, name): &(Key, &str)| {
            let rest = after_title(name, line.text)?;
            let value = rest.strip_prefix([':', '=']).or_else(|| value_of(rest).map(|_| rest))?;
            Some((key, if key.is_free_text() { value } else { uncommented(value) }.trim()))
        };
        let Some((key, value)) = KEYS.iter().find_map(entry) else { return Ok(false) };
        if value.is_empty() {
            return Ok(true);
        } else if self.values.entry(key).or_insert((line.number, value.to_owned())).1 != value
            && !key.is_free_text()
        {
            return Err(line.error(format!("`{}` is given twice", key.name()), "remove one of them"));
        }
        match key {
            Key::CityCount => line.allow(check_city_count(self.count(key)?))?,
            Key::ItemCount => line.allow(check_item_count(self.count(key)?))?,
            _ => {}
        }
        Ok(true)
    }

    pub fn has(&self, key: Key) -> bool {
        self.values.contains_key(&key)
    }

    /// The key's line, cut down to its value.
    pub fn get(&self, key: Key) -> Result<Line<'_>> {
        let (number, value) = self.values.get(&key).ok_or_else(|| {
            let (name, file) = (key.name(), &self.source_name);
            InputError::new(file, format!("the header has no `{name}`"), format!("add a line `{name}: …`"))
        })?;
        Ok(Line { source_name: &self.source_name, number: *number, text: value, is_open: false })
    }

    pub fn text(&self, key: Key) -> &str {
        self.values.get(&key).map_or("", |(_, value)| value)
    }

    pub fn name(&self) -> Result<String> {
        let Ok(line) = self.get(Key::Name).or_else(|_| self.get(Key::TsplibName)) else {
            return Ok(String::new());
        };
        line.refuse_stray_bytes(line.text).map(|()| line.text.to_owned())
    }

    pub fn count(&self, key: Key) -> Result<usize> {
        // The rows are counted too, so a doubtful mark cannot go unnoticed.
        let line = self.get(key)?;
        Ok(Numbers::default().whole(&line, key.name(), line.text)?.try_into().unwrap_or(usize::MAX))
    }

    pub fn check_count(&self, key: Key, found: usize) -> Result<()> {
        match self.count(key)? {
            stated if stated == found => Ok(()),
            stated => Err(self.get(key)?.error(
                format!("{} is {stated} but the file lists {found}", key.name()),
                "correct the count, or fetch the file again if it was cut off",
            )),
        }
    }

    pub fn metric(&self) -> Result<Metric> {
        let line = self.get(Key::Metric)?;
        Metric::named(line.text).ok_or_else(|| {
            let (given, known) = (excerpt(line.text), Metric::ALL.map(Metric::tsplib_name).join(", "));
            line.error(format!("distances `{given}` are not supported"), format!("use one of {known}"))
        })
    }
}
