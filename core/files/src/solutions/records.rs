//! Solutions whose parts have names, and the tables that hold one a row.

use super::entry::{Entry, Form, List, PendingTour, whole_numbers};
use crate::names::{Named, PACKING, PROFIT, SCORE, TIME, TOUR, is_lone_number, is_of_a_clock, plain};
use crate::objectives::read_profit;
use crate::prelude::*;
use crate::stated::{Figure, Stated, Unclear, number_before_unit};
use crate::table::{Columns, Header, Row, read_rows};

pub const BRACKETS: [char; 6] = ['[', ']', '(', ')', '{', '}'];

/// Whether it names all these columns.
pub fn is_header(line: &str, columns: &[Column]) -> bool {
    let header = Header::of(0, line, columns);
    header.has_all(columns) && (header.separator != Separator::Blanks || !line.contains([':', '=']))
}

pub fn read_table(text: &mut Text, instance: &Instance) -> Result<Vec<Entry>> {
    let (mut has_a_list, mut counts) = (instance.items().len() < 2, None);
    let entries = read_rows(text, &[TOUR, PACKING], Columns::Named, |row| {
        let (line, (_, tour), (name, picked)) = (row.line, list(row, TOUR)?, list(row, PACKING)?);
        if tour.is_empty() || tour.starts_with(char::is_alphabetic) || is_lone_number(tour) {
            row.refuse_a_summary()?;
        }
        has_a_list |= !is_lone_number(picked);
        counts.get_or_insert_with(|| {
            let cause = format!(
                "`{}` has one number in each row, which could be an item or a count of items",
                excerpt(name)
            );
            line.error(cause, "write the items in brackets, or a 0 or a 1 for each")
        });
        let route = PendingTour::new(line.number, cities(&line, tour)?, instance);
        let entry = route.loaded(&line, packing(&line, picked, instance)?, instance)?;
        Ok(Entry { stated: vec![stated_in(row)?], ..entry })
    })?;
    counts.filter(|_| !has_a_list).map_or(Ok(entries), Err)
}

/// Beside a list, a column such as `items` may have its length.
fn list<'a>(row: &Row<'a>, column: Column) -> Result<(&'a str, &'a str)> {
    let mut lists = row.meant(column);
    if lists.iter().any(|(_, cell)| !is_lone_number(cell)) {
        lists.retain(|(_, cell)| !is_lone_number(cell));
    }
    Ok(row.one_of(column, lists)?.unwrap_or_default())
}

fn stated_in(row: &mut Row) -> Result<Stated> {
    let (time, profit) = (row.only(TIME)?, row.only(PROFIT)?);
    // `objective_1` is no score.
    let scores = row.all(SCORE).into_iter().filter(|(name, _)| !has_a_digit(name));
    let figures = time.into_iter().chain(profit).chain(scores).map(|(name, cell)| (plain(name), cell));
    let mut stated = stated(&row.line, &Named(figures.collect()), true, row.numbers)?;
    // A figure under a name that is not known must not pass for checked.
    for (known, word, figure) in [(time, "time", Figure::Time), (profit, "profit", Figure::Profit)] {
        let others = row
            .cells()
            .filter(|(name, _)| known.is_none() && name.contains(word) && !is_of_a_clock(&plain(name)));
        stated.unclear.extend(others.filter_map(|(name, cell)| Unclear::new(name, cell, figure)));
    }
    Ok(stated)
}

fn inside(list: &str) -> &str {
    list.trim_matches(|letter: char| BRACKETS.contains(&letter) || letter.is_whitespace())
}

/// Arrows or dashes may join them.
pub fn cities(line: &Line, list: &str) -> Result<Vec<u32>> {
    let list = inside(&without_numpy(list)).replace("->", " ").replace('→', " ");
    let is_dashed = !list.starts_with('-') && list.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
    whole_numbers(line, &if is_dashed { list.replace('-', " ") } else { list })
}

pub fn packing(line: &Line, list: &str, instance: &Instance) -> Result<List> {
    let is_bit_string =
        |text: &str| text.len() == instance.items().len() && text.bytes().all(|digit| b"01".contains(&digit));
    let numbers = match inside(&without_numpy(list)) {
        bits if is_bit_string(bits) => bits.bytes().map(|digit| u32::from(digit - b'0')).collect(),
        list => whole_numbers(line, list)?,
    };
    Ok(List { numbers, form: Form::Either })
}

/// What `values` say of a solution. `has_packing` says that its packing is one of them.
pub fn stated(line: &Line, values: &Named, has_packing: bool, numbers: &mut Numbers) -> Result<Stated> {
    // `profits` may also be those of the items.
    let is_a_figure = |(name, text): &(&str, &str)| {
        !(text.is_empty() || text.starts_with('{') || *name == "profits" && text.contains([' ', '[']))
    };
    let figures = |column| {
        let all = values.all(column).into_iter();
        all.map(|(name, text)| (name, text.trim().trim_matches(['"', ',', ';']))).filter(is_a_figure)
    };
    let mut stated = Stated { line: line.number, ..Stated::default() };
    if let Some((_, profit)) = figures(PROFIT).next() {
        stated.profit = Some(read_profit(line, profit, numbers)?);
    }
    for (name, score) in figures(SCORE) {
        stated.add_score(line, name, score, numbers)?;
    }
    let is_the_thiefs = |name: &str| name.contains("travel") || name.contains("tour");
    let may_be_a_clocks = |name: &str, text: &str| {
        name.contains("duration")
            || name.ends_with("ms")
            || number_before_unit(text) != text
            || text.contains(':')
    };
    let clearest = |&(name, text): &(&str, &str)| {
        (!is_the_thiefs(name), may_be_a_clocks(name, text), !name.ends_with("time"))
    };
    if let Some((name, text)) = figures(TIME).min_by_key(clearest) {
        let time = numbers.non_negative(line, "the time", number_before_unit(text));
        match (may_be_a_clocks(name, text), time) {
            (_, time) if is_the_thiefs(name) => stated.time = Some(time?),
            (false, time) if name.ends_with("time") && stated.profit.is_some() => stated.time = Some(time?),
            (false, Ok(time)) if has_packing => stated.likely_time = Some(time),
            _ => stated.unclear.extend(Unclear::new(name, text, Figure::Time)),
        }
    }
    Ok(stated)
}
