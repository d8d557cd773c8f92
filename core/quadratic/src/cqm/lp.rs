//! The model in CPLEX's LP format, which most solvers of integer programs read.

use std::io::{self, BufWriter, Write};

use super::Cqm;
use crate::ModelSize;
use crate::dimod::TermSink;

/// About what a term takes as text.
const BYTES_PER_TERM: u64 = 32;

impl Cqm<'_> {
    /// As [`Self::size`], with the bytes of the LP file.
    pub fn lp_size(&self) -> ModelSize {
        let size = self.size();
        ModelSize { bytes: size.terms.saturating_mul(BYTES_PER_TERM), ..size }
    }

    /// The name of each variable: `x_C_P` if city C is at position P, and `z_I` if item I is picked. All count from 1.
    pub fn variable_names(&self) -> Vec<String> {
        let free = self.tour.cities.len();
        let places =
            (0..free * free).map(|variable| format!("x_{}_{}", variable % free + 2, variable / free + 2));
        places.chain((1..=self.instance.items().len()).map(|item| format!("z_{item}"))).collect()
    }

    /// Writes an LP file, with [those names](Self::variable_names) and the labels of [`Self::write`]. Readers limit the length of a
    /// line, so each term has its own.
    pub fn write_lp(&self, out: &mut dyn Write) -> io::Result<()> {
        let (mut out, mut names) = (BufWriter::new(out), self.variable_names());
        // The format has no empty expression, not even where there is nothing to choose.
        names.extend(names.is_empty().then(|| "unused".to_owned()));
        writeln!(out, "\\ x_C_P: city C is at position P. z_I: item I is picked. City 1 is at position 1.")?;
        writeln!(out, "Minimize\n objective:")?;
        write_sum(&mut out, &names, &self.objective_linear(), true, |sink| self.objective_pairs(sink))?;
        writeln!(out, "Subject To")?;
        for &constraint in &self.constraints {
            let (label, sense, limit) = self.describe(constraint);
            writeln!(out, " {label}:")?;
            write_sum(&mut out, &names, &self.linear(constraint), false, |sink| {
                self.pairs(constraint, sink)
            })?;
            writeln!(out, "  {} {limit}", if sense == "==" { "=" } else { sense })?;
        }
        writeln!(out, "Binary")?;
        names.iter().try_for_each(|name| writeln!(out, " {name}"))?;
        writeln!(out, "End")?;
        out.flush()
    }
}

/// `pairs` names variables by their places in `linear`. In the objective, the format has the products doubled and then halved.
fn write_sum(
    out: &mut impl Write,
    names: &[String],
    linear: &[(usize, f64)],
    is_objective: bool,
    pairs: impl FnOnce(&mut TermSink) -> io::Result<()>,
) -> io::Result<()> {
    let signed = |value: f64| if value < 0.0 { ('-', -value) } else { ('+', value.abs()) };
    // Some readers know only the variables that an expression has named.
    let listed = linear.iter().filter(|term| is_objective || term.1 != 0.0);
    let is_empty = listed.clone().next().is_none();
    for &(variable, value) in listed.chain(is_empty.then_some(&(0, 0.0))) {
        let (sign, size) = signed(value);
        writeln!(out, "  {sign} {size} {}", names[variable])?;
    }
    let mut is_open = false;
    pairs(&mut |first, second, value| {
        if value == 0.0 {
            return Ok(());
        }
        let opening = if std::mem::replace(&mut is_open, true) { "+" } else { "+ [" };
        // No distance or weight is negative.
        let size = if is_objective { 2.0 * value } else { value };
        writeln!(out, "  {opening} {size} {} * {}", names[linear[second].0], names[linear[first].0])
    })?;
    if is_open { writeln!(out, "  ]{}", if is_objective { " / 2" } else { "" }) } else { Ok(()) }
}
