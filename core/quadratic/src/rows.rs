//! A model that is too large to hold.

use bittp_core::problem::Qubo;

/// A QUBO that can list each variable's terms without holding them all.
pub(crate) trait Rows {
    fn variable_count(&self) -> usize;
    fn offset(&self) -> f64;
    fn linear(&self, variable: usize) -> f64;
    /// Appends the variables that it is coupled to, in rising order, with the couplings.
    fn couplings(&self, variable: usize, row: &mut Vec<(u32, f64)>);

    fn to_qubo(&self) -> Qubo {
        let variables = 0..self.variable_count();
        let mut rows = vec![Vec::new(); variables.len()];
        variables.clone().for_each(|variable| self.couplings(variable, &mut rows[variable]));
        Qubo::from_rows(self.offset(), variables.map(|variable| self.linear(variable)).collect(), rows)
    }
}

impl Rows for Qubo {
    fn variable_count(&self) -> usize {
        self.variable_count()
    }

    fn offset(&self) -> f64 {
        self.offset()
    }

    fn linear(&self, variable: usize) -> f64 {
        self.linear()[variable]
    }

    fn couplings(&self, variable: usize, row: &mut Vec<(u32, f64)>) {
        row.extend(self.row(variable));
    }
}
