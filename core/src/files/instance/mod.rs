//! The benchmark's `.ttp` format, and the cities of a TSPLIB file.

mod cities;
mod foreign;
mod header;
mod items;
mod matrix;
mod sections;
mod write;

use std::io::Read;
use std::path::Path;

use super::text::{Line, Text};
use crate::files::InputError;
use crate::problem::geography::Geography;
use crate::problem::instance::LARGEST_RENTING_RATIO;
use crate::problem::{Instance, InvalidInstance, Thief};
use header::Key;
use sections::Sections;

impl Instance {
    /// Reads a `.ttp` file, which may be packed with gzip or Zstandard.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::of_text(Text::open(path)?)
    }

    /// Reads the bytes of a `.ttp` file from a stream. Errors call it `source_name`.
    pub fn from_reader(source_name: &str, bytes: impl Read) -> Result<Self, InputError> {
        Self::of_text(Text::new(source_name, bytes)?)
    }

    /// Parses the text of a `.ttp` file. Errors call it `source_name`.
    pub fn parse(source_name: &str, text: &str) -> Result<Self, InputError> {
        Self::from_reader(source_name, text.as_bytes())
    }

    /// Whether its file's INDEX column counts 1, 2, 3. Otherwise a list of item numbers could mean two things.
    #[doc(hidden)]
    pub fn numbers_items_in_order(&self) -> bool {
        self.numbers_items_in_order
    }

    fn of_text(mut text: Text) -> Result<Self, InputError> {
        let mut file = Sections::read(&mut text)?;
        let geography = file.geography()?;
        let Sections { header, items, mut numbers, .. } = file;
        if items.is_none() && !header.has(Key::ItemCount) {
            let fix = "for a plain TSPLIB file, add items with `bittp generate --tsplib FILE`";
            return Err(InputError::new(text.source_name(), "has no items section", fix));
        }
        let items = items.unwrap_or_default();
        header.check_count(Key::ItemCount, items.rows.len())?;
        let mut real =
            |key: Key| header.get(key).and_then(|line| numbers.non_negative(&line, key.name(), line.text));
        let (min_speed, max_speed) = (real(Key::MinSpeed)?, real(Key::MaxSpeed)?);
        let renting_ratio = header.has(Key::RentingRatio).then(|| real(Key::RentingRatio)).transpose()?;
        if renting_ratio.is_some_and(|ratio| ratio > LARGEST_RENTING_RATIO) {
            return Err(header
                .get(Key::RentingRatio)?
                .error("the renting ratio is above 1e15", "scale it down"));
        }
        let capacity_line = header.get(Key::Capacity)?;
        let capacity = numbers.whole(&capacity_line, Key::Capacity.name(), capacity_line.text)?;
        numbers.settle()?;
        header.get(Key::MinSpeed)?.allow(Thief { capacity: 0, min_speed, max_speed }.check())?;
        let thief = Thief { capacity, min_speed, max_speed };
        capacity_line.allow(thief.check())?;

        let numbers_items_in_order = items.are_numbered_in_order();
        let mut instance = Instance::on(geography, items.rows, thief)
            .map_err(|invalid| invalid.in_source(text.source_name()))?;
        instance.name = header.name()?;
        instance.knapsack_kind = header.text(Key::KnapsackKind).to_owned();
        (instance.renting_ratio, instance.numbers_items_in_order) = (renting_ratio, numbers_items_in_order);
        Ok(instance)
    }
}

/// The name and the cities in a TSPLIB file.
pub(crate) fn read_tsplib(path: &Path) -> Result<(String, Geography), InputError> {
    let mut file = Sections::read(&mut Text::open(path)?)?;
    let geography = file.geography()?;
    file.numbers.settle()?;
    Ok((file.header.name()?, geography))
}

impl Line<'_> {
    /// Makes this line the place of a broken rule.
    fn allow<T>(&self, checked: Result<T, InvalidInstance>) -> Result<T, InputError> {
        checked.map_err(|invalid| self.error(invalid.cause, invalid.fix))
    }
}
