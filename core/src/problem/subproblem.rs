//! A single-objective view of the problem.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Evaluated, Instance, InvalidSolution, Objectives, Solution};

/// The profits that a subproblem allows, both ends included. It is empty if `min > max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ProfitBand {
    /// The least profit.
    pub min: u64,
    /// The largest profit.
    pub max: u64,
}

impl ProfitBand {
    /// The band that allows every profit.
    pub const ANY: Self = Self { min: 0, max: u64::MAX };

    /// Whether `profit` is allowed.
    #[inline]
    pub fn contains(&self, profit: u64) -> bool {
        self.min <= profit && profit <= self.max
    }
}

/// The linearisation of the paper's model (27): a fixed speed on leaving each tour position, and the load that
/// this speed stands for, which may not be passed.
#[derive(Clone, Debug)]
pub struct FrozenSpeeds {
    speeds: Arc<[f64]>,
    ceilings: Arc<[u64]>,
}

impl FrozenSpeeds {
    /// The first iteration: full speed everywhere, and no ceiling below the capacity.
    pub fn unloaded(instance: &Instance) -> Self {
        let (thief, cities) = (instance.thief(), instance.city_count());
        Self { speeds: vec![thief.max_speed; cities].into(), ceilings: vec![thief.capacity; cities].into() }
    }

    /// The speeds and loads of `solution`: the paper's update (28).
    pub fn of(instance: &Instance, solution: &Solution) -> Result<Self, InvalidSolution> {
        let loads = instance.loads(solution)?;
        Ok(Self {
            speeds: loads.iter().map(|&load| instance.thief().speed(load)).collect(),
            ceilings: loads.into(),
        })
    }

    /// From a speed and a ceiling for each position. `None` if their numbers differ, or a speed is not above 0.
    #[doc(hidden)]
    pub fn new(speeds: &[f64], ceilings: &[u64]) -> Option<Self> {
        let is_sound = speeds.len() == ceilings.len() && speeds.iter().all(|&speed| speed > 0.0);
        is_sound.then(|| Self { speeds: speeds.into(), ceilings: ceilings.into() })
    }

    /// The speed on leaving each position. It never rises along the tour.
    pub fn speeds(&self) -> &[f64] {
        &self.speeds
    }

    /// The greatest load on leaving each position.
    pub fn ceilings(&self) -> &[u64] {
        &self.ceilings
    }
}

/// What a scalarizer wants for a subproblem. A sampler that cannot prove its results just searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Demand {
    /// Good solutions.
    #[default]
    Search,
    /// The subproblem's optimum, or else a bound on it.
    Optimum,
    /// Every point of the true front in the band, or else a bound on them. The starts are the front so far.
    WholeFront,
    /// No search, but more points around the first start. No sampler is called: the start goes as it is to the refiners that fill
    /// the front.
    Filling,
}

/// Minimise `time_weight × time − profit_weight × profit`, perhaps within a band or at frozen speeds.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Subproblem {
    /// The weight on time, 0 or more.
    pub time_weight: f64,
    /// The weight on profit, 0 or more.
    pub profit_weight: f64,
    /// The profits allowed.
    pub band: Option<ProfitBand>,
    /// If set, time is reckoned at these speeds and loads must stay under their ceilings.
    pub frozen: Option<FrozenSpeeds>,
    /// Solutions to start from, the most promising first. They need not meet the constraints.
    pub starts: Vec<Solution>,
    /// Solutions that a crossover may take parts of, in any order. A start can be one of them.
    pub donors: Vec<Solution>,
    /// Whether the first start has just been changed, as by an earlier step of a search, so that it may be far from a local optimum.
    pub perturbed: bool,
    /// How much work is wanted, as a multiple of the sampler's usual amount. The time share can cut it short.
    pub effort: f64,
    /// What is wanted: a search, a proof, or only more points.
    pub demand: Demand,
    /// Whether it only serves the scalarizer, as by finding a bound. Under `front.keep = "results"` its result is left off the front.
    pub auxiliary: bool,
}

impl Subproblem {
    /// A weighted sum.
    pub fn weighted(time_weight: f64, profit_weight: f64) -> Self {
        Self {
            time_weight,
            profit_weight,
            band: None,
            frozen: None,
            starts: Vec::new(),
            donors: Vec::new(),
            perturbed: false,
            effort: 1.0,
            demand: Demand::Search,
            auxiliary: false,
        }
    }

    /// The least time with a profit inside `band`.
    pub fn banded(band: ProfitBand) -> Self {
        Self { band: Some(band), ..Self::weighted(1.0, 0.0) }
    }

    /// Sets [`Self::starts`].
    pub fn with_starts(mut self, starts: impl IntoIterator<Item = Solution>) -> Self {
        self.starts = starts.into_iter().collect();
        self
    }

    /// Sets [`Self::donors`].
    pub fn with_donors(mut self, donors: impl IntoIterator<Item = Solution>) -> Self {
        self.donors = donors.into_iter().collect();
        self
    }

    /// Sets [`Self::effort`].
    pub fn with_effort(mut self, effort: f64) -> Self {
        self.effort = effort;
        self
    }

    /// The band, or [`ProfitBand::ANY`] if there is none.
    pub fn allowed_profits(&self) -> ProfitBand {
        self.band.unwrap_or(ProfitBand::ANY)
    }

    /// The weighted sum of a point, constraints and frozen speeds aside.
    #[inline]
    pub fn cost(&self, point: Objectives) -> f64 {
        self.time_weight * point.time - self.profit_weight * point.profit as f64
    }

    /// The objective value, at frozen speeds if there are any, or `None` if the band or a ceiling is broken.
    pub fn value(&self, instance: &Instance, candidate: &Evaluated) -> Option<f64> {
        let mut point = candidate.objectives();
        if !self.allowed_profits().contains(point.profit) {
            return None;
        }
        if let Some(frozen) = &self.frozen {
            let loads = instance.loads(candidate.solution()).ok()?;
            if loads.iter().zip(frozen.ceilings()).any(|(load, ceiling)| load > ceiling) {
                return None;
            }
            let legs = candidate.solution().tour.edges().zip(frozen.speeds());
            point.time = legs.map(|((from, to), speed)| instance.distance(from, to) / speed).sum();
        }
        Some(self.cost(point))
    }
}
