//! From a line to its values.

use super::text::comment_in;
use crate::prelude::*;

/// What stands between the values of a table. Its first row decides, so that `20,5` means one thing throughout.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Separator {
    #[default]
    Blanks,
    Comma,
    Semicolon,
    /// Blanks may then stand inside a cell. Only a header row shows that it is meant.
    Tab,
}

impl Separator {
    pub fn of(row: &str) -> Self {
        let text = uncommented(row).trim();
        let has_outer_comma = |word: &str| word.starts_with(',') || word.ends_with(',');
        if text.contains(';') {
            Self::Semicolon
        } else if text.split_whitespace().any(has_outer_comma)
            || !text.contains(char::is_whitespace) && text.contains(',')
        {
            Self::Comma
        } else {
            Self::Blanks
        }
    }

    pub fn letter(self) -> char {
        match self {
            Self::Blanks => ' ',
            Self::Comma => ',',
            Self::Semicolon => ';',
            Self::Tab => '\t',
        }
    }

    fn is(self, letter: char) -> bool {
        letter == self.letter() || self == Self::Blanks && letter.is_whitespace()
    }

    /// Without their quotes. Empty cells count, except at the end.
    pub fn cells(self, text: &str) -> impl Iterator<Item = &str> {
        let separates = move |letter: char| self.is(letter);
        let row =
            uncommented(text).trim_end_matches(|letter: char| separates(letter) || letter.is_whitespace());
        let cells = row.split(separates).filter(move |cell| self != Self::Blanks || !cell.is_empty());
        cells.map(|cell| cell.trim_matches(|letter: char| letter == '"' || letter.is_whitespace()))
    }

    /// In a cell of text, as in `run #3`, the mark starts no comment.
    pub fn uncommented(self, row: &str) -> &str {
        let may_have_one = !row.contains('"') && (self == Self::Blanks || row.contains(" # "));
        if may_have_one { uncommented(row) } else { row }
    }

    /// For a look at one line of a table, where a cell in quotes may hold separators.
    pub fn quoted_cells(self, text: &str) -> Vec<&str> {
        let mut is_quoted = false;
        let cells = self.uncommented(text).split(|letter| {
            is_quoted ^= letter == '"';
            !is_quoted && self.is(letter)
        });
        let cells = cells.filter(|cell| self != Self::Blanks || !cell.is_empty());
        let mut cells: Vec<&str> = cells.map(|cell| cell.trim().trim_matches('"').trim()).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }

    /// The line's `N` values; `layout` names them for the error.
    pub fn fields<'a, const N: usize>(self, line: &Line<'a>, layout: &str) -> Result<[&'a str; N]> {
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
