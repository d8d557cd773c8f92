//! The rows `INDEX PROFIT WEIGHT CITY`.

use std::collections::HashSet;

use bittp_core::problem::Item;
use bittp_core::problem::limits::{LARGEST_SUM, sums_too_large};

use super::cities::city_index;
use super::header::{Header, Key};
use crate::prelude::*;

const LAYOUT: &str = "INDEX PROFIT WEIGHT CITY";

#[derive(Default)]
pub struct ItemRows {
    /// In the file's order, whatever their numbers.
    pub rows: Vec<Item>,
    stated_count: usize,
    city_count: usize,
    separator: Option<Separator>,
    /// The numbers so far, from when they first differ from 1, 2, 3 and so on.
    numbers: Option<HashSet<u64>>,
    total_profit: u64,
    total_weight: u64,
}

impl ItemRows {
    pub fn new(title: &Line, legend: &str, header: &Header) -> Result<Self> {
        let legend = legend.to_ascii_uppercase();
        if ![legend.find("PROFIT"), legend.find("WEIGHT"), legend.find("NODE")].iter().flatten().is_sorted() {
            return Err(
                title.error("the columns are named in another order", format!("order them as `{LAYOUT}`"))
            );
        }
        let (stated_count, city_count) = (header.count(Key::ItemCount)?, header.count(Key::CityCount)?);
        Ok(Self { stated_count, city_count, ..Self::default() })
    }

    pub fn add(&mut self, line: &Line, numbers: &mut Numbers) -> Result<()> {
        let [number, profit, weight, city] =
            self.separator.get_or_insert_with(|| Separator::of(line.text)).fields(line, LAYOUT)?;
        let number = numbers.whole(line, "the item's number", number)?;
        let item = Item {
            profit: numbers.whole(line, "the profit", profit)?,
            weight: numbers.whole(line, "the weight", weight)?,
            city: city_index(line, numbers.whole(line, "the city's number", city)?, self.city_count)?,
        };
        if !self.is_new(number) {
            return Err(line.error(format!("item {number} is given twice"), "give each item its own number"));
        } else if self.rows.len() == self.stated_count {
            let cause = format!("NUMBER OF ITEMS is {} but the file lists more", self.stated_count);
            return Err(line.error(cause, "correct the count, or remove the rows from here on"));
        }
        self.total_profit = self.total_profit.saturating_add(item.profit);
        self.total_weight = self.total_weight.saturating_add(item.weight);
        if self.total_profit.max(self.total_weight) > LARGEST_SUM {
            return line.allow(Err(sums_too_large()));
        }
        if line.is_open
            && let Some(due) = self.city_due().filter(|&due| due != item.city)
            && (due + 1).to_string().starts_with(city)
        {
            return Err(line.looks_cut_off(&format!("city {} lacks an item that all others have", due + 1)));
        }
        self.rows.push(item);
        Ok(())
    }

    pub fn are_numbered_in_order(&self) -> bool {
        self.numbers.is_none()
    }

    fn is_new(&mut self, number: u64) -> bool {
        let count = self.rows.len() as u64;
        self.numbers.is_none() && number == count + 1
            || self.numbers.get_or_insert_with(|| (1..=count).collect()).insert(number)
    }

    /// In the benchmark, every city but the first has the same number of items. This is the one city that lacks one.
    fn city_due(&self) -> Option<usize> {
        let mut counts = vec![0; self.city_count];
        self.rows.iter().for_each(|item| counts[item.city] += 1);
        let most = *counts[1..].iter().max()?;
        let mut short = (1..self.city_count).filter(|&city| counts[city] < most);
        short.next().filter(|&city| counts[city] + 1 == most && short.next().is_none())
    }
}
