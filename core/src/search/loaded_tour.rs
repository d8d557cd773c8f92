//! A solution with the running sums that make moves cheap to price.

use std::ops::RangeInclusive;

use super::moves::Piece;
use super::{Move, SearchSpace};
use crate::problem::{Objectives, Packing, ProfitBand, Solution, Subproblem, Tour};

/// Sums are patched after a move, and computed afresh this often so that rounding errors cannot pile up.
const MOVES_BETWEEN_REBUILDS: u32 = 1024;

/// Sums over the legs before a position. A leg's pace is 1 / speed.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct Sums {
    pub length: f64,
    /// Σ length × load.
    pub moment: f64,
    /// Σ length × pace.
    pub time: f64,
    /// Σ length × pace²: times the slowdown, the time that one more unit of load would cost.
    pub drag: f64,
}

impl Sums {
    #[inline(always)]
    pub fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            length: self.length + factor * other.length,
            moment: self.moment + factor * other.moment,
            time: self.time + factor * other.time,
            drag: self.drag + factor * other.drag,
        }
    }
}

/// A subproblem's frozen speeds, and the tour's time at them.
#[derive(Clone, Debug)]
pub(super) struct Frozen {
    pub paces: Vec<f64>,
    pub ceilings: Vec<f64>,
    pub time_before: Vec<f64>,
}

/// A solution under a subproblem's objective and constraints, with most bad moves rejected in constant time.
///
/// Ask [`change_below`](Self::change_below) what a [`Move`] would do, then [`apply`](Self::apply) it. Its figures
/// can differ from the instance's evaluation in the last digits.
#[derive(Clone, Debug)]
pub struct LoadedTour<'a> {
    pub(super) space: &'a SearchSpace,
    pub(super) time_weight: f64,
    pub(super) profit_weight: f64,
    pub(super) band: ProfitBand,
    pub(super) frozen: Option<Frozen>,
    pub(super) max_speed: f64,
    pub(super) slowdown: f64,
    pub(super) packing: Packing,
    pub(super) profit: u64,
    /// By city.
    pub(super) weight_in: Vec<f64>,
    positions: Vec<u32>,
    /// By position, with city 0 at both ends.
    pub(super) cities: Vec<u32>,
    pub(super) sums: Vec<Sums>,
    /// By the position that a leg leaves.
    pub(super) lengths: Vec<f64>,
    pub(super) loads: Vec<f64>,
    moves_since_rebuild: u32,
}

impl<'a> LoadedTour<'a> {
    /// Loads a feasible solution of `space`. Panics if it has other numbers of cities or items.
    pub fn new(space: &'a SearchSpace, subproblem: &Subproblem, solution: &Solution) -> Self {
        subproblem.expect_a_weighted_sum();
        let count = space.city_count();
        assert_eq!((solution.tour.cities().len(), solution.packing.item_count()), (count, space.items.len()));
        let (mut weight_in, mut profit) = (space.ballast.clone(), 0);
        for item in solution.packing.picked().map(|index| &space.items[index]) {
            weight_in[item.city] += item.weight as f64;
            profit += item.profit;
        }
        let mut tour = Self {
            space,
            time_weight: subproblem.time_weight,
            profit_weight: subproblem.profit_weight,
            band: subproblem.allowed_profits(),
            frozen: subproblem.frozen.as_ref().map(|frozen| Frozen {
                paces: frozen.speeds().iter().map(|speed| speed.recip()).collect(),
                ceilings: frozen.ceilings().iter().map(|&load| load as f64).collect(),
                time_before: vec![0.0; count + 1],
            }),
            max_speed: space.thief.max_speed,
            slowdown: space.thief.slowdown(),
            packing: solution.packing.clone(),
            profit,
            weight_in,
            positions: vec![0; count],
            cities: [solution.tour.cities(), &[0]].concat(),
            sums: vec![Sums::default(); count + 1],
            lengths: vec![0.0; count],
            loads: vec![0.0; count],
            moves_since_rebuild: 0,
        };
        tour.rebuild();
        tour
    }

