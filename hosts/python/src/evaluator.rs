//! Evaluating plain rows of numbers. It gives the same bits as `Instance::evaluate`, without making a solution of each row.

use std::ops::Range;

use bittp_core::problem::Instance;

/// Up to this many cities, a table of distances is quicker than computing them.
const LARGEST_TABLE: usize = 1500;

pub trait Whole: Copy + Into<i64> + Sync + numpy::Element {}
impl<T: Copy + Into<i64> + Sync + numpy::Element> Whole for T {}

/// An instance in the form that is quickest to go through.
pub struct Evaluator {
    weights: Vec<i64>,
    profits: Vec<i64>,
    /// Items that lie in consecutive cities, and the first of those. Their weights are added many at a time.
    runs: Vec<(Range<usize>, usize)>,
    /// Twice as many of these stay in the cache. None unless each is exact.
    distances: Option<Vec<f32>>,
}

impl Evaluator {
    pub fn new(instance: &Instance) -> Self {
        let (items, count, mut start) = (instance.items(), instance.city_count(), 0);
        let runs = items.chunk_by(|item, next| item.city + 1 == next.city).map(|run| {
            start += run.len();
            (start - run.len()..start, run[0].city)
        });
        let cell = |cell: usize| {
            let distance = instance.distance(cell / count, cell % count);
            Some(distance as f32).filter(|&short| f64::from(short) == distance)
        };
        Self {
            weights: items.iter().map(|item| item.weight as i64).collect(),
            profits: items.iter().map(|item| item.profit as i64).collect(),
            runs: runs.collect(),
            distances: (count <= LARGEST_TABLE).then(|| (0..count * count).map(cell).collect()).flatten(),
        }
    }

    /// It is infinite if the items weigh too much, and None if `tour` is not one.
    pub fn travel(&self, instance: &Instance, tour: &[impl Whole], weight_at: &mut [i64]) -> Option<f64> {
        match (&self.distances, weight_at.len()) {
            (Some(table), count) => travel(instance, tour, weight_at, |a, b| f64::from(table[a * count + b])),
            (None, _) => travel(instance, tour, weight_at, |a, b| instance.distance(a, b)),
        }
    }
}

/// Fills `weight_at`, and gives the profit. None if `packing` holds other values than 0 and 1.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
pub fn weigh<T: Whole>(evaluator: &Evaluator, packing: &[T], weight_at: &mut [i64]) -> Option<i64> {
    // A mask, because a branch on a random packing is mispredicted half the time.
    let mask = |flag: T| flag.into().wrapping_neg();
    if packing.iter().fold(0, |seen, &flag| seen | flag.into()) & !1 != 0 {
        return None;
    }
    weight_at.fill(0);
    for (items, first_city) in &evaluator.runs {
        let picked = evaluator.weights[items.clone()].iter().zip(&packing[items.clone()]);
        for (sum, (weight, &flag)) in weight_at[*first_city..].iter_mut().zip(picked) {
            *sum += weight & mask(flag);
        }
    }
    Some(evaluator.profits.iter().zip(packing).map(|(profit, &flag)| profit & mask(flag)).sum())
}

#[inline(never)]
fn travel(
    instance: &Instance,
    tour: &[impl Whole],
    weight_at: &mut [i64],
    distance: impl Fn(usize, usize) -> f64,
) -> Option<f64> {
    let (max_speed, slowdown) = (instance.thief().max_speed, instance.thief().slowdown());
    // −1 marks a city as visited.
    let (mut here, mut load, mut time) = (0, std::mem::replace(&mut weight_at[0], -1), 0.0);
    for &there in &tour[1..] {
        let there = there.into() as usize;
        let weight = Some(std::mem::replace(weight_at.get_mut(there)?, -1)).filter(|&weight| weight >= 0)?;
        time += distance(here, there) / (max_speed - slowdown * load as f64);
        (here, load) = (there, load + weight);
    }
    time += distance(here, 0) / (max_speed - slowdown * load as f64);
    let fits = load as u64 <= instance.thief().capacity;
    (tour[0].into() == 0).then_some(if fits { time } else { f64::INFINITY })
}
