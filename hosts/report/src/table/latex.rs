//! A table as LaTeX that needs no package, and fits a page.
//!
//! A table that is too wide gives way step by step: its headings wrap, its instances become subheadings, each spread goes below its
//! value, long text wraps, and at last it is cut into parts that repeat its first columns. One that is too long
//! gets closer lines, and then goes on on further pages.

use std::ops::Range;

use super::cell::{Cell, Summary};
use super::tex_text::{escaped, printable};
use crate::widths::{ems, wrapped};

/// All widths are in points. A two-column article's page has 469.
const PAGE: f64 = 462.0;
const FONT_SIZE: f64 = 8.0;
const COLUMN_GAP: f64 = 7.0;
const BOLD_WIDENING: f64 = 1.16;
/// Of a mark, with the space before it.
const MARK: f64 = 9.0;
/// Text is not wrapped to less than this.
const NARROWEST_TEXT: f64 = 64.0;
/// That page is 550 high, and a caption needs some of it.
const PAGE_HEIGHT: f64 = 505.0;
/// From one line to the next: usually, and where that saves a page.
const LEADINGS: [f64; 2] = [9.5, 8.0];
/// What a subheading's strut adds to its line.
const SUBHEADING_SPACE: f64 = 4.5;
/// Each of these headings stays in one part with the column before it.
const CONTINUATIONS: [&str; 4] = ["low", "high", "lower quartile", "upper quartile"];

pub struct Grid {
    pub headings: Vec<Cell>,
    pub rows: Vec<Vec<Cell>>,
    /// For each column, whether it holds numbers.
    pub numeric: Vec<bool>,
    /// Whether the last row sums the others up.
    pub has_totals: bool,
    /// A column that may become subheadings.
    pub instance_column: Option<usize>,
}

#[derive(Clone, Copy)]
struct Layout {
    wraps_headings: bool,
    /// The column that has become subheadings.
    subheadings: Option<usize>,
    stacks_spreads: bool,
    widest_text: f64,
}

/// A text for each page.
pub fn fitted(grid: Grid) -> Vec<String> {
    let repeats =
        |&column: &usize| grid.rows.windows(2).any(|pair| plain(&pair[0][column]) == plain(&pair[1][column]));
    let roomy = Layout { wraps_headings: false, subheadings: None, stacks_spreads: false, widest_text: PAGE };
    let wrapping = Layout { wraps_headings: true, ..roomy };
    let grouped = Layout { subheadings: grid.instance_column.filter(repeats), ..wrapping };
    let stacked = Layout { stacks_spreads: true, ..grouped };
    let squeezed = [240.0, 180.0, 150.0, 120.0, 100.0, 80.0, NARROWEST_TEXT]
        .map(|widest_text| Layout { widest_text, ..stacked });
    let whole = [roomy, wrapping, grouped, stacked].into_iter().chain(squeezed).find_map(|layout| {
        let columns = layout.columns(&grid);
        (width_of(&columns) <= PAGE).then_some((layout, vec![columns]))
    });
    let (layout, parts) = whole.unwrap_or_else(|| {
        let layout = Layout { widest_text: 120.0, ..stacked };
        (layout, in_parts(layout.columns(&grid), &grid))
    });
    let pages_at = |leading: f64| (leading, layout.pages(&grid, &parts, leading));
    let (leading, pages) = LEADINGS
        .map(pages_at)
        .into_iter()
        .find(|(_, pages)| pages.len() == 1)
        .unwrap_or_else(|| pages_at(LEADINGS[0]));
    let set_up =
        format!(r"\fontsize{{{FONT_SIZE}}}{{{leading}}}\selectfont\setlength{{\tabcolsep}}{{3.5pt}}");
    let page = |(number, rows): (usize, &Range<usize>)| {
        let mut tabulars =
            Vec::from_iter(parts.iter().map(|columns| layout.tabular(&grid, columns, rows.clone())));
        tabulars.extend((pages.len() > 1).then(|| format!("\\slshape Part {number} of {}", pages.len())));
        match &tabulars[..] {
            [only] => format!("{{{set_up}{only}}}%\n"),
            several => format!(
                "{{{set_up}\\begin{{tabular}}{{@{{}}l@{{}}}}\n{}\n\\end{{tabular}}}}%\n",
                several.join("\\\\\n\\\\\n")
            ),
        }
    };
    (1..).zip(&pages).map(page).collect()
}

