//! From a line to its values.

use super::text::{Line, comment_in};
use crate::files::InputError;

/// What stands between the values of a table. Its first row decides, so that `20,5` means one thing throughout.
#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    Blanks,
    Comma,
    Semicolon,
    /// Blanks may then stand inside a cell.
    Tab,
}

impl Separator {
    pub fn of(line: &Line) -> Self {
        let text = uncommented(line.text);
        let has_outer_comma = |word: &str| word.starts_with(',') || word.ends_with(',');
        if text.contains('\t') && text.contains('[') {
            Self::Tab
        } else if text.contains(';') {
            Self::Semicolon
        } else if text.split_whitespace().any(has_outer_comma)
            || !text.contains(char::is_whitespace) && text.contains(',')
        {
            Self::Comma
        } else {
            Self::Blanks
        }
    }

    /// Without their quotes. Empty cells count, except at the end.
    pub fn cells(self, text: &str) -> impl Iterator<Item = &str> {
        let separates = move |letter: char| match self {
            Self::Blanks => letter.is_whitespace(),
            Self::Comma => letter == ',',
            Self::Semicolon => letter == ';',
            Self::Tab => letter == '\t',
        };
        let row =
            uncommented(text).trim_end_matches(|letter: char| separates(letter) || letter.is_whitespace());
        let cells = row.split(separates).filter(move |cell| self != Self::Blanks || !cell.is_empty());
        cells.map(|cell| cell.trim_matches(|letter: char| letter == '"' || letter.is_whitespace()))
    }

    /// All cells, also those at the end that are empty. In quotes, a cell may hold separators.
    pub fn quoted_cells(self, text: &str) -> Vec<String> {
        let (delimiter, text) = match self {
            Self::Blanks => (b' ', &text.split_whitespace().collect::<Vec<_>>().join(" ")[..]),
            Self::Comma => (b',', text),
            Self::Semicolon => (b';', text),
            Self::Tab => (b'\t', text),
        };
        let mut reader =
            csv::ReaderBuilder::new().has_headers(false).delimiter(delimiter).from_reader(text.as_bytes());
        let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
        record.iter().map(|cell| cell.trim().trim_matches('"').to_owned()).collect()
    }

    /// The line's `N` values; `layout` names them for the error.
    pub fn fields<'a, const N: usize>(
        self,
        line: &Line<'a>,
        layout: &str,
    ) -> Result<[&'a str; N], InputError> {
        let (mut fields, mut found) = ([""; N], 0);
        for cell in self.cells(line.text) {
            if let Some(field) = fields.get_mut(found) {
                *field = cell;
            }
            found += 1;
        }
        if found == N { Ok(fields) } else { Err(wrong_width(line, N, found, layout)) }
    }
}

pub fn wrong_width(line: &Line, expected: usize, found: usize, layout: &str) -> InputError {
    let cause = format!("expected {expected} values, found {found}");
    let fix = format!("write `{layout}`, with the same separator on every line");
    if found < expected { line.incomplete(cause, fix) } else { line.error(cause, fix) }
}

/// The entries of a list of whole numbers, in which a comma can only be a separator.
pub fn entries(text: &str) -> impl Iterator<Item = &str> {
    let separates = |letter: char| matches!(letter, ',' | ';' | '"') || letter.is_whitespace();
    uncommented(text).split(separates).filter(|entry| !entry.is_empty())
}

pub fn uncommented(text: &str) -> &str {
    let comment = text.find('#').filter(|&start| comment_in(&text[start..]).is_some());
    comment.map_or(text, |start| text[..start].trim_end())
}
