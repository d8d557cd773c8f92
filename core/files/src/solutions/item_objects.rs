//! A packing as a list of objects, each with the number of an item and perhaps its profit, weight and city.

use super::entry::{Form, List, whole_numbers};
use crate::names::Named;
use crate::prelude::*;

const NUMBER: Column =
    &["item_index", "item_id", "item_number", "item_idx", "item", "index", "id", "number", "idx"];
const IS_PICKED: Column =
    &["picked", "is_picked", "selected", "is_selected", "packed", "is_packed", "taken", "chosen", "stolen"];

struct Described<'a> {
    line: Line<'a>,
    number: u32,
    is_picked: bool,
    profit: Option<f64>,
    weight: Option<f64>,
    /// Counted from 0.
    city: Option<f64>,
}

impl<'a> Described<'a> {
    fn read(line: Line<'a>, object: &Named, first_city: usize) -> Result<Self> {
        let text = |column| object.all(column).first().map(|(_, text)| text.trim_matches('"'));
        let whole = |column| text(column).map(|text| whole_numbers(&line, text)).transpose();
        let Some(&[number]) = whole(NUMBER)?.as_deref() else {
            return Err(line.error("this item has no number", "give it as `index`, counted from 1"));
        };
        let is_picked = whole(IS_PICKED)?.is_none_or(|flag| flag != [0]);
        let figure = |column: Column| text(column).and_then(value_of);
        let (profit, weight) = (figure(&["profit", "value"]), figure(&["weight"]));
        let city = figure(&["city", "node"]).map(|city| city - first_city as f64);
        Ok(Self { line, number, is_picked, profit, weight, city })
    }

    /// Whether it is the instance's item, if the items count from `first`.
    fn fits(&self, first: u32, instance: &Instance) -> bool {
        let item = self.number.checked_sub(first).and_then(|index| instance.items().get(index as usize));
        let is = |stated: Option<f64>, value: u64| stated.is_none_or(|stated| stated == value as f64);
        item.is_some_and(|item| {
            is(self.profit, item.profit) && is(self.weight, item.weight) && is(self.city, item.city as u64)
        })
    }
}

/// Profits, weights and cities show whether the numbers count from 0 or from 1.
pub fn read<'a>(
    objects: impl Iterator<Item = (Line<'a>, Named<'a>)>,
    first_city: usize,
    instance: &Instance,
) -> Result<List> {
    let items: Vec<Described> =
        objects.map(|(line, object)| Described::read(line, &object, first_city)).collect::<Result<_, _>>()?;
    let misfit = |first| items.iter().find(|item| !item.fits(first, instance));
    let has_evidence = items.iter().any(|item| item.profit.or(item.weight).or(item.city).is_some());
    let (shift, form) = match (misfit(0), misfit(1)) {
        (Some(_), Some(item)) if has_evidence => {
            let cause = format!("the instance has no item {} with this profit, weight and city", item.number);
            return Err(item.line.error(cause, "check that the file belongs to this instance"));
        }
        (None, Some(_)) if has_evidence => (1, Form::ItemsFromOne),
        (Some(_), None) if has_evidence => (0, Form::ItemsFromOne),
        _ => (0, Form::Items),
    };
    let picked = items.iter().filter(|item| item.is_picked);
    Ok(List { numbers: picked.map(|item| item.number + shift).collect(), form })
}
