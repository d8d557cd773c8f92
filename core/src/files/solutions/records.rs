//! Solutions whose parts have names, and the tables that hold one a row.

use super::entry::{Entry, Form, List, Route, whole_numbers};
use super::names::{Named, PACKING, PROFIT, SCORE, TIME, TOUR, plain};
use crate::files::InputError;
use crate::files::fields::Separator;
use crate::files::numbers::Numbers;
use crate::files::objectives::read_profit;
use crate::files::stated::{Score, Stated};
use crate::files::table::{Column, Row, read_rows};
use crate::files::text::{Line, Text};
use crate::problem::Instance;

pub const BRACKETS: [char; 6] = ['[', ']', '(', ')', '{', '}'];

/// Whether it names all these columns.
pub fn is_header(line: &str, columns: &[Column]) -> bool {
    [Separator::Semicolon, Separator::Tab, Separator::Comma, Separator::Blanks].into_iter().any(|separator| {
        let cells: Vec<String> = separator.quoted_cells(line).iter().map(|cell| plain(cell)).collect();
        let has = |column: &Column| column.iter().any(|name| cells.contains(&plain(name)));
        columns.iter().all(has) && (separator != Separator::Blanks || !line.contains([':', '=']))
    })
}

pub fn read_table(text: &mut Text, instance: &Instance) -> Result<Vec<Entry>, InputError> {
    read_rows(text, &[TOUR, PACKING], |row| entry(row, instance))
}

fn entry(row: &mut Row, instance: &Instance) -> Result<Entry, InputError> {
    let (line, cell) = (row.line, |column| row.text(column).unwrap_or_default());
    let route = Route::new(line.number, cities(&line, cell(TOUR))?, instance);
    let entry = route.loaded(&line, packing(&line, cell(PACKING), instance)?, instance)?;
    let figures: Vec<(String, String)> = (TIME.iter().chain(PROFIT).chain(SCORE))
        .filter_map(|name| Some((plain(name), row.text(std::slice::from_ref(name))?.to_owned())))
        .collect();
    let figures = Named(figures.iter().map(|(name, cell)| (name.clone(), cell.as_str())).collect());
    Ok(Entry { stated: vec![stated(&line, &figures, true, row.numbers)?], ..entry })
}

fn inside(list: &str) -> &str {
    list.trim_matches(|letter: char| BRACKETS.contains(&letter) || letter.is_whitespace())
}

/// Arrows or dashes may join them.
pub fn cities(line: &Line, list: &str) -> Result<Vec<u32>, InputError> {
    let list = inside(list).replace("->", " ").replace('→', " ");
    let is_dashed = !list.starts_with('-') && list.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
    whole_numbers(line, &if is_dashed { list.replace('-', " ") } else { list })
}

pub fn packing(line: &Line, list: &str, instance: &Instance) -> Result<List, InputError> {
    let is_bit_string =
        |text: &str| text.len() == instance.items().len() && text.bytes().all(|digit| b"01".contains(&digit));
    let numbers = match inside(list) {
        bits if is_bit_string(bits) => bits.bytes().map(|digit| u32::from(digit - b'0')).collect(),
        list => whole_numbers(line, list)?,
    };
    Ok(List { numbers, form: Form::Either })
}

/// What `values` say of a solution. `has_packing` says that its packing is one of them.
pub fn stated(
    line: &Line,
    values: &Named,
    has_packing: bool,
    numbers: &mut Numbers,
) -> Result<Stated, InputError> {
    let figures = |column| {
        let bare = values
            .all(column)
            .into_iter()
            .map(|(name, text)| (name, text.trim().trim_matches(['"', ',', ';'])));
        bare.filter(|(_, text)| !text.is_empty() && !text.starts_with('{'))
    };
    let mut stated = Stated { line: line.number, has_packing, ..Stated::default() };
    if let Some((_, profit)) = figures(PROFIT).next() {
        stated.profit = Some(read_profit(line, profit, numbers)?);
    }
    for (_, score) in figures(SCORE) {
        stated.scores.extend(Score::read(line, score, numbers)?);
    }
    // The thief's time has no unit, and is no time of day.
    let is_of_a_clock = |text: &str| text.ends_with('s') || text.contains(':');
    if let Some((name, time)) = figures(TIME).find(|(_, text)| !is_of_a_clock(text)) {
        let is_the_thiefs = stated.profit.is_some() || name.contains("travel") || name.contains("tour");
        match numbers.non_negative(line, "the time", time) {
            time if is_the_thiefs => stated.time = Some(time?),
            time => stated.doubtful_time = time.ok(),
        }
    }
    Ok(stated)
}
