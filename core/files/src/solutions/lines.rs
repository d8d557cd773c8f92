//! `.x` files: a tour and then its packing, as bare lines or in brackets.

use super::entry::{Entry, Form, List, PendingTour, whole_numbers};
use super::tours;
use crate::prelude::*;

/// Any form that holds only numbers.
pub fn read(text: &mut Text, instance: &Instance) -> Result<Vec<Entry>> {
    match text.peek_line()?.map_or("", |line| line.text) {
        first if tours::is_edge_list(first) => tours::read_edge_list(text, instance),
        first if tours::is_column(first, instance) => tours::read_column(text, instance),
        _ => read_lists(text, instance),
    }
}

fn read_lists(text: &mut Text, instance: &Instance) -> Result<Vec<Entry>> {
    let (mut entries, mut waiting, mut has_packings) = (Vec::new(), None::<PendingTour>, None);
    while let Some(line) = &text.next_line()? {
        for list in lists(line)? {
            let route = |list: List| PendingTour::new(line.number, list.numbers, instance);
            match waiting.take() {
                // Without items, the line of the packing is blank.
                None if instance.items().is_empty() && list.form == Form::PerItem => {
                    entries.push(route(list).unloaded(instance));
                }
                None => waiting = Some(route(list)),
                Some(tour) if *has_packings.get_or_insert_with(|| !is_only_a_tour(&list, instance)) => {
                    entries.push(tour.loaded(line, list, instance)?);
                }
                Some(tour) => {
                    entries.push(tour.unloaded(instance));
                    waiting = Some(route(list));
                }
            }
        }
    }
    match waiting {
        Some(tour) if has_packings == Some(true) => {
            let fix = "add a line of 0s and 1s after it, or fetch the file again if it was cut off";
            Err(InputError::new(text.source_name(), "this tour has no packing", fix).at_line(tour.line))
        }
        last => Ok(entries.into_iter().chain(last.map(|tour| tour.unloaded(instance))).collect()),
    }
}

/// Whether a file's second list is a tour that could not be a packing, so that the file is a list of tours.
fn is_only_a_tour(list: &List, instance: &Instance) -> bool {
    let most = if list.form == Form::Either { instance.items().len().max(1) } else { 1 };
    list.numbers.iter().any(|&number| number as usize > most)
        && PendingTour::new(0, list.numbers.clone(), instance).is_a_tour()
}

/// A line is one bare list, or any number in brackets.
fn lists(line: &Line) -> Result<Vec<List>> {
    let bare = without_numpy(uncommented(line.text));
    let (mut rest, mut lists) = (&*bare, Vec::new());
    let squared = rest.starts_with('(').then(|| rest.replace('(', "[").replace(')', "]"));
    rest = squared.as_deref().unwrap_or(rest);
    if !rest.starts_with(['[', ']']) {
        return Ok(vec![List { numbers: whole_numbers(line, rest)?, form: Form::PerItem }]);
    }
    while !rest.is_empty() {
        // A solver that overwrites its last comma with `]` overwrites the `[` of an empty list.
        let opened = rest.strip_prefix('[').or(Some(rest).filter(|rest| rest.starts_with(']')));
        let (inside, after) = opened
            .and_then(|opened| opened.split_once(']'))
            .ok_or_else(|| line.incomplete("the brackets do not pair up", "write `[1,3,2]`"))?;
        lists.push(List { numbers: whole_numbers(line, inside)?, form: Form::Either });
        rest = after.trim_start_matches(|letter: char| letter == ',' || letter.is_whitespace());
    }
    Ok(lists)
}
