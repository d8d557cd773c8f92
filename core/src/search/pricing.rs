//! What a move would cost: first a lower bound in constant time, and only if that passes, the exact loop.
//!
//! The pace 1 / speed is convex in the load. So a stretch whose load shifts costs at least its tangent, and a
//! reversed stretch at least its length times the pace at its mean load.

use super::kernel::{travel_time, travel_time_scalar};
use super::loaded_tour::Frozen;
use super::moves::Piece;
use super::{LoadedTour, Move};

/// Shorter stretches are not worth a call to the vector kernel.
const SHORTEST_VECTOR_STRETCH: usize = 8;

impl LoadedTour<'_> {
    /// The change of [`value`](Self::value) that a move would bring, if that is below `threshold`.
    ///
    /// `None` also if the move names no change, or would break the capacity, the band or a load ceiling. The
    /// lower the threshold, the more moves are rejected in constant time, so annealers should draw it first.
    #[inline(always)]
    pub fn change_below(&self, change: Move, threshold: f64) -> Option<f64> {
        let count = self.city_count();
        match change {
            Move::Reverse { first, last } if 0 < first && first < last && last < count => {
                self.reorder([Piece::new(first, last, true)], 0.0, threshold)
            }
            Move::Reverse { .. } => None,
            Move::Shift { first, last, after, reversed } => {
                self.reorder(Piece::new(first, last, reversed).moved_after(after, count)?, 0.0, threshold)
            }
            Move::FlipAndShift { item, after } => {
                let (position, extra_weight, profit) = self.effect(item);
                let reward = self.reward(extra_weight, profit)?;
                let piece = Piece { extra_weight, ..Piece::new(position, position, false) };
                self.reorder(piece.moved_after(after, count)?, reward, threshold)
            }
            Move::Flip { .. } | Move::Swap { .. } => self.repack(change, threshold, self.frozen.is_none()),
        }
    }

    /// As [`change_below`](Self::change_below) for a `Flip` or `Swap`, but priced by the true time even when speeds
    /// are frozen. At frozen speeds weight is free, so this is the guide among packings of equal value.
    #[inline(always)]
    pub(crate) fn true_change_below(&self, change: Move, threshold: f64) -> Option<f64> {
        self.repack(change, threshold, true)
    }

    /// An item's position, and the weight and profit that flipping it adds.
    #[inline(always)]
    fn effect(&self, index: usize) -> (usize, f64, i64) {
        let item = &self.space.items[index];
        let sign = if self.packing.contains(index) { -1 } else { 1 };
        (self.position_of(item.city), (sign * item.weight as i64) as f64, sign * item.profit as i64)
    }

    /// The weighted profit gained, if capacity and band allow the change.
    #[inline(always)]
    fn reward(&self, weight: f64, profit: i64) -> Option<f64> {
        let fits = self.loads[self.city_count() - 1] + weight <= self.space.thief.capacity as i64 as f64;
        (fits && self.band.contains(self.profit.wrapping_add_signed(profit)))
            .then_some(self.profit_weight * profit as f64)
    }

    #[inline(always)]
    fn repack(&self, change: Move, threshold: f64, weight_slows: bool) -> Option<f64> {
        let count = self.city_count();
        let (early, late) = match change {
            Move::Flip { item } => (self.effect(item), (count, 0.0, 0)),
            Move::Swap { drop, pick } if self.packing.contains(drop) && !self.packing.contains(pick) => {
                let (dropped, picked) = (self.effect(drop), self.effect(pick));
                if dropped.0 <= picked.0 { (dropped, picked) } else { (picked, dropped) }
            }
            _ => return None,
        };
        let total_weight = early.1 + late.1;
        let reward = self.reward(total_weight, early.2 + late.2)?;
        let below = |time: f64| Some(self.time_weight * time - reward).filter(|&change| change < threshold);
        let change = if weight_slows {
            below(early.1 * self.load_price_at(early.0) + late.1 * self.load_price_at(late.0))?;
            let time = self.shifted_time::<true>(early.0, late.0, early.1)
                + self.shifted_time::<true>(late.0, count, total_weight);
            below(time - (self.sums[count].time - self.sums[early.0].time))?
        } else {
            below(0.0)?
        };
        let stays_under = |frozen: &Frozen| {
            self.fits_under(frozen, early.0, late.0, early.1)
                && self.fits_under(frozen, late.0, count, total_weight)
        };
        self.frozen.as_ref().is_none_or(stays_under).then_some(change)
    }

    /// `pieces` tile a stretch of the tour, in their new order.
    #[inline(always)]
    fn reorder<const N: usize>(&self, pieces: [Piece; N], reward: f64, threshold: f64) -> Option<f64> {
        let below = |time: f64| Some(self.time_weight * time - reward).filter(|&change| change < threshold);
        match &self.frozen {
            None => {
                below(self.time_change::<false, N>(pieces))?;
                below(self.time_change::<true, N>(pieces))
            }
            Some(frozen) => below(self.frozen_time_change(frozen, &pieces)?),
        }
    }

    /// The change of the true time, or a lower bound on it unless `EXACT`.
    #[inline(always)]
    fn time_change<const EXACT: bool, const N: usize>(&self, pieces: [Piece; N]) -> f64 {
        let (before, after) = surroundings(&pieces);
        let (mut city, mut load) = (self.cities[before], self.loads[before]);
        let mut time = self.sums[before].time - self.sums[after].time;
        for Piece { first, last, reversed, extra_weight } in pieces {
            let (entry, exit) = if reversed { (last, first) } else { (first, last) };
            time +=
                self.space.graph.distance(city, self.cities[entry]) / (self.max_speed - self.slowdown * load);
            let shift = load - self.loads[first - 1];
            time += if reversed {
                self.mirrored_time::<EXACT>(first, last, load + self.loads[last])
            } else {
                self.shifted_time::<EXACT>(first, last, shift)
            };
            (city, load) = (self.cities[exit], self.loads[last] + shift + extra_weight);
        }
        time += self.space.graph.distance(city, self.cities[after]) / (self.max_speed - self.slowdown * load);

        let (count, shift) = (self.city_count(), load - self.loads[after - 1]);
        if shift != 0.0 {
            time += self.shifted_time::<EXACT>(after, count, shift)
                - (self.sums[count].time - self.sums[after].time);
        }
        time
    }

    /// The time of legs `from..to` with `shift` added to each load.
    #[inline(always)]
    fn shifted_time<const EXACT: bool>(&self, from: usize, to: usize, shift: f64) -> f64 {
        if EXACT && shift != 0.0 {
            return self.exact_time(from, to, self.max_speed - self.slowdown * shift, -self.slowdown);
        }
        let sums = self.sums[to].plus(-1.0, self.sums[from]);
        sums.time + self.slowdown * shift * sums.drag
    }

    /// The time of legs `from..to` with each load replaced by `pivot` less itself.
    #[inline(always)]
    fn mirrored_time<const EXACT: bool>(&self, from: usize, to: usize, pivot: f64) -> f64 {
        let speed = self.max_speed - self.slowdown * pivot;
        if EXACT {
            return self.exact_time(from, to, speed, self.slowdown);
        }
        let sums = self.sums[to].plus(-1.0, self.sums[from]);
        // The floor keeps a stretch of no length, or of rounding errors only, at about zero.
        sums.length * sums.length / (speed * sums.length + self.slowdown * sums.moment).max(1e-9)
    }

    #[inline(always)]
    fn exact_time(&self, from: usize, to: usize, speed: f64, gradient: f64) -> f64 {
        let (lengths, loads) = (&self.lengths[from..to], &self.loads[from..to]);
        if lengths.len() < SHORTEST_VECTOR_STRETCH {
            travel_time_scalar(lengths, loads, speed, gradient)
        } else {
            travel_time(lengths, loads, speed, gradient)
        }
    }

    #[inline]
    fn fits_under(&self, frozen: &Frozen, from: usize, to: usize, shift: f64) -> bool {
        shift <= 0.0
            || from == to
            || self.loads[to - 1] + shift <= frozen.ceilings[from]
            || self.loads[from..to]
                .iter()
                .zip(&frozen.ceilings[from..to])
                .all(|(load, ceiling)| load + shift <= *ceiling)
    }

    /// The change of the time at frozen speeds, or `None` if a ceiling would be passed.
    #[inline]
    fn frozen_time_change(&self, frozen: &Frozen, pieces: &[Piece]) -> Option<f64> {
        let (before, after) = surroundings(pieces);
        let (mut position, mut city, mut load) = (before, self.cities[before], self.loads[before]);
        let mut time = frozen.time_before[before] - frozen.time_before[after];
        for &Piece { first, last, reversed, extra_weight } in pieces {
            let (entry, exit) = if reversed { (last, first) } else { (first, last) };
            time += self.space.graph.distance(city, self.cities[entry]) * frozen.paces[position];
            let (shift, legs) = (load - self.loads[first - 1], last - first);
            let (start, final_load) = (position + 1, self.loads[last] + shift + extra_weight);
            if frozen.paces[start] == frozen.paces[start + legs] && final_load <= frozen.ceilings[start] {
                time += (self.sums[last].length - self.sums[first].length) * frozen.paces[start];
            } else {
                for step in 0..legs {
                    let leg = if reversed { last - 1 - step } else { first + step };
                    let carried = if reversed {
                        load + self.loads[last] - self.loads[leg]
                    } else {
                        self.loads[leg] + shift
                    };
                    if carried > frozen.ceilings[start + step] {
                        return None;
                    }
                    time += self.lengths[leg] * frozen.paces[start + step];
                }
            }
            (position, city, load) = (start + legs, self.cities[exit], final_load);
            if load > frozen.ceilings[position] {
                return None;
            }
        }
        time += self.space.graph.distance(city, self.cities[after]) * frozen.paces[position];
        self.fits_under(frozen, after, self.city_count(), load - self.loads[after - 1]).then_some(time)
    }
}

/// The positions just before and just after the stretch that `pieces` tile.
#[inline(always)]
fn surroundings(pieces: &[Piece]) -> (usize, usize) {
    pieces.iter().fold((usize::MAX, 0), |(before, after), piece| {
        (before.min(piece.first - 1), after.max(piece.last + 1))
    })
}
