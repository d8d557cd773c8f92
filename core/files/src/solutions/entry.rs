//! From lists of numbers to a solution, whichever form of file they came from.

use bittp_core::problem::{InvalidSolution, Item};

use crate::fields::entries;
use crate::numbers::exactly_whole;
use crate::prelude::*;
use crate::stated::Stated;

/// One solution of a file.
pub struct Entry {
    pub line: usize,
    /// Its tour is turned to start at the first city.
    pub solution: Result<Solution, InvalidSolution>,
    /// Whether turning the tour changed the solution. It does not change a tour that has no packing.
    pub starts_elsewhere: bool,
    pub stated: Vec<Stated>,
}

pub struct List {
    pub numbers: Vec<u32>,
    pub form: Form,
}

/// What a list can mean as a packing.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// For each item: 0 if it is left, and 1 or its city if it is picked.
    PerItem,
    /// The numbers of the picked items.
    Items,
    /// The same, where it is certain that they count the instance's rows from 1.
    ItemsFromOne,
    /// A list in brackets or with a name, whose numbers must show which it is.
    Either,
}

pub fn whole_numbers(line: &Line, text: &str) -> Result<Vec<u32>> {
    let number = |word: &str| {
        let as_real = || exactly_whole(word.parse().ok()?)?.try_into().ok();
        let as_flag = || word.to_ascii_lowercase().parse::<bool>().ok().map(u32::from);
        word.parse().ok().or_else(as_real).or_else(as_flag).ok_or_else(|| {
            let cause = format!("`{}` is not the number of a city or an item", excerpt(word));
            line.error(cause, "write whole numbers, with spaces or commas between")
        })
    };
    entries(text).map(number).collect()
}

/// A tour that waits for its packing.
pub struct PendingTour {
    pub line: usize,
    tour: Result<Tour, InvalidSolution>,
    starts_elsewhere: bool,
    counts_from_zero: bool,
}

impl PendingTour {
    pub fn new(line: usize, mut cities: Vec<u32>, instance: &Instance) -> Self {
        let (expected, counts_from_zero) = (instance.city_count(), cities.contains(&0));
        if cities.len() == expected + 1 && cities.first() == cities.last() {
            cities.pop();
        }
        cities.iter_mut().for_each(|city| *city -= u32::from(!counts_from_zero));
        let home = cities.iter().position(|&city| city == 0).unwrap_or(0);
        cities.rotate_left(home);
        let tour = match cities.len() {
            found if found == expected => Tour::new(&cities),
            found => Err(InvalidSolution::TourLength { found, expected }),
        };
        Self { line, tour, starts_elsewhere: home > 0, counts_from_zero }
    }

    pub fn is_a_tour(&self) -> bool {
        self.tour.is_ok()
    }

    /// With nothing picked, a round trip takes the same time from any start.
    pub fn unloaded(self, instance: &Instance) -> Entry {
        Entry { starts_elsewhere: false, ..self.entry(Ok(Packing::empty(instance.items().len()))) }
    }

    /// With the packing on `line`.
    pub fn loaded(self, line: &Line, packing: List, instance: &Instance) -> Result<Entry> {
        let (List { numbers, form }, items) = (packing, instance.items().len());
        let flags = || Ok(numbers.iter().map(|&number| number > 0).collect());
        match (form, numbers.iter().find(|&&number| number > 1)) {
            (Form::PerItem, None) if line.is_open && numbers.len() < items => {
                let cause = format!("the last packing has {} of {items} entries", numbers.len());
                Err(line.incomplete(cause, "write a 0 or a 1 for each item"))
            }
            (Form::PerItem, None) => Ok(self.entry(flags())),
            // These can mean nothing but a 0 or 1 for every item.
            (Form::Either, None) if numbers.len() == items || numbers.len() > 2 => {
                Ok(self.entry(flags()))
            }
            (Form::PerItem | Form::Either, Some(_))
                if !self.counts_from_zero && lists_cities(line, &numbers, instance)? =>
            {
                Ok(self.entry(flags()))
            }
            (Form::PerItem, Some(number)) => Err(line.error(
                format!("`{number}` stands in a packing"),
                "write a 0 or a 1 for each item, or put the numbers of the picked items in brackets",
            )),
            (Form::Items | Form::Either, _) if self.counts_from_zero && !numbers.is_empty() => Err(line
                .error(
                    "the cities count from 0, so the picked items could count from 0 or from 1",
                    "number both from 1, or write a 0 or a 1 for each item",
                )),
            (Form::Items | Form::Either, _) if !instance.numbers_items_in_order && !numbers.is_empty() => Err(line.error(
                "the instance's INDEX column does not count 1, 2, 3, so each picked item could be a row or an INDEX",
                "write a 0 or a 1 for each of the instance's rows, or number its items in order",
            )),
            _ => Ok(self.entry(picked(&numbers, items))),
        }
    }

    fn entry(self, packing: Result<Packing, InvalidSolution>) -> Entry {
        let Self { line, tour, starts_elsewhere, .. } = self;
        let solution = tour.and_then(|tour| Ok(Solution { tour, packing: packing? }));
        Entry { line, solution, starts_elsewhere, stated: Vec::new() }
    }
}

/// Whether `numbers` has for each item its city or 0. Where that is also a list of items, both say that all are picked.
fn lists_cities(line: &Line, numbers: &[u32], instance: &Instance) -> Result<bool> {
    let (items, has_zero) = (instance.items(), numbers.contains(&0));
    let fits = |(&number, item): (&u32, &Item)| [0, item.city + 1].contains(&(number as usize));
    let Some(index) = numbers.iter().zip(items).position(|pair| !fits(pair)) else {
        return Ok(has_zero || numbers.len() == items.len());
    };
    if !has_zero || numbers.len() != items.len() || numbers.iter().copied().eq(0..items.len() as u32) {
        return Ok(false);
    }
    let (number, item, city) = (numbers[index], index + 1, items[index].city + 1);
    let cause = format!("`{number}` stands in a packing for item {item}, which lies in city {city}");
    Err(line.error(cause, "write 0 for each item that is left, and 1 or its city for each that is picked"))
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
