//! Small QUBOs around a solution. The energy of each is the change of the subproblem's value, so all zeros or the present order have none.

mod changes;
mod choice;
mod items;
mod pieces;
mod search;
mod team;
#[cfg(test)]
mod tests;
mod walk;

use bittp_core::problem::{Qubo, Solution};
pub use search::WindowSearch;

/// A part of a solution that a QUBO solver may change.
pub(crate) trait SubQubo {
    fn qubo(&self) -> Qubo;

    /// The solution that `bits` stand for, and whether they needed no repair. Repair never looks at a time or at what an item is
    /// worth, so that every gain is the solver's.
    fn read(&self, bits: &[bool]) -> (Solution, bool);
}
