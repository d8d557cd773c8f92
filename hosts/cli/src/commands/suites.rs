use bittp_report::table::{Cell, Table, exact, text};
use bittp_suites::{Row, Suite};

use crate::failure::Failure;
use crate::results::Results;

#[derive(clap::Args)]
pub struct Suites {
    /// Only this suite, with each of its instances
    #[arg(value_name = "SUITE", value_parser = Suite::named)]
    suite: Option<&'static Suite>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Suites {
    pub fn run(self) -> Result<(), Failure> {
        let suites = self.suite.map_or(Suite::all(), std::slice::from_ref);
        if self.json {
            return writeln!(Results, "{:#}", Suite::rows_by_name(suites));
        }
        for Suite { name, summary, sources, has_records, rows } in suites {
            if !has_records && self.suite.is_none() {
                writeln!(Results, "{name}: {summary}\n`bittp suites {name}` lists them.\n{sources}\n")?;
                continue;
            }
            let table = Table::new(
                ["instance", "renting_ratio", "bounds", "max_points", "record", "held_by"],
                rows.iter().map(cells),
            );
            writeln!(Results, "{name}: {summary}\n{}{sources}\n", table.narrowed(&table.columns).plain())?;
        }
        Ok(())
    }
}

fn cells(row: &Row) -> [Cell; 6] {
    let holder = |holder: &String| {
        text(if row.is_published { holder.clone() } else { format!("not published: {holder}") })
    };
    [
        text(&row.instance),
        exact(Some(row.renting_ratio)),
        row.bounds().map_or(Cell::Empty, text),
        exact(row.max_points.map(|cap| cap as f64)),
        exact(row.record),
        row.record_holder.as_ref().map_or(Cell::Empty, holder),
    ]
}
