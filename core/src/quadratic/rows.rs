//! A model that is too large to hold.

/// A QUBO that can list each variable's terms without holding them all.
pub(crate) trait Rows {
    fn variable_count(&self) -> usize;
    fn offset(&self) -> f64;
    fn linear(&self, variable: usize) -> f64;
    /// Appends the variables that it is coupled to, in rising order, with the couplings.
    fn couplings(&self, variable: usize, row: &mut Vec<(u32, f64)>);
}
