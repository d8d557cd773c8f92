//! Where a table starts: past its titles, at the first row below its header.

use super::header::Header;
use super::row::Row;
use crate::fields::entries;
use crate::names::{is_a_unit, is_of_a_clock, plain};
use crate::prelude::*;
use crate::text::comment_in;

const MOST_TITLES: usize = 1000;

/// Where the needed columns are.
#[derive(Clone, Copy, PartialEq)]
pub enum Columns {
    Named,
    /// They are numbers, and a file that has no others need not name them.
    NamedOrInOrder,
}

/// Leaves `text` at the first row. The header is the line above it, which may be a comment, as NumPy writes it.
pub fn find_header(text: &mut Text, needed: &[Column], columns: Columns) -> Result<Header> {
    let (mut above, mut comment) = (None::<Header>, None::<Header>);
    let (mut nearest, mut mistyped, mut titles) = (None::<Header>, None, 0);
    let keep_better = |kept: &mut Option<Header>, other: &Header| {
        if kept.as_ref().is_none_or(|kept| other.count_of(needed) >= kept.count_of(needed).max(1)) {
            *kept = Some(other.clone());
        }
    };
    while titles <= MOST_TITLES
        && let Some((line, whole)) = text.next_untrimmed()?
    {
        if let Some(words) = comment_in(whole) {
            keep_better(&mut comment, &Header::of(line.number, words.trim_start_matches(' '), needed));
            continue;
        } else if !has_a_digit(whole) && entries(whole).all(|word| is_a_unit(&plain(word))) {
            // A rule, or a row of units.
            continue;
        }
        let own = Header::of(line.number, whole, needed);
        let numbers: Vec<bool> = entries(whole).map(|word| value_of(word).is_some()).collect();
        if !(own.has_all(needed) && !numbers.contains(&true) || is_numbering(&own)) {
            let mut found = above.iter().chain(&comment).find_map(|header| over(header, whole, needed));
            if found.is_none() && columns == Columns::NamedOrInOrder && numbers.starts_with(&[true; 2]) {
                mistyped.take().map_or(Ok(()), Err)?;
                found = Some(in_order(&line, whole, above.as_ref(), comment.as_ref(), needed)?);
            }
            if let Some(header) = found {
                text.hold();
                return Ok(header);
            } else if matches!(numbers[..], [true, ..] | [_, true] | [.., true, true]) {
                // If no header follows, this is a point with a mistyped number, and must not be passed over.
                mistyped.get_or_insert_with(|| no_row(&line, needed));
            }
        } else if columns == Columns::NamedOrInOrder
            && above.as_ref().is_some_and(|row| is_a_row_of(row, &own, needed))
        {
            return Err(line.error("the header row has rows of figures above it", "move it to the top"));
        }
        keep_better(&mut nearest, &own);
        (above, comment, titles) = (Some(own), None, titles + 1);
    }
    match (above, nearest) {
        (Some(header), _) if header.has_all(needed) => Ok(header),
        (_, Some(nearest)) => Err(lacking(text.source_name(), &nearest, needed)),
        _ => Ok(Header::of(1, "", needed)),
    }
}

/// pandas numbers the columns of a data frame that has no names.
fn is_numbering(header: &Header) -> bool {
    let names = header.names.strip_prefix(&[String::new()]).unwrap_or(&header.names);
    header.separator != Separator::Blanks
        && names.len() > 1
        && (0..).zip(names).all(|(at, name)| name.parse() == Ok(at))
}

/// `header`, if it has the needed columns and `row` is the first below it.
fn over(header: &Header, row: &str, needed: &[Column]) -> Option<Header> {
    let is_delimited = header.separator != Separator::Blanks;
    let keeps_its_separator = row.contains('"') || is_delimited && row.contains(header.separator.letter());
    let separator = if keeps_its_separator { header.separator } else { Separator::of(row) };
    let (cells, joined) = (separator.quoted_cells(row), header.with_words_joined(needed));
    // R's `write.table` and a printed data frame have no cell at all above the rows' labels. Any other cell too many is a mistake.
    let is_numbered = row.starts_with("\"1\"")
        || !is_delimited && header.is_indented && matches!(cells[..], ["0" | "1", ..]);
    let is_named = cells.first().is_some_and(|first| value_of(first).is_none()) && !header.has_all(needed);
    // Words between blanks may be a title, unless a value stands below each.
    let has_values = cells.iter().any(|cell| has_a_digit(cell) || Row::is_no_value(cell));
    let header = if joined.count_of(needed) < header.count_of(needed) { header.clone() } else { joined };
    let mut header = match cells.len().checked_sub(header.names.len()) {
        Some(1) if has_values && (is_numbered || is_named) => header.with_row_labels(),
        extra if keeps_its_separator || is_delimited || extra == Some(0) && has_values => header,
        _ => return None,
    };
    header.separator = separator;
    header.has_all(needed).then_some(header)
}

