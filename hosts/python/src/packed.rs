//! A solution as bytes, for pickles: four for each city, and then a bit for each item.

use bittp_core::prelude::*;

pub fn pack(Solution { tour, packing }: &Solution) -> Vec<u8> {
    let mut bits = vec![0; packing.item_count().div_ceil(8)];
    packing.picked().for_each(|item| bits[item / 8] |= 1 << (item % 8));
    tour.cities().iter().flat_map(|city| city.to_le_bytes()).chain(bits).collect()
}

/// None unless they are a feasible solution of `instance`.
pub fn unpack(bytes: &[u8], instance: &Instance) -> Option<Evaluated> {
    let items = instance.items().len();
    let (cities, bits) = bytes
        .split_at_checked(4 * instance.city_count())
        .filter(|(_, bits)| bits.len() == items.div_ceil(8))?;
    let cities: Vec<u32> = cities.as_chunks().0.iter().map(|&city| u32::from_le_bytes(city)).collect();
    let packing = (0..items).map(|item| bits[item / 8] >> (item % 8) & 1 == 1).collect();
    instance.evaluate(Solution { tour: Tour::new(&cities).ok()?, packing }).ok()
}
