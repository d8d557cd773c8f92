//! One table as CSV, Markdown, LaTeX, HTML and plain text.

use crate::document::Document;
use crate::page::escaped;

#[derive(Clone)]
pub enum Cell {
    Text(String),
    /// The value, and how it is shown outside CSV.
    Number(f64, String),
    Empty,
}

pub fn text(text: impl ToString) -> Cell {
    Cell::Text(text.to_string())
}

pub fn number(value: impl Into<Option<f64>>, decimals: usize) -> Cell {
    value.into().map_or(Cell::Empty, |value| Cell::Number(value, format!("{value:.decimals$}")))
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
    fn shown(&self, escape: fn(&str) -> String) -> String {
        match self {
            Self::Text(text) => escape(&text.replace(char::is_control, " ")),
            Self::Number(_, shown) => shown.clone(),
            Self::Empty => String::new(),
        }
    }
}

pub struct Table {
    /// As in CSV. Elsewhere an underscore is a space.
    pub columns: Vec<&'static str>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new<const N: usize>(
        columns: [&'static str; N],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Self {
        Self { columns: columns.into(), rows: rows.into_iter().map(Vec::from).collect() }
    }

    /// These columns alone, less any that is empty.
    pub fn narrowed(&self, names: &[&str]) -> Self {
        let is_used = |&column: &usize| self.rows.iter().any(|row| !matches!(row[column], Cell::Empty));
        let kept: Vec<usize> = names
            .iter()
            .filter_map(|name| self.columns.iter().position(|column| column == name))
            .filter(is_used)
            .collect();
        let rows =
            self.rows.iter().map(|row| kept.iter().map(|&column| row[column].clone()).collect()).collect();
        Self { columns: kept.iter().map(|&column| self.columns[column]).collect(), rows }
    }

    pub fn documents(&self, name: &str) -> [Document; 3] {
        let forms = [("csv", self.csv()), ("md", self.markdown()), ("tex", self.latex())];
        forms.map(|(ending, text)| Document::new(format!("tables/{name}.{ending}"), text))
    }

    /// An object for each row.
    pub fn records(&self) -> serde_json::Value {
        let value = |cell: &Cell| match cell {
            Cell::Text(text) => serde_json::json!(text),
            Cell::Number(value, shown) if shown.parse::<i64>().is_ok() => serde_json::json!(*value as i64),
            Cell::Number(value, _) => serde_json::json!(value),
            Cell::Empty => serde_json::Value::Null,
        };
        let record = |row: &Vec<Cell>| {
            self.columns.iter().copied().zip(row.iter().map(value)).collect::<serde_json::Value>()
        };
        self.rows.iter().map(record).collect()
    }

    pub fn csv(&self) -> String {
        let field = |cell: &Cell| match cell {
            // A spreadsheet would take these for the start of a formula.
            Cell::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => format!("'{text}"),
            Cell::Text(text) => text.clone(),
            Cell::Number(value, _) => value.to_string(),
            Cell::Empty => String::new(),
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        let written = writer
            .write_record(&self.columns)
            .and_then(|()| self.rows.iter().try_for_each(|row| writer.write_record(row.iter().map(field))));
        let bytes = written.ok().and_then(|()| writer.into_inner().ok());
        bytes
            .and_then(|bytes| String::from_utf8(bytes).ok())
            .expect("rows of one length, of text, went to memory")
    }

    /// The header and the rows.
    fn lines(&self, escape: fn(&str) -> String) -> Vec<Vec<String>> {
        let header = self.columns.iter().map(|name| {
            name.replace("_plus", "+").replace('_', " ").replace("igd", "IGD").replace("qpu", "QPU")
        });
        let rows = self.rows.iter().map(|row| row.iter().map(|cell| cell.shown(escape)).collect());
        [header.collect()].into_iter().chain(rows).collect()
    }

    /// For each column, whether it holds numbers.
    fn numeric(&self) -> Vec<bool> {
        (0..self.columns.len())
            .map(|column| self.rows.iter().any(|row| matches!(row[column], Cell::Number(..))))
            .collect()
    }

    fn markdown(&self) -> String {
        let escape = |text: &str| {
            let letter = |letter: char| match letter {
                '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => format!("\\{letter}"),
                _ => letter.to_string(),
            };
            escaped(text).chars().map(letter).collect()
        };
        let mut lines = self.lines(escape);
        lines.insert(
            1,
            self.numeric()
                .into_iter()
                .map(|is_number| if is_number { "--:" } else { "---" }.to_owned())
                .collect(),
        );
        lines.iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect()
    }

    fn latex(&self) -> String {
        let escape = |text: &str| {
            let letter = |letter: char| match letter {
                '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{letter}"),
                '\\' => "\\textbackslash{}".into(),
                '~' => "\\textasciitilde{}".into(),
                '^' => "\\textasciicircum{}".into(),
                '<' => "\\textless{}".into(),
                '>' => "\\textgreater{}".into(),
                '|' => "\\textbar{}".into(),
                'ε' => "$\\varepsilon$".into(),
                // At the start of a row, these would be read as arguments of the line break before.
                '[' | '*' => format!("{{{letter}}}"),
                _ => letter.to_string(),
            };
            text.chars().map(letter).collect()
        };
        let alignment: String =
            self.numeric().into_iter().map(|is_number| if is_number { 'r' } else { 'l' }).collect();
        let rows: Vec<String> =
            self.lines(escape).iter().map(|cells| format!("{} \\\\\n", cells.join(" & "))).collect();
        format!(
            "\\begin{{tabular}}{{{alignment}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            rows[0],
            rows[1..].concat()
        )
    }

    pub fn html(&self) -> minijinja::Value {
        let numeric = self.numeric();
        let row = |(index, cells): (usize, Vec<String>)| {
            let tag = if index == 0 { "th" } else { "td" };
            let cell = |(cell, &is_number): (String, &bool)| {
                format!("<{tag}{}>{cell}", if is_number { " class=number" } else { "" })
            };
            format!("<tr>{}\n", cells.into_iter().zip(&numeric).map(cell).collect::<String>())
        };
        let rows: String = self.lines(escaped).into_iter().enumerate().map(row).collect();
        minijinja::Value::from_safe_string(format!("<div class=scroll><table>\n{rows}</table></div>"))
    }

    pub fn plain(&self) -> String {
        let (lines, numeric) = (self.lines(str::to_owned), self.numeric());
        let widths: Vec<usize> = (0..numeric.len())
            .map(|column| lines.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0))
            .collect();
        let pad = |((cell, &width), &is_number): ((&String, &usize), &bool)| match is_number {
            true => format!("  {cell:>width$}"),
            false => format!("  {cell:<width$}"),
        };
        lines
            .iter()
            .map(|cells| {
                cells.iter().zip(&widths).zip(&numeric).map(pad).collect::<String>().trim_end().to_owned()
                    + "\n"
            })
            .collect()
    }
}
