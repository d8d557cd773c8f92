//! What the CSV parser is given: one line at a time, so that the place of each record is known.

use std::io::{self, Cursor, Read};

use crate::prelude::*;
use crate::text::comment_in;

pub struct Feed<'a, 't> {
    text: &'t mut Text<'a>,
    separator: Separator,
    line: Cursor<String>,
    /// Where the record that is being read began. Its reader takes it.
    pub first_line: Option<usize>,
    pub last_line: usize,
    pub is_open: bool,
    /// Why it ended early.
    pub fault: Option<InputError>,
}

impl<'a, 't> Feed<'a, 't> {
    pub fn new(text: &'t mut Text<'a>, separator: Separator) -> Self {
        Self {
            text,
            separator,
            line: Cursor::default(),
            first_line: None,
            last_line: 0,
            is_open: false,
            fault: None,
        }
    }

    fn advance(&mut self) -> Result<()> {
        let (is_in_quotes, separator) = (self.first_line.is_some(), self.separator);
        let (line, whole) = loop {
            match self.text.next_untrimmed()? {
                Some((_, whole)) if !is_in_quotes && comment_in(whole).is_some() => {}
                Some(found) => break found,
                None => {
                    let Some(number) = self.first_line else { return Ok(()) };
                    let fix = "close it, or fetch the file again if it was cut off";
                    return Err(
                        Line::at(self.text.source_name(), number).error("a quote is never closed", fix)
                    );
                }
            }
        };
        let whole = if is_in_quotes { whole } else { separator.uncommented(whole) };
        // The parser knows neither runs of blanks, nor a blank before an opening quote.
        let cells: Vec<&str> = match separator {
            Separator::Blanks => whole.split_whitespace().collect(),
            _ => whole.split(separator.letter()).map(before_no_quote).collect(),
        };
        self.line = Cursor::new(cells.join(&separator.letter().to_string()) + "\n");
        self.first_line.get_or_insert(line.number);
        (self.last_line, self.is_open) = (line.number, line.is_open);
        Ok(())
    }
}

fn before_no_quote(cell: &str) -> &str {
    if cell.trim_start().starts_with('"') { cell.trim_start() } else { cell }
}

impl Read for Feed<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.fault.is_none() && self.line.position() == self.line.get_ref().len() as u64 {
            self.fault = self.advance().err();
        }
        self.line.read(buffer)
    }
}