    /// The space that it lives in.
    pub fn space(&self) -> &'a SearchSpace {
        self.space
    }

    /// The number of cities.
    #[inline(always)]
    pub fn city_count(&self) -> usize {
        self.loads.len()
    }

    /// The city at `position`. Position [`city_count`](Self::city_count) is city 0 again.
    #[inline(always)]
    pub fn city_at(&self, position: usize) -> usize {
        self.cities[position] as usize
    }

    /// The position of `city`.
    #[inline(always)]
    pub fn position_of(&self, city: usize) -> usize {
        self.positions[city] as usize
    }

    /// The picked items.
    #[inline(always)]
    pub fn packing(&self) -> &Packing {
        &self.packing
    }

    /// The load on leaving `position`.
    #[inline(always)]
    pub fn load_at(&self, position: usize) -> u64 {
        self.loads[position] as u64
    }

    /// The weight picked at `position`.
    #[inline(always)]
    pub fn weight_at(&self, position: usize) -> u64 {
        self.weight_in[self.city_at(position)] as u64
    }

    /// The length of the leg that leaves `position`.
    #[inline(always)]
    pub fn leg_length(&self, position: usize) -> f64 {
        self.lengths[position]
    }

    /// The cities in the order of the tour.
    #[inline]
    pub fn order(&self) -> &[u32] {
        &self.cities[..self.city_count()]
    }

    /// The time that one more unit of weight, picked at `position`, would add.
    #[inline(always)]
    pub fn load_price_at(&self, position: usize) -> f64 {
        self.slowdown * (self.sums[self.city_count()].drag - self.sums[position].drag)
    }

    /// The true travel time and the profit.
    #[inline(always)]
    pub fn objectives(&self) -> Objectives {
        Objectives { time: self.sums[self.city_count()].time, profit: self.profit }
    }

    /// The subproblem's objective value.
    #[inline(always)]
    pub fn value(&self) -> f64 {
        let time = self
            .frozen
            .as_ref()
            .map_or(self.objectives().time, |frozen| frozen.time_before[self.city_count()]);
        self.time_weight * time - self.profit_weight * self.profit as f64
    }

    /// A change of value smaller than this may be a rounding error.
    pub fn resolution(&self) -> f64 {
        1e-11 * (self.time_weight * self.objectives().time + self.profit_weight * self.profit as f64)
    }

    /// A copy of the present solution.
    pub fn solution(&self) -> Solution {
        Solution { tour: Tour::from_cycle(self.order()), packing: self.packing.clone() }
    }

    /// Makes a move that [`change_below`](Self::change_below) has accepted. Panics on one that names no change.
    pub fn apply(&mut self, change: Move) {
        let end = self.city_count() - 1;
        match change {
            Move::Reverse { first, last } => {
                assert!(0 < first && first < last && last <= end, "{change:?} is no move");
                self.cities[first..=last].reverse();
                self.measure(first - 1..=last);
                self.weigh(first - 1..=last);
            }
            Move::Shift { first, last, after, reversed } => {
                let changed = self.shift(Piece::new(first, last, reversed), after);
                self.weigh(changed);
            }
            Move::Flip { item } => {
                let position = self.flip(item);
                self.weigh(position..=end);
            }
            Move::Swap { drop, pick } => {
                let position = self.flip(drop).min(self.flip(pick));
                self.weigh(position..=end);
            }
            Move::FlipAndShift { item, after } => {
                let position = self.flip(item);
                let changed = self.shift(Piece::new(position, position, false), after);
                self.weigh(*changed.start()..=end);
            }
        }
        self.moves_since_rebuild += 1;
        if self.moves_since_rebuild == MOVES_BETWEEN_REBUILDS {
            self.moves_since_rebuild = 0;
            self.weigh(0..=end);
        }
    }

    /// Changes the packing but not the sums, and gives the item's position.
    pub(super) fn flip(&mut self, index: usize) -> usize {
        let (item, picking) = (self.space.items[index], !self.packing.contains(index));
        self.packing.set(index, picking);
        self.weight_in[item.city] += if picking { item.weight as f64 } else { -(item.weight as f64) };
        self.profit = if picking { self.profit + item.profit } else { self.profit - item.profit };
        self.position_of(item.city)
    }

    /// Changes the order and the lengths but not the sums, and gives the legs that changed.
    fn shift(&mut self, piece: Piece, after: usize) -> RangeInclusive<usize> {
        let [ahead, behind] = piece.moved_after(after, self.city_count()).expect("the shift is no move");
        if piece.reversed {
            self.cities[piece.first..=piece.last].reverse();
        }
        self.cities[behind.first..=ahead.last].rotate_left(ahead.first - behind.first);
        self.measure(behind.first - 1..=ahead.last);
        behind.first - 1..=ahead.last
    }

    pub(super) fn rebuild(&mut self) {
        self.measure(0..=self.city_count() - 1);
        self.weigh(0..=self.city_count() - 1);
    }

    fn measure(&mut self, legs: RangeInclusive<usize>) {
        let (first, last) = legs.into_inner();
        let ends = self.cities[first..=last + 1].windows(2);
        for ((ends, length), position) in ends.zip(&mut self.lengths[first..=last]).zip(first as u32..) {
            *length = self.space.graph.distance(ends[0], ends[1]);
            self.positions[ends[0] as usize] = position;
        }
    }

    /// Computes the loads and sums of `legs`, after which the load must be as it was.
    fn weigh(&mut self, legs: RangeInclusive<usize>) {
        let (first, last) = legs.into_inner();
        let (mut running, before) = (self.sums[first], self.sums[last + 1]);
        let mut load = first.checked_sub(1).map_or(0.0, |previous| self.loads[previous]);
        let inputs = self.cities[first..=last].iter().zip(&self.lengths[first..=last]);
        let outputs = self.loads[first..=last].iter_mut().zip(&mut self.sums[first + 1..=last + 1]);
        for ((&city, &length), (load_here, sums)) in inputs.zip(outputs) {
            load += self.weight_in[city as usize];
            let pace = 1.0 / (self.max_speed - self.slowdown * load);
            running = running.plus(length, Sums { length: 1.0, moment: load, time: pace, drag: pace * pace });
            (*load_here, *sums) = (load, running);
        }
        let difference = running.plus(-1.0, before);
        self.sums[last + 2..].iter_mut().for_each(|sums| *sums = sums.plus(1.0, difference));

        if let Some(Frozen { paces, time_before, .. }) = &mut self.frozen {
            (first..paces.len())
                .for_each(|leg| time_before[leg + 1] = time_before[leg] + self.lengths[leg] * paces[leg]);
        }
    }
}
