//! Writing an instance in the benchmark's layout.

use std::io::{self, Write};

use super::sections::{CITY_SECTION, ITEM_SECTION, MATRIX_SECTION};
use crate::problem::Instance;

impl Instance {
    /// Writes the instance as a `.ttp` file.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let (thief, cities) = (self.thief(), self.city_count());
        writeln!(out, "PROBLEM NAME:\t{}", self.name)?;
        writeln!(out, "KNAPSACK DATA TYPE:\t{}", self.knapsack_kind)?;
        writeln!(out, "DIMENSION:\t{cities}")?;
        writeln!(out, "NUMBER OF ITEMS:\t{}", self.items().len())?;
        writeln!(out, "CAPACITY OF KNAPSACK:\t{}", thief.capacity)?;
        writeln!(out, "MIN SPEED:\t{}\nMAX SPEED:\t{}", thief.min_speed, thief.max_speed)?;
        if let Some(ratio) = self.renting_ratio {
            writeln!(out, "RENTING RATIO:\t{ratio}")?;
        }
        writeln!(out, "EDGE_WEIGHT_TYPE:\t{}", self.metric().tsplib_name())?;
        if let Some(points) = self.coordinates() {
            writeln!(out, "{CITY_SECTION}\t(INDEX, X, Y):")?;
            for (number, [x, y]) in (1..).zip(points) {
                writeln!(out, "{number}\t{x}\t{y}")?;
            }
        } else {
            writeln!(out, "EDGE_WEIGHT_FORMAT:\tLOWER_DIAG_ROW\n{MATRIX_SECTION}")?;
            for row in 0..cities {
                (0..row).try_for_each(|column| write!(out, "{} ", self.distance(row, column)))?;
                writeln!(out, "0")?;
            }
        }
        writeln!(out, "{ITEM_SECTION}\t(INDEX, PROFIT, WEIGHT, ASSIGNED NODE NUMBER):")?;
        for (number, item) in (1..).zip(self.items()) {
            writeln!(out, "{number}\t{}\t{}\t{}", item.profit, item.weight, item.city + 1)?;
        }
        Ok(())
    }
}
