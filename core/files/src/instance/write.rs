//! Writing an instance in the benchmark's layout, and its fingerprint.

use std::io::{self, Write};

use bittp_core::problem::{Instance, Thief};
use sha2::{Digest, Sha256};

use super::sections::{CITY_SECTION, DISPLAY_SECTION, ITEM_SECTION, MATRIX_SECTION};

/// Writes the instance as a `.ttp` file.
pub fn write_instance(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
    let (thief, cities) = (instance.thief(), instance.city_count());
    writeln!(out, "PROBLEM NAME:\t{}", instance.name())?;
    writeln!(out, "KNAPSACK DATA TYPE:\t{}", instance.knapsack_kind)?;
    writeln!(out, "DIMENSION:\t{cities}")?;
    writeln!(out, "NUMBER OF ITEMS:\t{}", instance.items().len())?;
    writeln!(out, "CAPACITY OF KNAPSACK:\t{}", thief.capacity)?;
    writeln!(out, "MIN SPEED:\t{}\nMAX SPEED:\t{}", thief.min_speed, thief.max_speed)?;
    if let Some(ratio) = instance.renting_ratio() {
        writeln!(out, "RENTING RATIO:\t{ratio}")?;
    }
    writeln!(out, "EDGE_WEIGHT_TYPE:\t{}", instance.metric().tsplib_name())?;
    if let Some(points) = instance.coordinates() {
        writeln!(out, "{CITY_SECTION}\t(INDEX, X, Y):")?;
        for (number, [x, y]) in (1..).zip(points) {
            writeln!(out, "{number}\t{x}\t{y}")?;
        }
    } else {
        writeln!(out, "EDGE_WEIGHT_FORMAT:\tLOWER_DIAG_ROW\n{MATRIX_SECTION}")?;
        for row in 0..cities {
            (0..row).try_for_each(|column| write!(out, "{} ", instance.distance(row, column)))?;
            writeln!(out, "0")?;
        }
    }
    if let Some(places) = instance.display_coordinates() {
        writeln!(out, "{DISPLAY_SECTION}")?;
        (1..).zip(places).try_for_each(|(number, [x, y])| writeln!(out, "{number}\t{x}\t{y}"))?;
    }
    writeln!(out, "{ITEM_SECTION}\t(INDEX, PROFIT, WEIGHT, ASSIGNED NODE NUMBER):")?;
    for (number, item) in (1..).zip(instance.items()) {
        writeln!(out, "{number}\t{}\t{}\t{}", item.profit, item.weight, item.city + 1)?;
    }
    Ok(())
}

/// SHA-256 of all that decides the objectives, so that it survives a change of name or layout.
pub fn fingerprint(instance: &Instance) -> String {
    let (Thief { capacity, min_speed, max_speed }, cities) = (instance.thief(), instance.city_count());
    let mut hash = Sha256::new_with_prefix(instance.metric().tsplib_name());
    let mut add = |word: u64| hash.update(word.to_le_bytes());
    [cities as u64, instance.items().len() as u64, capacity, min_speed.to_bits(), max_speed.to_bits()]
        .into_iter()
        .for_each(&mut add);
    match instance.coordinates() {
        Some(points) => points.as_flattened().iter().for_each(|x| add(x.to_bits())),
        None => (0..cities).for_each(|a| (0..cities).for_each(|b| add(instance.distance(a, b).to_bits()))),
    }
    instance.items().iter().flat_map(|item| [item.profit, item.weight, item.city as u64]).for_each(add);
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
