//! Laying a QUBO onto the qubits of an annealer, with a chain of them for each variable.

mod chains;
mod chip;
mod clique;

pub use chains::{Chain, owners_of};
pub use chip::{Chip, Lattice};
pub use clique::{find, find_disjoint};
