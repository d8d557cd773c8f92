//! One table as CSV, Markdown, LaTeX, HTML and plain text.

mod cell;
mod latex;
mod tex_text;

use crate::document::Document;
use crate::page::{download, escaped};
pub use cell::{Cell, Summary, at_most, count, exact, number, probability, rounded_up, text};
use latex::Grid;

#[derive(Clone)]
pub struct Table {
    /// As in CSV.
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// Whether the columns are named after contenders, and the last row sums them up.
    is_by_contender: bool,
    /// How to read it, for the caption that a paper gives it.
    legend: Option<String>,
}

impl Table {
    /// Outside CSV, an underscore in the name of a column is a space.
    pub fn new<const N: usize>(columns: [&str; N], rows: impl IntoIterator<Item = [Cell; N]>) -> Self {
        let rows = rows.into_iter().map(Vec::from).collect();
        Self { columns: columns.map(str::to_owned).into(), rows, is_by_contender: false, legend: None }
    }

    pub fn by_contender(columns: Vec<String>, rows: Vec<Vec<Cell>>, legend: String) -> Self {
        Self { columns, rows, is_by_contender: true, legend: Some(legend) }
    }

    pub fn with_legend(self, legend: &str) -> Self {
        Self { legend: Some(legend.to_owned()), ..self }
    }

    /// These columns alone, less any that is empty.
    pub fn narrowed(&self, names: &[impl AsRef<str>]) -> Self {
        let places =
            names.iter().filter_map(|name| self.columns.iter().position(|column| column == name.as_ref()));
        self.with_columns(places.filter(|&column| self.is_used(column)))
    }

    pub fn without(&self, name: &str) -> Self {
        self.with_columns((0..self.columns.len()).filter(|&column| self.columns[column] != name))
    }

    fn is_used(&self, column: usize) -> bool {
        self.rows.iter().any(|row| !matches!(row[column], Cell::Empty))
    }

    fn with_columns(&self, kept: impl Iterator<Item = usize>) -> Self {
        let kept = Vec::from_iter(kept);
        let rows =
            self.rows.iter().map(|row| kept.iter().map(|&column| row[column].clone()).collect()).collect();
        let columns = kept.iter().map(|&column| self.columns[column].clone()).collect();
        Self { columns, rows, is_by_contender: self.is_by_contender, legend: self.legend.clone() }
    }

    /// A table that is too long for a page goes on in `NAME-2.tex`, and so on.
    pub fn documents(&self, name: &str) -> Vec<Document> {
        let stem = |page: usize| if page == 1 { name.to_owned() } else { format!("{name}-{page}") };
        let pages = (1..).zip(self.latex()).map(|(page, text)| (format!("{}.tex", stem(page)), text));
        let forms = [(format!("{name}.csv"), self.csv()), (format!("{name}.md"), self.markdown())];
        let files = forms.into_iter().chain(pages);
        files.map(|(file, text)| Document::new(format!("tables/{file}"), text)).collect()
    }

    /// An object for each row.
    pub fn records(&self) -> serde_json::Value {
        let value = |cell: &Cell| match cell {
            Cell::Text(text) | Cell::Link(text, _) => serde_json::json!(text),
            Cell::Number(value, shown) if shown.parse::<i64>().is_ok() => serde_json::json!(*value as i64),
            Cell::Number(value, _) => serde_json::json!(value),
            Cell::Summary(_) => serde_json::json!(cell.csv_field()),
            Cell::Empty => serde_json::Value::Null,
        };
        let record = |row: &Vec<Cell>| {
            self.columns.iter().cloned().zip(row.iter().map(value)).collect::<serde_json::Value>()
        };
        self.rows.iter().map(record).collect()
    }