/// For a first row of figures that has no header with the needed names.
fn in_order(
    line: &Line,
    row: &str,
    above: Option<&Header>,
    comment: Option<&Header>,
    needed: &[Column],
) -> Result<Header> {
    let (separator, names) = (Separator::of(row), Vec::from_iter(needed.iter().map(|column| column[0])));
    let width = separator.quoted_cells(row).len();
    let is_worded = |header: &&Header| header.names.iter().all(|name| value_of(name).is_none());
    let has = |name: &String, words: &[&str]| words.iter().any(|word| name.contains(word));
    // A comment is often prose, so it counts only where it contradicts the order.
    let differs = |header: &&Header, count: usize, words: &[&str]| {
        let (all, names) = (header.names.concat(), &header.names);
        names.len() == width && names.iter().take(count).any(|name| has(name, words))
            || all.contains("profit") && is_of_a_clock(&plain(&all))
    };
    let figures = ["time", "duration", "profit", "weight", "score", "cpu", "elapsed"];
    let other_names = (above.filter(is_worded).filter(|header| differs(header, width, &figures)))
        .or(comment.filter(is_worded).filter(|header| differs(header, 1, &figures[2..])));
    let as_wide = above.filter(|header| header.names.len() == width || header.has_all(needed));
    let mut header = Header::new(line.number, separator, &names);
    match (other_names, as_wide) {
        (Some(other), _) => return Err(lacking(line.source_name, other, needed)),
        _ if width == needed.len() => {}
        (_, Some(above))
            if above.names.len() == width && width == needed.len() + 1 && above.names[0].is_empty() =>
        {
            header = header.with_row_labels()
        }
        (_, Some(other)) => return Err(lacking(line.source_name, other, needed)),
        _ => {
            let fix = "add a header row that names each column, such as `run time profit`";
            return Err(line.incomplete(format!("expected {} values, found {width}", needed.len()), fix));
        }
    }
    header.is_written = false;
    Ok(header)
}

fn no_row(line: &Line, needed: &[Column]) -> InputError {
    let what = |column: Column| format!("the {}", column[0].trim_start_matches("travel_"));
    let fault = |(column, word): (&Column, &str)| Numbers::default().real(line, &what(column), word).err();
    let neither =
        || line.error("this is neither a title nor a whole row", "complete it, or put `#` before it");
    needed.iter().zip(entries(line.text)).find_map(fault).unwrap_or_else(neither)
}

fn is_a_row_of(row: &Header, header: &Header, needed: &[Column]) -> bool {
    let is_a_number = |at: usize| row.names.get(at).is_some_and(|cell| value_of(cell).is_some());
    (row.line + 1, row.separator) == (header.line, header.separator)
        && header.has_all(needed)
        && needed.iter().flat_map(|column| header.all(column)).all(is_a_number)
}

fn lacking(source_name: &str, nearest: &Header, needed: &[Column]) -> InputError {
    let missing = needed.iter().filter(|column| nearest.all(column).is_empty());
    let missing: Vec<String> = missing.map(|column| format!("`{}`", excerpt(column[0]))).collect();
    let has = nearest.listed();
    let (cause, fix) = match &missing[..] {
        [] => (
            format!("the row below does not have one value for each of {has}"),
            "put commas between the names and between the values".to_owned(),
        ),
        [only] => (format!("there is no column {only}"), format!("give that name to one of {has}")),
        _ => (
            format!("no row names the columns {}", missing.join(", ")),
            format!("add a header row that does, or give those names to some of {has}"),
        ),
    };
    Line::at(source_name, nearest.line).error(cause, fix)
}