/// Its place in the grid, and its width.
type Column = (usize, f64);

fn width_of(columns: &[Column]) -> f64 {
    columns.iter().map(|(_, width)| width + COLUMN_GAP).sum::<f64>() - COLUMN_GAP
}

/// Each part begins with the first two columns, as far as they hold text.
fn in_parts(mut columns: Vec<Column>, grid: &Grid) -> Vec<Vec<Column>> {
    let most_names = if grid.has_totals { 1 } else { 2 };
    let others = columns
        .split_off(columns.iter().take(most_names).take_while(|(index, _)| !grid.numeric[*index]).count());
    let mut parts: Vec<Vec<Column>> = Vec::new();
    for group in
        others.chunk_by(|_, (next, _)| CONTINUATIONS.contains(&plain(&grid.headings[*next]).as_str()))
    {
        match parts.last_mut().filter(|part| width_of(part) + COLUMN_GAP + width_of(group) <= PAGE) {
            Some(part) => part.extend(group),
            None => parts.push([&columns[..], group].concat()),
        }
    }
    parts
}

fn plain(cell: &Cell) -> String {
    cell.shown(printable, ["", ""])
}

fn points(text: &str) -> f64 {
    FONT_SIZE * ems(text)
}

/// In a box of that `width` if it is wider, with its top or bottom `line` level with its neighbours.
fn text_within(text: &str, width: f64, line: char, is_numeric: bool) -> String {
    if points(text) <= width {
        return escaped(text);
    }
    let lines: Vec<String> = wrapped(text, width / FONT_SIZE).iter().map(|line| escaped(line)).collect();
    let side = if is_numeric { "left" } else { "right" };
    format!(
        "\\parbox[{line}]{{{width:.0}pt}}{{\\ragged{side}\\strut {}\\strut}}",
        lines.join("\\allowbreak{}")
    )
}

impl Layout {
    fn columns(self, grid: &Grid) -> Vec<Column> {
        let width = |index: usize| {
            let heading = plain(&grid.headings[index]);
            let longest_word = heading.split(' ').map(points).fold(0.0, f64::max);
            // A long name would otherwise stand in a tower of single words.
            let wrapped = longest_word.max(points(&heading) / 3.0).min(NARROWEST_TEXT);
            let of_heading = if self.wraps_headings { wrapped } else { points(&heading) };
            grid.rows.iter().map(|row| self.cell_width(&row[index])).fold(of_heading, f64::max).ceil()
        };
        let shown = (0..grid.headings.len()).filter(|&index| Some(index) != self.subheadings);
        shown.map(|index| (index, width(index))).collect()
    }

    fn cell_width(self, cell: &Cell) -> f64 {
        match cell {
            Cell::Summary(summary @ Summary { value, .. }) => {
                let spread = summary.below().map_or(0.0, |spread| points(&format!(" {spread}")));
                let value = BOLD_WIDENING * points(&value.replace('-', "+"));
                MARK + if self.stacks_spreads { value.max(spread) } else { value + spread }
            }
            Cell::Number(_, shown) => points(&shown.replace('-', "+")),
            _ => points(&plain(cell)).min(self.widest_text),
        }
    }

    fn cell(self, cell: &Cell, width: f64, is_numeric: bool) -> String {
        let signed =
            |number: &str| number.strip_prefix('-').map_or(number.to_owned(), |size| format!("$-${size}"));
        match cell {
            Cell::Summary(summary @ Summary { value, mark, is_best, .. }) => {
                let value = if *is_best { format!("\\textbf{{{}}}", signed(value)) } else { signed(value) };
                let mark = mark
                    .map(|mark| format!("${}$", if mark == '−' { '-' } else { mark }))
                    .unwrap_or_default();
                // A mark has a box of its own, so that values line up whichever they have.
                let [marked, unmarked] =
                    [mark.as_str(), ""].map(|mark| format!("\\makebox[{MARK}pt][r]{{{mark}}}"));
                match summary.below() {
                    Some(spread) if self.stacks_spreads => {
                        format!(
                            "\\vtop{{\\hbox to {width}pt{{\\hss {value}{marked}}}\\hbox to {width}pt{{\\hss\\strut{spread}{unmarked}}}}}"
                        )
                    }
                    Some(spread) => format!("{value} {spread}{marked}"),
                    None => value + &marked,
                }
            }
            Cell::Number(_, shown) => signed(shown),
            _ => text_within(&plain(cell), width, 't', is_numeric),
        }
    }

