//! A processor's working qubits, seen as a grid.
//!
//! On both Pegasus and Zephyr a qubit is a short vertical or horizontal segment, coupled to those that it crosses and to
//! the next along its line. Lines come in bundles, and a bundle of each direction crosses in each cell of a square grid.

use std::collections::HashMap;

/// Lanes are kept as bits of a `u16`.
const MOST_LANES: usize = 16;
/// The search for cliques takes the fourth power of this in bytes.
const LARGEST_SIDE: usize = 150;

#[derive(Clone, Copy, Debug)]
pub enum Lattice {
    Pegasus { m: usize },
    Zephyr { m: usize, t: usize },
}

#[derive(Clone, Debug)]
pub struct Chip {
    lattice: Lattice,
    /// In the solver's order, which the encoding of a job follows.
    pub qubits: Vec<u32>,
    pub couplers: Vec<[u32; 2]>,
    adjacent: HashMap<u32, Vec<u32>>,
}

impl Lattice {
    /// From the `type` and the `shape` of a solver's topology. None if it is not supported.
    pub fn named(name: &str, m: usize, t: usize) -> Option<Self> {
        match name {
            "pegasus" if (2..=LARGEST_SIDE / 6).contains(&m) => Some(Self::Pegasus { m }),
            "zephyr" if (1..LARGEST_SIDE / 2).contains(&m) && t <= MOST_LANES / 2 => {
                Some(Self::Zephyr { m, t })
            }
            _ => None,
        }
    }
}

impl Chip {
    pub fn new(lattice: Lattice, qubits: Vec<u32>, mut couplers: Vec<[u32; 2]>) -> Self {
        let mut adjacent: HashMap<u32, Vec<u32>> = qubits.iter().map(|&qubit| (qubit, Vec::new())).collect();
        couplers.retain(|ends| ends.iter().all(|end| adjacent.contains_key(end)));
        for &[a, b] in &couplers {
            adjacent.entry(a).or_default().push(b);
            adjacent.entry(b).or_default().push(a);
        }
        Self { lattice, qubits, couplers, adjacent }
    }

    /// Makes these qubits count as missing for any further embedding.
    pub fn reserve(&mut self, qubits: impl IntoIterator<Item = u32>) {
        for qubit in qubits {
            for other in self.adjacent.remove(&qubit).unwrap_or_default() {
                self.adjacent.entry(other).and_modify(|others| others.retain(|&one| one != qubit));
            }
        }
    }

    /// The cells along each side.
    pub fn side(&self) -> usize {
        match self.lattice {
            Lattice::Pegasus { m } => 6 * m,
            Lattice::Zephyr { m, .. } => 2 * m + 1,
        }
    }

    /// The lines in a bundle.
    pub fn lanes(&self) -> usize {
        match self.lattice {
            Lattice::Pegasus { .. } => 2,
            Lattice::Zephyr { t, .. } => 2 * t,
        }
    }

    /// The working qubit on a line of `bundle` where it passes cell `along`. Direction 0 is vertical.
    pub fn qubit_at(&self, direction: usize, bundle: usize, lane: usize, along: usize) -> Option<u32> {
        let (line, segment, segments) = match self.lattice {
            Lattice::Pegasus { m } => {
                let start = [[1, 5, 3], [3, 1, 5]][direction][bundle % 6 / 2];
                (12 * m * direction + 2 * bundle + lane, along.checked_sub(start)? / 6, m - 1)
            }
            Lattice::Zephyr { m, t } => {
                ((direction * (2 * m + 1) + bundle) * 2 * t + lane, along.checked_sub(lane % 2)? / 2, m)
            }
        };
        Some((line * segments + segment) as u32)
            .filter(|qubit| segment < segments && self.adjacent.contains_key(qubit))
    }

    pub fn neighbours(&self, qubit: u32) -> &[u32] {
        self.adjacent.get(&qubit).map_or(&[], Vec::as_slice)
    }
}
