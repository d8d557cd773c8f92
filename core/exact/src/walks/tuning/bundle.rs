//! The walks met so far. Each one's value with its rewards is linear in the multipliers, and their maximum is a model of the bound.

use std::collections::HashMap;
use std::sync::Arc;

use super::least_squares::{LeastSquares, dot};
use crate::trusted::multipliers::Cut;

/// A last entry of each walk's column, large enough to hold the sum of their weights near 1.
const ANCHOR: f32 = 10.0;

#[derive(Clone, Default)]
pub struct Route {
    /// From home, without the return.
    pub cities: Vec<u16>,
    /// The shares of the room on arriving in each, and at home, if they are known.
    pub rooms: Vec<f32>,
}

#[derive(Clone)]
pub struct Walk {
    pub route: Arc<Route>,
    /// With its best packing, and without rewards. It is not a number until a tuner has worked it out.
    pub value: f64,
    /// What has been taken from that, since it is no longer permitted.
    pub fine: f64,
    /// Its share of the fractional solution.
    pub weight: f64,
    /// The number of proposals since it last had a weight.
    pub idle: usize,
}

impl Walk {
    pub fn legs(&self) -> impl Iterator<Item = (usize, usize)> {
        let next = self.route.cities[1..].iter().chain(&[0]);
        self.route.cities.iter().zip(next).map(|(&from, &to)| (from.into(), to.into()))
    }
}

/// Its problem has a column for each cut, which keeps that multiplier from turning negative, and then one for each walk.
#[derive(Default)]
pub struct Bundle {
    pub walks: Vec<Walk>,
    pub cuts: Vec<Cut>,
    places: HashMap<Vec<u16>, usize>,
    problem: LeastSquares,
}

impl Bundle {
    pub fn new(walks: impl IntoIterator<Item = Walk>, cuts: Vec<Cut>, city_count: usize) -> Self {
        let mut bundle = Self { cuts, ..Self::default() };
        for cut in 0..bundle.cuts.len() {
            let mut column = vec![0.0; city_count + bundle.cuts.len() + 1];
            column[city_count + cut] = -1.0;
            bundle.problem.push(column, 0.0);
        }
        walks.into_iter().for_each(|walk| bundle.push(walk));
        bundle
    }

    /// Adds the walk unless it has it.
    pub fn offer(&mut self, route: Route, value: impl FnOnce(&Route) -> f64) {
        match self.places.get(&route.cities) {
            Some(&place) => self.walks[place].idle = 0,
            None => {
                self.push(Walk { value: value(&route), route: route.into(), fine: 0.0, weight: 0.0, idle: 0 })
            }
        }
    }

    fn push(&mut self, walk: Walk) {
        let mut column = vec![-1.0; walk.route.cities.len()];
        walk.route.cities.iter().for_each(|&city| column[usize::from(city)] += 1.0);
        let excess = |cut: &Cut| walk.legs().map(|(from, to)| cut.count(from, to)).sum::<f64>() - cut.least();
        column.extend(self.cuts.iter().map(|cut| excess(cut) as f32));
        column.push(ANCHOR);
        self.problem.push(column, walk.weight);
        self.places.insert(walk.route.cities.clone(), self.walks.len());
        self.walks.push(walk);
    }

    /// About `count` walks, and always the best at `multipliers`.
    pub fn least_idle(&self, count: usize, multipliers: &[f64]) -> impl Iterator<Item = Walk> {
        let mut idles: Vec<usize> = self.walks.iter().map(|walk| walk.idle).collect();
        idles.sort_unstable();
        let (most_idle, best) = (idles.get(count).map_or(usize::MAX, |&idle| idle), self.model(multipliers));
        let walks = self.walks.iter().zip(self.rewarded(multipliers));
        walks
            .filter(move |(walk, value)| walk.idle <= most_idle || *value == best)
            .map(|(walk, _)| walk.clone())
    }

    fn rewarded(&self, multipliers: &[f64]) -> impl Iterator<Item = f64> {
        let columns = &self.problem.columns[self.cuts.len()..];
        self.walks.iter().zip(columns).map(|(walk, column)| walk.value + dot(column, multipliers))
    }

    pub fn model(&self, multipliers: &[f64]) -> f64 {
        self.rewarded(multipliers).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The multipliers that minimise the model plus their squared distance from `centre` over twice the `stride`.
    pub fn propose(&mut self, centre: &[f64], stride: f64) -> Vec<f64> {
        let values: Vec<f64> = self.rewarded(centre).collect();
        let (highest, first_cut) =
            (values.iter().copied().fold(f64::NEG_INFINITY, f64::max), centre.len() - self.cuts.len());
        let of_cuts = centre[first_cut..].iter().map(|multiplier| -multiplier / stride);
        let of_walks = values.iter().map(|value| (value - highest) / stride + f64::from(ANCHOR * ANCHOR));
        let slope = self.problem.solve(&of_cuts.chain(of_walks).collect::<Vec<_>>());
        for (walk, &weight) in self.walks.iter_mut().zip(&self.problem.weights[self.cuts.len()..]) {
            (walk.weight, walk.idle) = (weight, if weight > 0.0 { 0 } else { walk.idle + 1 });
        }
        let mut proposal: Vec<f64> =
            centre.iter().zip(slope).map(|(centre, slope)| centre - stride * slope).collect();
        for (multiplier, &held) in proposal[first_cut..].iter_mut().zip(&self.problem.weights) {
            *multiplier = if held > 0.0 { 0.0 } else { multiplier.max(0.0) };
        }
        proposal
    }
}
