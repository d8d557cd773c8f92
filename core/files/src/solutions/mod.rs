//! Tours and packings, in every form that people bring. A file's first line says which form it has.

mod entry;
mod item_objects;
mod json;
mod labelled;
mod labels;
mod lines;
mod records;
mod tours;
mod write;

pub(super) use entry::Entry;
pub use write::{LARGEST_PLAIN_BYTES, solution_text_bytes};
pub use write::{packed_bytes, write_bracketed_solutions, write_solutions};

use bittp_core::problem::InvalidSolution;

use crate::prelude::*;

/// A packed file may hold the text of this many, or 1 GiB if that is more.
const MOST_PACKED_SOLUTIONS: u64 = 100_000;

/// Reads a `.x` file of either form, a table, JSON or labelled text with tours and packings, or a TSP solver's tour. Cities may count
/// from 0 or from 1, and a tour may end with its first city.
///
/// Text that cannot be read fails the whole file. Otherwise each entry is a solution's line number, and the
/// solution or the reason why it is not one.
pub fn read_solutions(
    path: &Path,
    instance: &Instance,
) -> Result<Vec<(usize, Result<Solution, InvalidSolution>)>> {
    let as_written = |entry: Entry| match entry.starts_elsewhere {
        true => (entry.line, entry.solution.and(Err(InvalidSolution::WrongStart))),
        false => (entry.line, entry.solution),
    };
    Ok(read_entries(path, instance)?.into_iter().map(as_written).collect())
}

/// There is at least one.
pub(super) fn read_entries(path: &Path, instance: &Instance) -> Result<Vec<Entry>> {
    let mut text = Text::open_any_size(path, MOST_PACKED_SOLUTIONS * solution_text_bytes(instance) as u64)?;
    let entries = match text.peek_line()?.map_or("", |line| line.text) {
        first if json::is_json(first) => json::read(&mut text, instance)?,
        first if labels::is_words_or_a_rule(first) => labelled::read(&mut text, instance)?,
        _ => lines::read(&mut text, instance)?,
    };
    let source_name = text.source_name();
    if entries.is_empty() {
        let fix = "write a tour line and a packing line for each";
        return Err(InputError::new(source_name, "holds no solutions", fix));
    }
    Ok(entries)
}
