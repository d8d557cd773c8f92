//! The reader of all tables, as programs, spreadsheets and data frames save them.

mod feed;
mod header;
mod row;
mod start;

use feed::Feed;
pub use header::Header;
pub use row::Row;
pub use start::Columns;

use super::fields::wrong_width;
use crate::prelude::*;

/// Hands each row to `read`. The header is the row that names all the `needed` columns, and titles may stand above it.
pub fn read_table<T>(
    path: &Path,
    needed: &[Column],
    read: impl FnMut(&mut Row) -> Result<T>,
) -> Result<Vec<T>> {
    read_rows(&mut Text::open(path)?, needed, Columns::Named, read)
}

pub(super) fn read_rows<T>(
    text: &mut Text,
    needed: &[Column],
    columns: Columns,
    mut read: impl FnMut(&mut Row) -> Result<T>,
) -> Result<Vec<T>> {
    let (header, source_name) = (&start::find_header(text, needed, columns)?, &text.source_name().to_owned());
    let line_at = |number, is_open| Line { source_name, number, text: "", is_open };
    let used: Vec<usize> = needed.iter().flat_map(|column| header.meant(column)).collect();
    for name in needed.iter().filter_map(|column| header.names.get(*header.meant(column).first()?)) {
        if let count @ 2.. = header.names.iter().filter(|other| *other == name).count() {
            return Err(row::twins(&line_at(header.line, false), count, name));
        }
    }
    // Between blanks, nothing shows which cell a short row lacks.
    let (width, is_delimited) = (header.names.len(), header.separator != Separator::Blanks);
    let least_width = used.iter().max().filter(|_| is_delimited).map_or(width, |last| last + 1);

    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(header.separator.letter() as u8)
        .from_reader(Feed::new(text, header.separator));
    let (mut record, mut numbers, mut rows) = (csv::StringRecord::new(), Numbers::default(), Vec::new());
    loop {
        let (line_above, outcome) = (reader.get_ref().last_line, reader.read_record(&mut record));
        let feed = reader.get_mut();
        feed.fault.take().map_or(Ok(()), Err)?;
        let line = line_at(feed.first_line.take().unwrap_or(feed.last_line), feed.is_open);
        if !outcome.map_err(|error| line.error(error.to_string(), "save the file as CSV"))? {
            return numbers.settle().map(|()| rows);
        }
        let mut cells: Vec<&str> = record.iter().map(str::trim).collect();
        if cells.iter().all(|cell| cell.is_empty()) {
            continue;
        }
        while cells.len() > width && cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if !(if line.is_open { width } else { least_width }..=width).contains(&cells.len()) {
            return Err(wrong_width(&line, width, cells.len(), "A VALUE FOR EACH COLUMN"));
        }
        cells.resize(width, "");
        used.iter().try_for_each(|&at| line.refuse_stray_bytes(cells[at]))?;
        let follows_a_gap = !rows.is_empty() && line.number > line_above + 1;
        rows.push(read(&mut Row { line, header, numbers: &mut numbers, cells: &cells, follows_a_gap })?);
    }
}
