//! From lines of text to values with labels: `Tour: 1 3 2`, `time = 7, profit = 9`, or a heading and the lines below it.

use super::records::BRACKETS;
use crate::names::plain;
use crate::prelude::*;

/// What people draw rules, bullets and headings with.
const ORNAMENTS: [char; 9] = ['=', '-', '*', '_', '[', '"', ',', ';', ' '];
const TSPLIB: [&str; 9] = [
    "name",
    "type",
    "comment",
    "dimension",
    "edgeweighttype",
    "edgeweightformat",
    "edgeweight",
    "nodecoord",
    "displaydata",
];

#[derive(Clone)]
pub struct Labelled {
    pub line: usize,
    /// As it is written.
    pub label: String,
    /// The label's [`plain`] name, without `SECTION`.
    pub name: String,
    pub is_a_section: bool,
    pub value: String,
}

impl Labelled {
    pub fn is_tsplibs(&self) -> bool {
        TSPLIB.contains(&self.name.as_str())
    }

    /// Adds a line that has no label.
    pub fn extend(&mut self, line: &Line) {
        let text = &*without_numpy(uncommented(line.text));
        if text.contains(|letter: char| letter.is_alphanumeric() || BRACKETS.contains(&letter)) {
            self.value.extend([" ", text.strip_prefix("- ").unwrap_or(text)]);
        }
    }
}

/// How a label, a title or a header row starts a file.
pub fn is_words_or_a_rule(first_line: &str) -> bool {
    starts_with_a_word(first_line) || ["===", "---", "***"].iter().any(|rule| first_line.starts_with(rule))
}

fn starts_with_a_word(line: &str) -> bool {
    let line = without_numpy(line);
    let text = line.trim_start_matches(ORNAMENTS);
    let is_a_flag = |flag: &str| text.get(..flag.len()).is_some_and(|start| start.eq_ignore_ascii_case(flag));
    text.starts_with(char::is_alphabetic) && !is_a_flag("true") && !is_a_flag("false")
}

/// None if the line goes on with the value above it.
pub fn labelled(line: &Line) -> Vec<Labelled> {
    let bare = without_numpy(uncommented(line.text));
    let (mut rest, mut all) = (&*bare, Vec::new());
    while starts_with_a_word(rest) {
        let text = rest.trim_start_matches(ORNAMENTS).trim_end_matches(['=', '*']);
        let starts_a_value = |letter: char| letter.is_ascii_digit() || "[({-−".contains(letter);
        let unmarked = || text.split_at(text.find(starts_a_value).unwrap_or(text.len()));
        let (label, value) = text.split_once([':', '=']).unwrap_or_else(unmarked);
        let name = plain(label);
        let mut found = Labelled {
            line: line.number,
            label: label.trim().to_owned(),
            is_a_section: name.ends_with("section"),
            name: name.trim_end_matches("section").to_owned(),
            value: String::new(),
        };
        let end = if found.is_tsplibs() { None } else { next_label(value) };
        let (value, after) = value.split_at(end.unwrap_or(value.len()));
        found.value =
            value.trim_matches(|letter: char| letter.is_whitespace() || ",;|\"".contains(letter)).to_owned();
        all.push(found);
        rest = after;
    }
    all
}

/// Where the words before the next `:` or `=` begin.
fn next_label(value: &str) -> Option<usize> {
    let before = &value[..value.find([':', '='])?];
    // A unit in brackets is part of its label.
    let unit = before.trim_end().strip_suffix(')').and_then(|label| label.rsplit_once('('));
    let before = unit.filter(|(_, unit)| !has_a_digit(unit)).map_or(before, |(label, _)| label);
    let words = before.trim_end_matches(|letter: char| letter.is_alphabetic() || " _".contains(letter)).len();
    before[words..].find(char::is_alphabetic).map(|start| words + start)
}
