//! Writing solutions, in the GECCO 2019 competition's form or in brackets.

use std::io::{self, Write};
use std::sync::LazyLock;

use bittp_core::problem::{Instance, Solution};

/// Writes each solution's tour (cities from 1), its packing as 0s and 1s, and an empty line.
pub fn write_solutions<'a>(
    mut out: impl Write,
    solutions: impl IntoIterator<Item = &'a Solution>,
) -> io::Result<()> {
    write_each(&mut out, &mut solutions.into_iter())
}

/// Each byte of a packing as eight digits with their spaces.
static BITS: LazyLock<[[u8; 16]; 256]> = LazyLock::new(|| {
    let digit = |byte: usize, place: usize| {
        if place % 2 == 1 { b' ' } else { b'0' + (byte >> (place / 2) & 1) as u8 }
    };
    std::array::from_fn(|byte| std::array::from_fn(|place| digit(byte, place)))
});

/// It is not generic, so that it is optimised whoever calls it.
fn write_each(out: &mut dyn Write, solutions: &mut dyn Iterator<Item = &Solution>) -> io::Result<()> {
    let (mut bytes, mut last_tour, mut tour_bytes, bits) = (Vec::new(), None, 0, &*BITS);
    for Solution { tour, packing } in solutions {
        // Neighbours on a front often share their tour, whose line is then kept.
        if last_tour.replace(tour) != Some(tour) {
            bytes.clear();
            for city in tour.cities() {
                bytes.extend_from_slice(itoa::Buffer::new().format(city + 1).as_bytes());
                bytes.push(b' ');
            }
            bytes.pop();
            bytes.push(b'\n');
            tour_bytes = bytes.len();
        }
        bytes.truncate(tour_bytes);
        for word in packing.words() {
            bytes.extend_from_slice(word.to_le_bytes().map(|byte| bits[byte as usize]).as_flattened());
        }
        bytes.truncate(tour_bytes + (2 * packing.item_count()).saturating_sub(1));
        bytes.extend_from_slice(b"\n\n");
        out.write_all(&bytes)?;
    }
    Ok(())
}

/// Writes each solution as WSM and the single-objective competitions do: a line `[1,3,2]` with the tour, and one with
/// the picked items. Both count from 1, the items in the instance's order.
pub fn write_bracketed_solutions<'a>(
    mut out: impl Write,
    solutions: impl IntoIterator<Item = &'a Solution>,
) -> io::Result<()> {
    fn listed(indices: impl Iterator<Item = usize>) -> String {
        indices.map(|index| (index + 1).to_string()).collect::<Vec<_>>().join(",")
    }
    solutions.into_iter().try_for_each(|Solution { tour, packing }| {
        let cities = tour.cities().iter().map(|&city| city as usize);
        writeln!(out, "[{}]\n[{}]", listed(cities), listed(packing.picked()))
    })
}

/// A study packs a file that is larger.
pub const LARGEST_PLAIN_BYTES: u64 = 1_000_000;

/// About how many bytes a study needs for the `front.x` of a default run with so many `points`.
pub fn packed_bytes(instance: &Instance, points: usize) -> u64 {
    let (each, points) = (solution_text_bytes(instance) as f64, points as f64);
    if each * points <= LARGEST_PLAIN_BYTES as f64 {
        return (each * points) as u64;
    }
    // The first tour is stored whole, and most items enter the knapsack once along the front. What else sets a solution apart from
    // its neighbours is fitted to runs on 280 to 33,810 cities.
    let once = 2.0 * (instance.city_count() + instance.items().len()) as f64;
    (once + points * (6.0 + 5e-5 * each.powf(1.4))).min(each * points / 2.0) as u64
}

/// About how many bytes [`write_solutions`] needs for one solution.
pub fn solution_text_bytes(instance: &Instance) -> usize {
    let cities = instance.city_count();
    cities * (cities.ilog10() as usize + 2) + 2 * instance.items().len() + 2
}
