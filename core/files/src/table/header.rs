//! The names of a table's columns.

use std::cell::RefCell;

use crate::names::{is_one_of, plain};
use crate::prelude::*;

/// What pandas and R call a first column without a name, once they have read a table and saved it again.
const NAMES_OF_NO_NAME: [&str; 2] = ["unnamed:_0", "...1"];

#[derive(Clone, Default)]
pub struct Header {
    pub line: usize,
    pub separator: Separator,
    /// In lower case, and with underscores.
    pub names: Vec<String>,
    plain_names: Vec<String>,
    /// Every row asks for the same few columns.
    found: RefCell<Vec<(Column, Vec<usize>)>>,
    /// Whether the file gives the names, and not just the order of its format.
    pub is_written: bool,
    /// Whether blanks stand before the first name, as in a printed data frame.
    pub is_indented: bool,
}

impl Header {
    pub fn new(line: usize, separator: Separator, cells: &[impl AsRef<str>]) -> Self {
        let name = |(index, cell): (usize, &str)| match cell.to_lowercase().replace([' ', '-'], "_") {
            name if index == 0 && NAMES_OF_NO_NAME.contains(&name.as_str()) => String::new(),
            name if index > 0 && name.is_empty() => format!("column_{}", index + 1),
            name => name,
        };
        let names: Vec<String> = cells.iter().map(AsRef::as_ref).enumerate().map(name).collect();
        let plain_names = names.iter().map(|name| plain(name)).collect();
        Self { line, separator, names, plain_names, is_written: true, ..Self::default() }
    }

    /// With the separator by which `text` names the most of the `needed` columns. Blanks separate only where nothing else does.
    pub fn of(line: usize, text: &str, needed: &[Column]) -> Self {
        let split = |separator: Separator| Self::new(line, separator, &separator.quoted_cells(text));
        let delimited = [Separator::Tab, Separator::Comma, Separator::Semicolon].into_iter();
        let delimited = delimited.filter(|separator| text.trim().contains(separator.letter())).map(split);
        let best =
            (delimited.filter(|header| header.names.len() > 1).max_by_key(|header| header.count_of(needed)))
                .unwrap_or_else(|| split(Separator::of(text)));
        Self { is_indented: text.starts_with(' '), ..best }
    }

    /// Between blanks, `total profit` and `time (s)` are each one name.
    pub fn with_words_joined(&self, needed: &[Column]) -> Self {
        let mut names: Vec<String> = Vec::new();
        for word in &self.names {
            let is_one_name = |last: &str| {
                let is_known =
                    || needed.iter().any(|column| is_one_of(&plain(&format!("{last}{word}")), column));
                word.starts_with(['(', '['])
                    || ![last, word].map(plain).contains(&String::new()) && is_known()
            };
            match names.last_mut() {
                Some(last) if self.separator == Separator::Blanks && is_one_name(last) => {
                    last.extend(["_", word])
                }
                _ => names.push(word.clone()),
            }
        }
        Self::new(self.line, self.separator, &names)
    }

    /// With a first column that has no name.
    pub fn with_row_labels(&self) -> Self {
        Self::new(self.line, self.separator, &[&[String::new()], &self.names[..]].concat())
    }

    /// The columns that have any of the names.
    pub fn all(&self, column: Column) -> Vec<usize> {
        let mut found = self.found.borrow_mut();
        let known = found.iter().position(|(asked, _)| *asked == column).unwrap_or_else(|| {
            found.push((column, self.find(column)));
            found.len() - 1
        });
        found[known].1.clone()
    }

    fn find(&self, column: Column) -> Vec<usize> {
        let find = |fits: &dyn Fn(&str, &str) -> bool| -> Vec<usize> {
            (0..self.names.len()).filter(|&at| fits(&self.names[at], &self.plain_names[at])).collect()
        };
        let [only] = column else {
            return find(&|name, plain| {
                column.contains(&name) || !plain.is_empty() && is_one_of(plain, column)
            });
        };
        let is_a_unit = |rest: &str| rest.trim_start_matches('_').starts_with(['(', '[']);
        match find(&|name, _| name == *only) {
            exact if exact.is_empty() => find(&|name, _| name.strip_prefix(only).is_some_and(is_a_unit)),
            exact => exact,
        }
    }

    /// Those that have the first of the names, if any has.
    pub fn meant(&self, column: Column) -> Vec<usize> {
        let mut all = self.all(column);
        let has_the_first = |&at: &usize| is_one_of(&self.plain_names[at], &column[..1]);
        if all.len() > 1 && all.iter().any(has_the_first) {
            all.retain(has_the_first);
        }
        all
    }

    pub fn count_of(&self, needed: &[Column]) -> usize {
        needed.iter().filter(|column| !self.all(column).is_empty()).count()
    }

    pub fn has_all(&self, needed: &[Column]) -> bool {
        self.count_of(needed) == needed.len()
    }

    /// For a message.
    pub fn listed(&self) -> String {
        let shown = self.names.iter().take(12).map(|name| format!("`{}`", excerpt(name)));
        shown.chain((self.names.len() > 12).then(|| "…".into())).collect::<Vec<_>>().join(", ")
    }
}
