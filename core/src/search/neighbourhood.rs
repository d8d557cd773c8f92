//! The parts of a local search: moves that bring two neighbouring cities together, their price, and the best state so far.

use super::{LoadedTour, Move};
use crate::problem::{Solution, Subproblem};

/// The position that the leg out of `city` leaves from, or the leg into it unless `outward`.
#[inline(always)]
pub fn leg_at(tour: &LoadedTour, city: usize, outward: bool) -> usize {
    let leg = tour.position_of(city).wrapping_sub(usize::from(!outward));
    leg.min(tour.city_count() - 1)
}

/// The 2-opt move that joins `a` and `b`, in place of the legs out of both or into both.
#[inline(always)]
pub fn reversal(tour: &LoadedTour, a: usize, b: usize, outward: bool) -> Move {
    let (one, other) = (leg_at(tour, a, outward), leg_at(tour, b, outward));
    Move::Reverse { first: one.min(other) + 1, last: one.max(other) }
}

/// Puts the stretch between positions `near` and `far` into `leg`, with `near` on the side that the leg leaves from
/// if `near_first`.
#[inline(always)]
pub fn insertion(near: usize, far: usize, leg: usize, near_first: bool) -> Move {
    Move::Shift {
        first: near.min(far),
        last: near.max(far),
        after: leg,
        reversed: near != far && (near < far) != near_first,
    }
}

/// Prices moves for one subproblem.
#[derive(Clone, Copy, Debug)]
pub struct Pricing {
    /// At frozen speeds and with no weight on profit, all packings have the same value. The true time then guides
    /// the items, which also makes room under the ceilings.
    packings_tie: bool,
}

impl Pricing {
    /// For the moves of a tour that was loaded with `subproblem`.
    pub fn new(subproblem: &Subproblem) -> Self {
        Self { packings_tie: subproblem.frozen.is_some() && subproblem.profit_weight == 0.0 }
    }

    /// As [`LoadedTour::change_below`], but where all packings tie, moves of items are priced by the true time.
    #[inline(always)]
    pub fn change_below(self, tour: &LoadedTour, change: Move, threshold: f64) -> Option<f64> {
        match change {
            Move::Flip { .. } | Move::Swap { .. } if self.packings_tie => {
                tour.true_change_below(change, threshold)
            }
            Move::FlipAndShift { .. } if self.packings_tie => None,
            _ => tour.change_below(change, threshold),
        }
    }
}

/// The best state that a search has passed through: the least value, and among equals the least true time.
#[derive(Clone, Debug)]
pub struct Best {
    value: f64,
    time: f64,
    resolution: f64,
    /// `None` while nothing has beaten the start.
    pub solution: Option<Solution>,
}

impl Best {
    /// For a search that begins at `tour`.
    pub fn starting_at(tour: &LoadedTour) -> Self {
        Self {
            value: tour.value(),
            time: tour.objectives().time,
            resolution: tour.resolution(),
            solution: None,
        }
    }

    /// The change that `tour` needs to beat the best.
    pub fn change_needed(&self, tour: &LoadedTour) -> f64 {
        self.value - self.resolution - tour.value()
    }

    /// Keeps the state if it is the best so far, and says whether it is.
    #[inline(always)]
    pub fn consider(&mut self, tour: &LoadedTour) -> bool {
        let (value, time) = (tour.value(), tour.objectives().time);
        let better = value < self.value - self.resolution
            || value <= self.value + self.resolution && time < self.time * (1.0 - 1e-10);
        if better {
            (self.value, self.time, self.solution) = (value.min(self.value), time, Some(tour.solution()));
        }
        better
    }
}
