//! Bits with the cost of flipping each kept up to date.

use bittp_core::prelude::*;
use bittp_core::search::Random;
use rand::RngExt;

/// A row of a full matrix is added with vector instructions, which wins from about this share of coupled pairs.
const LEAST_DENSE_SHARE: f64 = 0.15;

/// A QUBO, with its couplings as a full matrix if it is dense.
pub struct Couplings<'a> {
    pub qubo: &'a Qubo,
    matrix: Vec<f64>,
}

impl<'a> Couplings<'a> {
    pub fn new(qubo: &'a Qubo) -> Self {
        let (count, mut matrix) = (qubo.variable_count(), Vec::new());
        if 2.0 * qubo.pair_count() as f64 >= LEAST_DENSE_SHARE * (count * count) as f64 {
            matrix = vec![0.0; count * count];
            for variable in 0..count {
                qubo.row(variable)
                    .iter()
                    .for_each(|&(other, coupling)| matrix[variable * count + other as usize] = coupling);
            }
        }
        Self { qubo, matrix }
    }

    pub fn is_dense(&self) -> bool {
        !self.matrix.is_empty()
    }
}

#[derive(Clone)]
pub struct State<'a> {
    couplings: &'a Couplings<'a>,
    /// What a flip would add to each bit: 1 or −1.
    pub steps: Vec<f64>,
    /// The energy of each bit being set rather than clear, given the others.
    pub fields: Vec<f64>,
    /// Above that of all zeros.
    pub energy: f64,
}

impl<'a> State<'a> {
    #[inline(always)]
    pub fn new(couplings: &'a Couplings, bits: impl IntoIterator<Item = bool>) -> Self {
        let fields = couplings.qubo.linear().to_vec();
        let mut state = Self { couplings, steps: vec![1.0; fields.len()], fields, energy: 0.0 };
        for (variable, _) in bits.into_iter().enumerate().filter(|(_, bit)| *bit) {
            state.flip(variable);
        }
        state
    }

    #[inline(always)]
    pub fn random(couplings: &'a Couplings, rng: &mut Random) -> Self {
        Self::new(couplings, (0..couplings.qubo.variable_count()).map(|_| rng.random()))
    }

    #[inline(always)]
    pub fn cost(&self, variable: usize) -> f64 {
        self.steps[variable] * self.fields[variable]
    }

    /// Inlined, so that it is compiled for the vector instructions of its caller.
    #[inline(always)]
    pub fn flip(&mut self, variable: usize) {
        let (step, count) = (self.steps[variable], self.steps.len());
        self.energy += self.cost(variable);
        self.steps[variable] = -step;
        if self.couplings.is_dense() {
            let row = &self.couplings.matrix[variable * count..][..count];
            for (field, coupling) in self.fields.iter_mut().zip(row) {
                *field += step * coupling;
            }
        } else {
            for &(other, coupling) in self.couplings.qubo.row(variable) {
                self.fields[other as usize] += step * coupling;
            }
        }
    }

    /// Flips bits while that lowers the energy. Rounding could make that go on for ever, hence the limit on passes.
    #[inline(always)]
    pub fn descend(&mut self) {
        for _ in 0..100 {
            let before = self.energy;
            for variable in 0..self.steps.len() {
                if self.cost(variable) < 0.0 {
                    self.flip(variable);
                }
            }
            if self.energy >= before {
                break;
            }
        }
    }

    pub fn bits(&self) -> Vec<bool> {
        self.steps.iter().map(|&step| step < 0.0).collect()
    }
}
