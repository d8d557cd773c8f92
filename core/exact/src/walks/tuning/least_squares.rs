//! Non-negative least squares by Lawson and Hanson's active sets, with a Cholesky factor that lasts from one solution to the next.
//!
//! A bundle method solves thousands of problems that differ in a few columns. The `nnls` crate begins each from nothing.

use multiversion::multiversion;

const LANES: usize = 16;
/// Added to each column's square, so that dependent columns leave the factor regular.
const RIDGE: f64 = 1e-7;
const LEAST_GAIN: f64 = 1e-6;
/// After a look at all columns, it takes in up to so many of the best before it looks again.
const CANDIDATES: usize = 12;
const MOST_LOOKS: usize = 30;

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn dot<T: Copy + Into<f64>>(left: &[T], right: &[f64]) -> f64 {
    let count = left.len().min(right.len());
    let ((left, left_rest), (right, right_rest)) =
        (left[..count].as_chunks::<LANES>(), right[..count].as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..LANES {
            sums[lane] += left[lane].into() * right[lane];
        }
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(&left, right)| left.into() * right).sum();
    sums.iter().sum::<f64>() + rest
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn add_multiple<T: Copy + Into<f64>>(sum: &mut [f64], factor: f64, vector: &[T]) {
    sum.iter_mut().zip(vector).for_each(|(sum, &entry)| *sum += factor * entry.into());
}

/// Minimises ½‖Σ weight × column‖² − Σ weight × target over weights that are not negative.
#[derive(Default)]
pub struct LeastSquares {
    pub columns: Vec<Vec<f32>>,
    pub weights: Vec<f64>,
    active: Vec<usize>,
    /// The rows of the lower factor of the active columns' products.
    factor: Vec<Vec<f64>>,
}

impl LeastSquares {
    pub fn push(&mut self, column: Vec<f32>, weight: f64) {
        self.columns.push(column);
        self.weights.push(weight);
        if weight > 0.0 {
            self.activate(self.columns.len() - 1);
        }
    }

    /// Gives the weighted sum of the columns.
    pub fn solve(&mut self, targets: &[f64]) -> Vec<f64> {
        let mut sum = self.settle(targets);
        for _ in 0..MOST_LOOKS {
            let gain = |solver: &Self, sum: &[f64], at: usize| targets[at] - dot(&solver.columns[at], sum);
            let idle = (0..self.columns.len()).filter(|&at| self.weights[at] == 0.0);
            let mut best: Vec<_> =
                idle.map(|at| (gain(self, &sum, at), at)).filter(|one| one.0 > LEAST_GAIN).collect();
            if best.is_empty() {
                break;
            }
            best.sort_by(|a, b| b.0.total_cmp(&a.0));
            for &(_, at) in best.iter().take(CANDIDATES) {
                if gain(self, &sum, at) > LEAST_GAIN {
                    self.activate(at);
                    sum = self.settle(targets);
                }
            }
        }
        sum
    }

    /// Moves to the best weights of the active columns, and drops each that would turn negative on the way.
    fn settle(&mut self, targets: &[f64]) -> Vec<f64> {
        loop {
            let mut best = self.forward(self.active.iter().map(|&at| targets[at]));
            for (place, row) in self.factor.iter().enumerate().rev() {
                let weight = best[place] / row[place];
                best[place] = weight;
                add_multiple(&mut best[..place], -weight, row);
            }
            let blocked = self.active.iter().zip(&best).enumerate().filter(|(_, (_, best))| **best <= 0.0);
            let shares = blocked
                .map(|(place, (&at, best))| ((self.weights[at] / (self.weights[at] - best)).max(0.0), place));
            let first = shares.min_by(|a, b| a.0.total_cmp(&b.0));
            let share = first.map_or(1.0, |first| first.0);
            for (&at, best) in self.active.iter().zip(best) {
                self.weights[at] =
                    (self.weights[at] + share * (best - self.weights[at])).max(f64::MIN_POSITIVE);
            }
            let Some((_, place)) = first else { break };
            self.deactivate(place);
        }
        let mut sum = vec![0.0; self.columns.first().map_or(0, Vec::len)];
        self.active.iter().for_each(|&at| add_multiple(&mut sum, self.weights[at], &self.columns[at]));
        sum
    }

    fn forward(&self, right_side: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut solution = Vec::with_capacity(self.factor.len() + 1);
        for (row, entry) in self.factor.iter().zip(right_side) {
            solution.push((entry - dot(row, &solution)) / row[solution.len()]);
        }
        solution
    }

    fn activate(&mut self, at: usize) {
        let column: Vec<f64> = self.columns[at].iter().map(|&entry| entry.into()).collect();
        let mut row = self.forward(self.active.iter().map(|&other| dot(&self.columns[other], &column)));
        row.push((dot(&column, &column) + RIDGE - dot(&row, &row)).max(RIDGE / 10.0).sqrt());
        self.factor.push(row);
        self.active.push(at);
    }

    /// Givens rotations make the factor triangular again.
    fn deactivate(&mut self, place: usize) {
        self.weights[self.active.remove(place)] = 0.0;
        self.factor.remove(place);
        for at in place..self.factor.len() {
            let (left, right) = (self.factor[at][at], self.factor[at][at + 1]);
            let length = (left * left + right * right).sqrt();
            let (cos, sin) = (left / length, right / length);
            for row in &mut self.factor[at..] {
                (row[at], row[at + 1]) =
                    (cos * row[at] + sin * row[at + 1], cos * row[at + 1] - sin * row[at]);
            }
            self.factor[at].pop();
        }
    }
}
