//! A stretch of a curve, which bounds the value of some partial solutions at each one's room.
//!
//! Each of them lies on a point or in a cell whose ends both have values. A point without one has −∞.

use std::ops::Range;

use multiversion::multiversion;

use super::grid::{Grid, Mover, greater};

#[derive(Clone, Default)]
pub struct Span {
    /// The point of the first value.
    pub first: usize,
    pub values: Vec<f64>,
}

/// Whether a span bounds what lies behind a place, where an item takes room away, or what lies ahead of it.
#[derive(Clone, Copy)]
pub enum Side {
    Behind,
    Ahead,
}

impl Span {
    /// The span of the empty solution.
    pub fn start(trends: &[f64], grid: &Grid) -> Self {
        let (point, share) = grid.cells(grid.room);
        let mut values = vec![f64::NEG_INFINITY; grid.len().min(point + 2) - point];
        let mut mover = Mover::default();
        mover.take(&[0.0]);
        mover.raise(&mut values, 0, (0.0, share), (&trends[point..], -1.0));
        Self { first: point, values }
    }

    pub fn points(&self) -> Range<usize> {
        self.first..self.first + self.values.len()
    }

    /// Makes it bound the solutions of `other` too.
    pub fn include(&mut self, other: &Self) {
        self.widen(other.points());
        let own = &mut self.values[other.first - self.first..];
        own.iter_mut().zip(&other.values).for_each(|(own, &other)| *own = greater(other, *own));
    }

    /// The same for those of `other` after a leg that earns `reward` and costs `cost` × pace.
    pub fn include_after_leg(&mut self, other: &Self, reward: f64, cost: f64, grid: &Grid) {
        self.widen(other.points());
        let own = self.values[other.first - self.first..].iter_mut();
        for ((own, &other), &pace) in own.zip(&other.values).zip(&grid.paces[other.first..]) {
            *own = greater(other + reward - cost * pace, *own);
        }
    }

    /// Makes it bound each solution with the item and without.
    pub fn add_item(
        &mut self,
        (profit, weight): (f64, u64),
        side: Side,
        trends: &[f64],
        grid: &Grid,
        mover: &mut Mover,
    ) {
        if self.values.is_empty() {
            return;
        }
        // A move to the left is one by whole cells, and then a part of a cell back.
        let whole = weight.div_ceil(grid.spacing);
        let (shift, share, sign) = match side {
            Side::Ahead => (grid.cells(weight).0 as isize, grid.cells(weight).1, 1.0),
            Side::Behind => (-(whole as isize), grid.cells(whole * grid.spacing - weight).1, -1.0),
        };
        let (start, count) = (self.first as isize + shift, self.values.len());
        let on_grid = |point: isize| point.clamp(0, grid.len() as isize) as usize;
        let points = on_grid(start)..on_grid(start + count as isize + 1);
        if points.is_empty() {
            return;
        }
        let trends = &trends[self.points()];
        mover.take(&self.values);
        self.widen(points.clone());
        // A corner before point 0 has less than no room, and so has the rest of its cell.
        let (skipped, own) = ((points.start as isize - start) as usize, points.start - self.first);
        mover.raise(&mut self.values[own..], skipped, (profit, share), (trends, sign));
    }

    /// The points where a leg that costs `cost` × pace, and then `rest`, may reach `floor`. `rest` begins at `first`.
    #[inline]
    pub fn hopeful<T: Copy + Into<f64>>(
        &self,
        cost: f64,
        (first, rest): (usize, &[T]),
        floor: f64,
        grid: &Grid,
    ) -> Range<usize> {
        let Range { start, end } = self.first.max(first)..self.points().end.min(first + rest.len());
        if start >= end {
            return self.first..self.first;
        }
        let values = &self.values[start - self.first..end - self.first];
        let kept = hopeful(values, cost, &grid.paces[start..], &rest[start - first..], floor);
        start + kept.start..start + kept.end
    }

    /// That part, after the leg.
    #[inline]
    pub fn reaching<T: Copy + Into<f64>>(
        &self,
        cost: f64,
        rest: (usize, &[T]),
        floor: f64,
        grid: &Grid,
    ) -> Self {
        let kept = self.hopeful(cost, rest, floor, grid);
        let driven = self.values[kept.start - self.first..].iter().zip(&grid.paces[kept.clone()]);
        Self { first: kept.start, values: driven.map(|(value, pace)| value - cost * pace).collect() }
    }

    fn widen(&mut self, points: Range<usize>) {
        if self.values.is_empty() {
            self.first = points.start;
        }
        let first = self.first.min(points.start);
        if first < self.first {
            self.values.splice(..0, std::iter::repeat_n(f64::NEG_INFINITY, self.first - first));
        }
        self.values.resize(self.values.len().max(points.end - first), f64::NEG_INFINITY);
        self.first = first;
    }
}

/// The places whose sums reach `floor`, and one more to each side. A sum is straight in a cell, so it is highest at one of its ends.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn hopeful<T: Copy + Into<f64>>(
    values: &[f64],
    cost: f64,
    paces: &[f64],
    rest: &[T],
    floor: f64,
) -> Range<usize> {
    let (mut first, mut end) = (usize::MAX, 0);
    for (at, ((value, pace), &rest)) in values.iter().zip(paces).zip(rest).enumerate() {
        let reaches = value - cost * pace + rest.into() >= floor;
        first = first.min(if reaches { at } else { usize::MAX });
        end = end.max(if reaches { at + 1 } else { 0 });
    }
    if end == 0 { 0..0 } else { first.saturating_sub(1)..values.len().min(end + 1) }
}
