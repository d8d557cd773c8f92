//! `.x` files: tours and packings, in the GECCO 2019 competition's form or in brackets.

use std::io::{self, Write};
use std::path::Path;

use super::fields::{entries, uncommented};
use super::numbers::exactly_whole;
use super::text::{Line, Text};
use crate::problem::input_error::excerpt;
use crate::problem::{InputError, Instance, InvalidSolution, Packing, Solution, Tour};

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

/// Reads a `.x` file of either form. Cities may count from 0 or from 1, and a tour may end with its first city.
///
/// Text that cannot be read fails the whole file. Otherwise each entry is a solution's line number, and the
/// solution or the reason why it is not one.
#[expect(clippy::type_complexity, reason = "an alias would hide the two levels of failure")]
pub fn read_solutions(
    path: &Path,
    instance: &Instance,
) -> Result<Vec<(usize, Result<Solution, InvalidSolution>)>, InputError> {
    let (mut text, mut solutions) = (Text::open_any_size(path)?, Vec::new());
    let (mut waiting, mut has_brackets): (Option<TourLine>, bool) = (None, false);
    while let Some(line) = &text.next_line()? {
        for list in lists(line)? {
            has_brackets |= list.is_bracketed;
            match waiting.take() {
                Some(tour) => {
                    let packing = packing(line, list, &tour, instance.items().len())?;
                    solutions.push(tour.with(packing));
                }
                // Without items, the line of the packing is blank.
                None if instance.items().is_empty() && !list.is_bracketed => {
                    solutions.push(TourLine::read(line, list, instance).with(Ok(Packing::empty(0))));
                }
                None => waiting = Some(TourLine::read(line, list, instance)),
            }
        }
    }
    let source_name = text.source_name();
    if let Some(tour) = waiting {
        let fix = "add a line of 0s and 1s after it, or fetch the file again if it was cut off";
        return Err(InputError::new(source_name, "this tour has no packing", fix).at_line(tour.line));
    } else if solutions.is_empty() {
        let fix = "write a tour line and a packing line for each";
        return Err(InputError::new(source_name, "holds no solutions", fix));
    } else if has_brackets && !instance.numbers_items_in_order {
        log::warn!(
            "{source_name}: picked items count from 1 in the instance's order, and not by its INDEX column"
        );
    }
    Ok(solutions)
}

struct List {
    numbers: Vec<u32>,
    is_bracketed: bool,
}

/// A line is one bare list, or any number in brackets.
fn lists(line: &Line) -> Result<Vec<List>, InputError> {
    let (mut rest, mut lists) = (uncommented(line.text), Vec::new());
    if !rest.starts_with('[') {
        return Ok(vec![List { numbers: whole_numbers(line, rest)?, is_bracketed: false }]);
    }
    while !rest.is_empty() {
        let (inside, after) = rest
            .strip_prefix('[')
            .and_then(|opened| opened.split_once(']'))
            .ok_or_else(|| line.incomplete("the brackets do not pair up", "write `[1,3,2]`"))?;
        lists.push(List { numbers: whole_numbers(line, inside)?, is_bracketed: true });
        rest = after.trim_start_matches(|letter: char| letter == ',' || letter.is_whitespace());
    }
    Ok(lists)
}

fn whole_numbers(line: &Line, text: &str) -> Result<Vec<u32>, InputError> {
    let number = |word: &str| {
        let as_real = || exactly_whole(word.parse().ok()?)?.try_into().ok();
        word.parse().ok().or_else(as_real).ok_or_else(|| {
            let cause = format!("`{}` is not the number of a city or an item", excerpt(word));
            line.error(cause, "write whole numbers, with spaces or commas between")
        })
    };
    entries(text).map(number).collect()
}

struct TourLine {
    line: usize,
    tour: Result<Tour, InvalidSolution>,
    counts_from_zero: bool,
}

impl TourLine {
    fn read(line: &Line, List { numbers: mut cities, .. }: List, instance: &Instance) -> Self {
        let (expected, counts_from_zero) = (instance.city_count(), cities.contains(&0));
        if cities.len() == expected + 1 && cities.first() == cities.last() {
            cities.pop();
        }
        cities.iter_mut().for_each(|city| *city -= u32::from(!counts_from_zero));
        let tour = match cities.len() {
            found if found == expected => Tour::new(&cities),
            found => Err(InvalidSolution::TourLength { found, expected }),
        };
        Self { line: line.number, tour, counts_from_zero }
    }

    fn with(self, packing: Result<Packing, InvalidSolution>) -> (usize, Result<Solution, InvalidSolution>) {
        (self.line, self.tour.and_then(|tour| Ok(Solution { tour, packing: packing? })))
    }
}

fn packing(
    line: &Line,
    List { numbers, is_bracketed }: List,
    tour: &TourLine,
    items: usize,
) -> Result<Result<Packing, InvalidSolution>, InputError> {
    // In brackets too, a 0 or 1 for every item can mean nothing else.
    match numbers.iter().find(|&&number| number > 1) {
        None if !is_bracketed && line.is_open && numbers.len() < items => {
            let cause = format!("the last packing has {} of {items} entries", numbers.len());
            Err(line.incomplete(cause, "write a 0 or a 1 for each item"))
        }
        None if !is_bracketed || numbers.len() == items => {
            Ok(Ok(numbers.iter().map(|&flag| flag == 1).collect()))
        }
        Some(number) if !is_bracketed => Err(line.error(
            format!("`{number}` stands in a packing"),
            "write a 0 or a 1 for each item, or put the numbers of the picked items in brackets",
        )),
        _ if tour.counts_from_zero && !numbers.is_empty() => Err(line.error(
            "the cities count from 0, so the picked items could count from 0 or from 1",
            "number both from 1, or write a 0 or a 1 for each item",
        )),
        _ => Ok(picked(&numbers, items)),
    }
}

fn picked(numbers: &[u32], items: usize) -> Result<Packing, InvalidSolution> {
    let mut packing = Packing::empty(items);
    for number in numbers.iter().map(|&number| number as usize) {
        if !(1..=items).contains(&number) {
            return Err(InvalidSolution::UnknownItem { number, items });
        } else if packing.contains(number - 1) {
            return Err(InvalidSolution::RepeatedItem { number });
        }
        packing.set(number - 1, true);
    }
    Ok(packing)
}