    pub fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let headings = Vec::from_iter(self.columns.iter().map(text));
        for row in [&headings].into_iter().chain(&self.rows) {
            writer.write_record(row.iter().map(Cell::csv_field)).expect("the rows have one length");
        }
        String::from_utf8_lossy(&writer.into_inner().expect("it writes to memory")).into_owned()
    }

    /// As a reader sees them.
    fn headings(&self) -> Vec<Cell> {
        let spellings = [("_plus", "+"), ("_", " "), ("igd", "IGD"), ("qpu", "QPU"), ("cpu", "CPU")];
        let spelt =
            |name: &str| spellings.iter().fold(name.to_owned(), |name, (from, to)| name.replace(from, to));
        self.columns
            .iter()
            .map(|name| if self.is_by_contender { text(name) } else { text(spelt(name)) })
            .collect()
    }

    /// The headings and the rows.
    fn lines(&self, escape: fn(&str) -> String, bold: [&str; 2]) -> Vec<Vec<String>> {
        let shown = |row: &Vec<Cell>| row.iter().map(|cell| cell.shown(escape, bold)).collect();
        [&self.headings()].into_iter().chain(&self.rows).map(shown).collect()
    }

    /// For each column, whether it holds numbers.
    fn numeric(&self) -> Vec<bool> {
        (0..self.columns.len()).map(|column| self.rows.iter().any(|row| row[column].is_numeric())).collect()
    }

    fn markdown(&self) -> String {
        let escape = |text: &str| {
            let letter = |letter: char| match letter {
                '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => format!("\\{letter}"),
                _ => letter.to_string(),
            };
            escaped(text).chars().map(letter).collect()
        };
        let mut lines = self.lines(escape, ["**", "**"]);
        let rule = self.numeric().into_iter().map(|is_number| if is_number { "--:" } else { "---" });
        lines.insert(1, rule.map(str::to_owned).collect());
        lines.iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect()
    }

    /// A text for each page.
    fn latex(&self) -> Vec<String> {
        let is_kept = |&column: &usize| self.is_by_contender || self.rows.is_empty() || self.is_used(column);
        let kept = self.with_columns((0..self.columns.len()).filter(is_kept));
        let grid = Grid {
            headings: kept.headings(),
            numeric: kept.numeric(),
            has_totals: self.is_by_contender,
            instance_column: kept.columns.iter().position(|name| name == "instance" && !self.is_by_contender),
            rows: kept.rows,
        };
        let legend = self.legend.as_ref().map(|legend| format!("% {}\n", tex_text::escaped(legend)));
        latex::fitted(grid).into_iter().map(|page| page + legend.as_deref().unwrap_or_default()).collect()
    }

    /// With links that save it as files called `name`.
    pub fn html(&self, name: &str) -> minijinja::Value {
        let numeric = self.numeric();
        let row = |(index, cells): (usize, Vec<String>)| {
            let tag = if index == 0 { "th" } else { "td" };
            let cell = |(column, cell): (usize, String)| {
                let link = index.checked_sub(1).and_then(|row| self.rows[row][column].link());
                let cell =
                    link.map(|link| format!("<a href=\"{}\">{cell}</a>", escaped(link))).unwrap_or(cell);
                format!("<{tag}{}>{cell}", if numeric[column] { " class=number" } else { "" })
            };
            format!("<tr>{}\n", cells.into_iter().enumerate().map(cell).collect::<String>())
        };
        let rows: String =
            self.lines(escaped, ["<strong>", "</strong>"]).into_iter().enumerate().map(row).collect();
        let csv = download("CSV", &format!("{name}.csv"), "text/csv", &self.csv());
        let latex = download("LaTeX", &format!("{name}.tex"), "application/x-tex", &self.latex().join("\n"));
        let legend = self.legend.as_deref().map(escaped).unwrap_or_default();
        minijinja::Value::from_safe_string(format!(
            "<div class=scroll><table>\n{rows}</table></div><p class=quiet>{legend} Save as {csv} or {latex}.</p>"
        ))
    }

    pub fn plain(&self) -> String {
        let (lines, numeric) = (self.lines(str::to_owned, ["", ""]), self.numeric());
        let widths: Vec<usize> = (0..numeric.len())
            .map(|column| lines.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0))
            .collect();
        let pad = |((cell, &width), &is_number): ((&String, &usize), &bool)| match is_number {
            true => format!("  {cell:>width$}"),
            false => format!("  {cell:<width$}"),
        };
        let line = |cells: &Vec<String>| cells.iter().zip(&widths).zip(&numeric).map(pad).collect::<String>();
        lines.iter().map(|cells| format!("{}\n", line(cells).trim_end())).collect()
    }
}
