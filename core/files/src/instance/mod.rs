//! The benchmark's `.ttp` format, and the cities of a TSPLIB file.

mod cities;
mod foreign;
mod header;
mod items;
mod matrix;
mod sections;
mod write;

use std::io::Read;

use bittp_core::problem::limits::LARGEST_RENTING_RATIO;
use bittp_core::problem::{Geography, InvalidInstance, Thief};

use crate::prelude::*;
use header::Key;
use sections::Sections;
pub use write::{fingerprint, write_instance};

/// Reads a `.ttp` file, which may be packed with gzip or Zstandard.
pub fn read_instance(path: &Path) -> Result<Instance> {
    of_text(Text::open(path)?)
}

/// Reads the bytes of a `.ttp` file from a stream. Errors call it `source_name`.
pub fn read_instance_from(source_name: &str, bytes: &mut dyn Read) -> Result<Instance> {
    of_text(Text::new(source_name, bytes)?)
}

fn of_text(mut text: Text) -> Result<Instance> {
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
        return Err(header.get(Key::RentingRatio)?.error("the renting ratio is above 1e15", "scale it down"));
    }
    let capacity_line = header.get(Key::Capacity)?;
    let capacity = numbers.whole(&capacity_line, Key::Capacity.name(), capacity_line.text)?;
    numbers.settle()?;
    header.get(Key::MinSpeed)?.allow(Thief { capacity: 0, min_speed, max_speed }.check())?;
    let thief = Thief { capacity, min_speed, max_speed };
    capacity_line.allow(thief.check())?;

    let numbers_items_in_order = items.are_numbered_in_order();
    let name = header.name()?;
    let mut instance = Instance::on(geography, items.rows, thief)
        .and_then(|instance| instance.with_name(name).with_renting_ratio(renting_ratio))
        .map_err(|invalid| InputError::invalid(text.source_name(), invalid))?;
    instance.knapsack_kind = header.text(Key::KnapsackKind).to_owned();
    instance.numbers_items_in_order = numbers_items_in_order;
    Ok(instance)
}

/// The name and the cities in a TSPLIB file.
pub fn read_tsplib(path: &Path) -> Result<(String, Geography)> {
    let mut file = Sections::read(&mut Text::open(path)?)?;
    let geography = file.geography()?;
    file.numbers.settle()?;
    Ok((file.header.name()?, geography))
}

impl Line<'_> {
    /// Makes this line the place of a broken rule.
    fn allow<T>(&self, checked: Result<T, InvalidInstance>) -> Result<T> {
        checked.map_err(|invalid| self.error(invalid.cause, invalid.fix))
    }
}
