//! Finding the row that names a table's columns.

use crate::files::InputError;
use crate::files::fields::Separator;
use crate::files::input_error::excerpt;
use crate::files::numbers::value_of;

/// The names that a column may have, in lower case and with underscores. Errors use the first.
///
/// The empty name stands for a first column without one, where a data frame has its rows' labels.
pub type Column = &'static [&'static str];

const SEPARATORS: [Separator; 4] =
    [Separator::Semicolon, Separator::Tab, Separator::Comma, Separator::Blanks];
/// What pandas and R call a first column without a name, once they have read a table and saved it again.
const NAMES_OF_NO_NAME: [&str; 2] = ["unnamed:_0", "...1"];

/// A row, read as the names of the columns.
pub struct Header {
    pub number: usize,
    pub separator: Separator,
    pub names: Vec<String>,
}

impl Header {
    fn new(number: usize, separator: Separator, mut cells: Vec<String>) -> Self {
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        let name = |(index, cell): (usize, &String)| match plain_name(cell) {
            name if index == 0 && NAMES_OF_NO_NAME.contains(&name.as_str()) => String::new(),
            name if index > 0 && name.is_empty() => format!("column_{}", index + 1),
            name => name,
        };
        Self { number, separator, names: cells.iter().enumerate().map(name).collect() }
    }

    fn has(&self, column: Column) -> bool {
        self.names.iter().any(|name| column.contains(&name.as_str()))
    }

    /// How many of the `needed` columns it has, and how many of those by a name.
    fn fit(&self, needed: &[Column]) -> (usize, usize) {
        let is_named = |column: Column| {
            self.names.iter().any(|name| !name.is_empty() && column.contains(&name.as_str()))
        };
        let count =
            |is_there: &dyn Fn(Column) -> bool| needed.iter().filter(|column| is_there(column)).count();
        (count(&|column| self.has(column)), count(&is_named))
    }
}

/// Looks through a file's first rows for the one that fits the needed columns best.
pub struct HeaderSearch<'a> {
    needed: &'a [Column],
    pub best: Header,
    /// The row before this one, and its line.
    above: Option<(usize, String)>,
}

impl<'a> HeaderSearch<'a> {
    pub fn new(needed: &'a [Column]) -> Self {
        Self { needed, best: Header::new(1, Separator::Comma, Vec::new()), above: None }
    }

    /// Takes in the next row, and says whether it is the first of the data.
    pub fn is_past_the_header(&mut self, number: usize, whole: &str) -> bool {
        let above = self.above.replace((number, whole.to_owned()));
        if above.is_none() {
            self.best.number = number;
        }
        for separator in SEPARATORS {
            self.consider(Header::new(number, separator, separator.quoted_cells(whole)));
        }
        // R's `write.table` and a printed data frame have no cell at all above the rows' labels.
        for (separator, (above_number, above)) in SEPARATORS.into_iter().zip(above.iter().cycle()) {
            let cells = [vec![String::new()], separator.quoted_cells(above)].concat();
            if !self.is_found() && is_row_of_figures(&separator.quoted_cells(whole), cells.len()) {
                self.consider(Header::new(*above_number, separator, cells));
            }
        }
        self.is_found() && self.best.number < number
    }

    fn consider(&mut self, header: Header) {
        if header.fit(self.needed) > self.best.fit(self.needed) {
            self.best = header;
        }
    }

    fn is_found(&self) -> bool {
        self.needed.iter().all(|column| self.best.has(column))
    }

    /// An error if no row had all the columns. It names those that the nearest lacks.
    pub fn conclude(&self, source_name: &str) -> Result<(), InputError> {
        let missing = self.needed.iter().filter(|column| !self.best.has(column));
        let missing: Vec<String> = missing.map(|column| format!("`{}`", excerpt(column[0]))).collect();
        let (cause, fix) = match &missing[..] {
            [] => return Ok(()),
            [only] => (format!("there is no column {only}"), "name one so in the header row"),
            _ => (format!("no row names the columns {}", missing.join(", ")), "add a header row that does"),
        };
        Err(InputError::new(source_name, cause, fix).at_line(self.best.number))
    }
}

/// Whether `cells` fill `width` columns and hold a number, as no title does.
fn is_row_of_figures(cells: &[String], width: usize) -> bool {
    cells.len() == width
        && cells.last().is_some_and(|last| !last.is_empty())
        && cells[1..].iter().any(|cell| value_of(cell).is_some())
}

pub fn plain_name(name: &str) -> String {
    name.trim().to_lowercase().replace([' ', '-'], "_")
}
