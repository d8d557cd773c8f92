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

/// The point that a Tchebycheff distance is measured from. It is usually the ideal point, but a solution may pass it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReferencePoint {
    /// Its time.
    pub time: f64,
    /// Its profit.
    pub profit: f64,
}

/// The forms of subproblem beyond a weighted sum within a band: those that a subproblem has, or that a component takes as they are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Forms {
    /// See [`Subproblem::time_cap`].
    pub time_cap: bool,
    /// See [`Subproblem::reference`].
    pub reference: bool,
}

impl Forms {
    /// Only a weighted sum within a band.
    pub const NONE: Self = Self { time_cap: false, reference: false };
    /// A cap on time.
    pub const TIME_CAP: Self = Self { time_cap: true, reference: false };
    /// A Tchebycheff distance.
    pub const REFERENCE: Self = Self { time_cap: false, reference: true };
    /// Both, also in one subproblem.
    pub const TIME_CAP_AND_REFERENCE: Self = Self { time_cap: true, reference: true };

    /// Whether these include all that `subproblem` has.
    pub fn cover(self, subproblem: &Subproblem) -> bool {
        (self.time_cap || subproblem.time_cap.is_none()) && (self.reference || subproblem.reference.is_none())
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
///
/// A scalarizer may add a cap on time, or a reference point. Only a component that [takes](crate::plugin::Sampler::takes) those
/// sees them, and never with frozen speeds.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Subproblem {
    /// The weight on time, 0 or more.
    pub time_weight: f64,
    /// The weight on profit, 0 or more.
    pub profit_weight: f64,
    /// The profits allowed.
    pub band: Option<ProfitBand>,
    /// The most travel time allowed.
    pub time_cap: Option<f64>,
    /// If set, the objective is the weighted Tchebycheff distance from it: the larger of `time_weight × (time − its time)` and
    /// `profit_weight × (its profit − profit)`, plus [`Self::AUGMENTATION`] times their sum.
    pub reference: Option<ReferencePoint>,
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
    /// Of two solutions at the same Tchebycheff distance, it puts the one first that dominates the other.
    pub const AUGMENTATION: f64 = 1e-6;

    /// A weighted sum.
    pub fn weighted(time_weight: f64, profit_weight: f64) -> Self {
        Self {
            time_weight,
            profit_weight,
            band: None,
            time_cap: None,
            reference: None,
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

    /// The most profit within `time_cap`.
    pub fn capped(time_cap: f64) -> Self {
        Self { time_cap: Some(time_cap), ..Self::weighted(0.0, 1.0) }
    }

    /// The least Tchebycheff distance from `reference`.
    pub fn tchebycheff(time_weight: f64, profit_weight: f64, reference: ReferencePoint) -> Self {
        Self { reference: Some(reference), ..Self::weighted(time_weight, profit_weight) }
    }

    /// Whether it has neither a cap on time nor a reference point, so that any component takes it.
    pub fn is_a_weighted_sum(&self) -> bool {
        Forms::NONE.cover(self)
    }

    /// Panics if it is none. Code that knows only weights and bands would otherwise solve another problem.
    #[doc(hidden)]
    #[track_caller]
    pub fn expect_a_weighted_sum(&self) {
        assert!(
            self.is_a_weighted_sum(),
            "this takes no cap on time and no reference point; see `toolkit::sample_any_form`"
        );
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

    /// The objective at a point, constraints and frozen speeds aside.
    #[inline]
    pub fn cost(&self, point: Objectives) -> f64 {
        match self.shortfalls(point) {
            None => self.time_weight * point.time - self.profit_weight * point.profit as f64,
            Some([late, poor]) => late.max(poor) + Self::AUGMENTATION * (late + poor),
        }
    }

    /// By how much a point misses the reference point's time and its profit, each with its weight.
    #[inline]
    pub(crate) fn shortfalls(&self, point: Objectives) -> Option<[f64; 2]> {
        let ReferencePoint { time, profit } = self.reference?;
        Some([self.time_weight * (point.time - time), self.profit_weight * (profit - point.profit as f64)])
    }

    /// Whether a point lies in the band and within the cap on time.
    #[inline]
    pub fn allows(&self, point: Objectives) -> bool {
        self.allowed_profits().contains(point.profit) && self.time_cap.is_none_or(|cap| point.time <= cap)
    }

    /// The objective value, at frozen speeds if there are any, or `None` if a constraint is broken.
    pub fn value(&self, instance: &Instance, candidate: &Evaluated) -> Option<f64> {
        let mut point = candidate.objectives();
        if !self.allows(point) {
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
