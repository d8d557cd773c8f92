//! What a table's cell can hold.

#[derive(Clone)]
pub enum Cell {
    Text(String),
    /// Text, and the page that it leads to in HTML.
    Link(String, String),
    /// The value, and how it is shown outside CSV.
    Number(f64, String),
    Summary(Summary),
    Empty,
}

/// Some runs, as a paper's table shows them.
#[derive(Clone)]
pub struct Summary {
    pub value: String,
    pub spread: Option<String>,
    /// How many of them are sound, if not all are.
    pub count: Option<String>,
    /// How a test against another contender came out: `+`, `=` or `−`, or `?` if there was none.
    pub mark: Option<char>,
    pub is_best: bool,
    /// The page that it leads to in HTML.
    pub link: Option<String>,
}

impl Summary {
    /// The best value stands between the two `bold` signs.
    pub(super) fn shown(&self, [open, close]: [&str; 2]) -> String {
        let value = if self.is_best { format!("{open}{}{close}", self.value) } else { self.value.clone() };
        self.below().into_iter().chain(self.mark.map(String::from)).fold(value, |all, part| all + " " + &part)
    }

    /// What follows the value, or stands below it.
    pub(super) fn below(&self) -> Option<String> {
        let spread = self.spread.iter().map(|spread| format!("({spread})"));
        spread.chain(self.count.clone()).reduce(|spread, count| format!("{spread} {count}"))
    }
}

pub fn text(text: impl ToString) -> Cell {
    Cell::Text(text.to_string())
}

pub fn number(value: impl Into<Option<f64>>, decimals: usize) -> Cell {
    value.into().map_or(Cell::Empty, |value| Cell::Number(value, format!("{value:.decimals$}")))
}

/// For a bound, so that what is shown is a bound too.
pub fn rounded_up(value: f64, decimals: usize) -> String {
    let unit = 10_f64.powi(decimals as i32);
    // Adding zero takes the sign from a negative zero.
    format!("{:.decimals$}", (value * unit).ceil() / unit + 0.0)
}

/// A number that is shown [rounded up](rounded_up).
pub fn at_most(value: Option<f64>, decimals: usize) -> Cell {
    value.map_or(Cell::Empty, |value| Cell::Number(value, rounded_up(value, decimals)))
}

pub fn count(value: usize) -> Cell {
    number(value as f64, 0)
}

pub fn exact(value: Option<f64>) -> Cell {
    value.map_or(Cell::Empty, |value| Cell::Number(value, value.to_string()))
}

pub fn probability(p: f64) -> Cell {
    Cell::Number(p, if p < 1e-3 { format!("{p:.1e}") } else { format!("{p:.4}") })
}

impl Cell {
    pub(super) fn shown(&self, escape: fn(&str) -> String, bold: [&str; 2]) -> String {
        match self {
            Self::Text(text) | Self::Link(text, _) => escape(&text.replace(char::is_control, " ")),
            Self::Number(_, shown) => shown.clone(),
            Self::Summary(summary) => summary.shown(bold),
            Self::Empty => String::new(),
        }
    }

    pub(super) fn link(&self) -> Option<&str> {
        match self {
            Self::Link(_, link) | Self::Summary(Summary { link: Some(link), .. }) => Some(link),
            _ => None,
        }
    }

    pub(super) fn is_numeric(&self) -> bool {
        matches!(self, Self::Number(..) | Self::Summary(_))
    }

    pub(super) fn csv_field(&self) -> String {
        match self {
            // A spreadsheet would take these for the start of a formula.
            Self::Text(text) | Self::Link(text, _) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
                format!("'{text}")
            }
            Self::Text(text) | Self::Link(text, _) => text.clone(),
            Self::Number(value, _) => value.to_string(),
            Self::Summary(summary) => summary.shown(["", ""]).replace('−', "-"),
            Self::Empty => String::new(),
        }
    }
}