    /// The rows of each page.
    fn pages(self, grid: &Grid, parts: &[Vec<Column>], leading: f64) -> Vec<Range<usize>> {
        let lines_of = |cell: &Cell, width: f64| match cell {
            Cell::Summary(summary) => 1 + usize::from(self.stacks_spreads && summary.below().is_some()),
            _ if points(&plain(cell)) <= width => 1,
            // LaTeX may break the lines less well.
            _ => wrapped(&plain(cell), 0.9 * width / FONT_SIZE).len(),
        };
        let height = |row: &[Cell]| {
            let lines = parts.iter().map(|columns| {
                columns.iter().map(|&(index, width)| lines_of(&row[index], width)).max().unwrap_or(1)
            });
            leading * lines.sum::<usize>() as f64
        };
        // Each part has its rules and a gap, which one that stands alone does without.
        let frame = height(&grid.headings) + 2.0 * parts.len() as f64 + leading * (parts.len() - 1) as f64;
        let instance = |row: usize| self.subheadings.map(|column| plain(&grid.rows[row][column]));
        let subheading = self.subheadings.map_or(0.0, |_| (leading + SUBHEADING_SPACE) * parts.len() as f64);
        let split = |room: f64| {
            let (mut pages, mut start, mut used) = (Vec::new(), 0, frame);
            for row in 0..grid.rows.len() {
                let own = height(&grid.rows[row]);
                used += own + if row == 0 || instance(row) != instance(row - 1) { subheading } else { 0.0 };
                if used > room && row > start {
                    pages.push(start..row);
                    (start, used) = (row, frame + own + subheading);
                }
            }
            pages.push(start..grid.rows.len());
            pages
        };
        // Each of several pages ends with its number.
        Some(split(PAGE_HEIGHT))
            .filter(|pages| pages.len() == 1)
            .unwrap_or_else(|| split(PAGE_HEIGHT - 2.0 * leading))
    }

    fn tabular(self, grid: &Grid, columns: &[Column], rows: Range<usize>) -> String {
        let line = |cell: &dyn Fn(usize, f64) -> String| {
            Vec::from_iter(columns.iter().map(|&(index, width)| cell(index, width))).join(" & ") + " \\\\\n"
        };
        let alignment: String =
            columns.iter().map(|&(index, _)| if grid.numeric[index] { 'r' } else { 'l' }).collect();
        let mut text = format!("\\begin{{tabular}}{{@{{}}{alignment}@{{}}}}\n\\hline\n");
        text += &line(&|index, width| {
            text_within(&plain(&grid.headings[index]), width, 'b', grid.numeric[index])
        });
        text += "\\hline\n";
        let mut subheading = None;
        for (number, row) in (rows.start + 1..).zip(&grid.rows[rows]) {
            let instance = self.subheadings.map(|column| plain(&row[column]));
            if let Some(name) = instance.as_ref().filter(|_| instance != subheading) {
                let name = text_within(name, PAGE, 't', false);
                text += &format!(
                    "\\multicolumn{{{}}}{{@{{}}l@{{}}}}{{\\rule{{0pt}}{{10pt}}\\slshape {name}}} \\\\\n",
                    columns.len()
                );
            } else if grid.has_totals && number == grid.rows.len() {
                text += "\\hline\n";
            }
            subheading = instance;
            text += &line(&|index, width| self.cell(&row[index], width, grid.numeric[index]));
        }
        text + "\\hline\n\\end{tabular}"
    }
}
