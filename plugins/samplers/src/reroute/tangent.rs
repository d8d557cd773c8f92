//! The cost of any reconnection of a route, in constant time.
//!
//! Hold the price of load fixed as a function of the distance left, as the [`Sketch`] has it for the present route. What a
//! block is worth then depends on that distance alone, and the cost is the length at full speed less the worth of all blocks.
//! Each block's worth is fitted by a sum of exponentials, so that moving a stretch only scales the sum over its blocks.

use std::array::from_fn;
use std::sync::LazyLock;

use super::sketch::{Aim, Sketch, Visit};

/// Each exponential falls twice as fast as the one before. The slowest fits a light load, the fastest a knapsack filled at the very end.
const TERMS: usize = 8;
const SLOWEST_DECAY: f64 = 0.7;
const SAMPLES: usize = 24;
/// Keeps the nearly dependent exponentials from getting huge opposite weights.
const RIDGE: f64 = 1e-7;

type Terms = [f64; TERMS];

/// Positions `from` to `to` of the route, backwards if `to` is less, and the length from there to the next stretch.
pub struct Stretch {
    pub from: usize,
    pub to: usize,
    pub onward: f64,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    length: f64,
    /// The worth of the blocks up to here, if the tour ended here.
    forwards: Terms,
    /// The same for the blocks from here on, walked backwards.
    backwards: Terms,
}

pub struct Tangent {
    /// By block.
    worths: Vec<Terms>,
    /// By position, with block 0 at both ends.
    sums: Vec<Sums>,
    /// The length of the route that was fitted.
    scale: f64,
    cost_per_length: f64,
}

impl Tangent {
    pub fn new(sketch: &Sketch, route: &[Visit], aim: Aim) -> Self {
        let scale = route.iter().map(|visit| visit.1).sum::<f64>().max(1e-9);
        let prices =
            sketch.prices_at(route, aim, from_fn::<_, SAMPLES, _>(|sample| scale * share_left(sample)));
        let fit = |block: usize| {
            let worths = prices.iter().map(|&price| sketch.worth(block, price));
            worths
                .zip(&*FIT)
                .fold([0.0; TERMS], |sum, (worth, row)| from_fn(|term| sum[term] + worth * row[term]))
        };
        let (worths, sums) = ((0..route.len()).map(fit).collect(), vec![Sums::default(); route.len() + 1]);
        let mut tangent = Self { worths, sums, scale, cost_per_length: sketch.cost_per_length() };
        tangent.follow(route);
        tangent
    }

    /// Makes `route` the present one, at the same prices.
    pub fn follow(&mut self, route: &[Visit]) {
        let (mut length, mut carried) = (0.0, [0.0; TERMS]);
        for (position, &(block, onward)) in route.iter().enumerate() {
            let (sums, worth, decay) =
                (&mut self.sums[position], &self.worths[block], decay(onward / self.scale));
            (sums.length, sums.forwards, sums.backwards) =
                (length, from_fn(|term| carried[term] + worth[term]), decay);
            (length, carried) = (length + onward, from_fn(|term| sums.forwards[term] * decay[term]));
        }
        self.sums[route.len()] = Sums { length, forwards: carried, backwards: [0.0; TERMS] };
        carried = [0.0; TERMS];
        for (sums, &(block, _)) in self.sums.iter_mut().zip(route).rev() {
            carried = from_fn(|term| carried[term] * sums.backwards[term] + self.worths[block][term]);
            sums.backwards = carried;
        }
    }

    /// What it would add to the cost to visit these stretches, which cover the route.
    pub fn change(&self, stretches: &[Stretch], route: &[Visit]) -> f64 {
        let (mut length, mut worth) = (0.0, [0.0; TERMS]);
        for &Stretch { from, to, onward } in stretches {
            let (first, last, own) = (&self.sums[from], &self.sums[to], &self.worths[route[from].0]);
            let (before, after) = if from <= to {
                (&first.forwards, &last.forwards)
            } else {
                (&first.backwards, &last.backwards)
            };
            let inside = (last.length - first.length).abs();
            let [within, beyond] = [inside, onward].map(|length| decay(length / self.scale));
            worth = from_fn(|k| ((worth[k] + own[k] - before[k]) * within[k] + after[k]) * beyond[k]);
            length += inside + onward;
        }
        let present = &self.sums[route.len()];
        self.cost_per_length * (length - present.length) - worth.iter().sum::<f64>()
            + present.forwards.iter().sum::<f64>()
    }
}

/// Each exponential, after this share of the route's length.
#[inline(always)]
fn decay(share: f64) -> Terms {
    let x = SLOWEST_DECAY * share;
    // Most links are so short that the series is exact.
    let mut factor =
        if x < 0.01 { 1.0 - x * (1.0 - x * (0.5 - x * (1.0 / 6.0 - x / 24.0))) } else { (-x).exp() };
    from_fn(|_| {
        let this = factor;
        factor *= factor;
        this
    })
}

/// Samples lie closer near the end, where prices change fastest.
fn share_left(sample: usize) -> f64 {
    (sample as f64 / (SAMPLES - 1) as f64).powi(2)
}

/// Least squares: what each sample adds to each term. A constant is fitted too, and left out, since no order changes it.
static FIT: LazyLock<[Terms; SAMPLES]> = LazyLock::new(|| {
    let mut basis: [Terms; SAMPLES] = from_fn(|sample| decay(share_left(sample)));
    let mean: Terms = from_fn(|term| basis.iter().map(|row| row[term]).sum::<f64>() / SAMPLES as f64);
    basis.iter_mut().for_each(|row| *row = from_fn(|term| row[term] - mean[term]));
    let product = |a: usize, b: usize| basis.iter().map(|row| row[a] * row[b]).sum::<f64>();
    let mut normal: [Terms; TERMS] =
        from_fn(|a| from_fn(|b| product(a, b) + if a == b { RIDGE } else { 0.0 }));
    let mut fit = basis;
    for pivot in 0..TERMS {
        for other in (0..TERMS).filter(|&other| other != pivot) {
            let factor = normal[other][pivot] / normal[pivot][pivot];
            normal[other] = from_fn(|column| normal[other][column] - factor * normal[pivot][column]);
            fit.iter_mut().for_each(|row| row[other] -= factor * row[pivot]);
        }
    }
    fit.map(|row| from_fn(|term| row[term] / normal[term][term]))
});
