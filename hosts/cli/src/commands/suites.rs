use bittp_report::table::{Cell, Table, exact, text};
use bittp_suites::{Row, Suite};

use crate::failure::Failure;
use crate::results::Results;

#[derive(clap::Args)]
pub struct Suites {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Suites {
    pub fn run(self) -> Result<(), Failure> {
        if self.json {
            return writeln!(Results, "{:#}", Suite::rows_by_name());
        }
        for Suite { name, summary, sources, rows } in Suite::all() {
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
    let holder = if row.is_published {
        row.record_holder.clone()
    } else {
        format!("not published: {}", row.record_holder)
    };
    [
        text(&row.instance),
        exact(Some(row.renting_ratio)),
        row.bounds().map_or(Cell::Empty, text),
        exact(row.max_points.map(|cap| cap as f64)),
        exact(Some(row.record)),
        text(holder),
    ]
}
