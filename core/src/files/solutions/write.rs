//! Writing solutions, in the GECCO 2019 competition's form or in brackets.

use std::io::{self, Write};

use crate::problem::{Instance, Solution};

/// Writes each solution's tour (cities from 1), its packing as 0s and 1s, and an empty line.
pub fn write_solutions<'a>(
    mut out: impl Write,
    solutions: impl IntoIterator<Item = &'a Solution>,
) -> io::Result<()> {
    let (mut text, mut digits) = (Vec::new(), itoa::Buffer::new());
    for Solution { tour, packing } in solutions {
        text.clear();
        for city in tour.cities() {
            text.extend_from_slice(digits.format(city + 1).as_bytes());
            text.push(b' ');
        }
        text.pop();
        text.push(b'\n');
        let start = text.len();
        text.extend(b"0 ".repeat(packing.item_count()));
        packing.picked().for_each(|item| text[start + 2 * item] = b'1');
        text.pop_if(|last| *last == b' ');
        text.extend_from_slice(b"\n\n");
        out.write_all(&text)?;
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

/// About how many bytes [`write_solutions`] needs for one solution.
pub(crate) fn solution_text_bytes(instance: &Instance) -> usize {
    let cities = instance.city_count();
    cities * (cities.ilog10() as usize + 2) + 2 * instance.items().len() + 2
}
