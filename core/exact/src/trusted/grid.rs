//! Upper bounds on a value, as functions of the free room in the knapsack.
//!
//! A *curve* has a value at each point of a grid, and is straight between them. It *holds* at some place of a walk if, at every whole
//! room, no way of going on from there adds more value. Each function here takes curves that hold, and gives one that does. An empty
//! curve says that there is no way on.

use multiversion::multiversion;

use super::problem::Terms;

pub const MOST_POINTS: usize = 1 << 16;
/// A curve's trend at a point is its mean slope over this share of the grid to each side.
const TREND_REACH: usize = 20;
/// The slope of a corner's line may differ from the trend by this share.
const TREND_LEEWAY: f64 = 0.25;

pub struct Grid {
    /// The room at the start: the capacity, or all items' weight if that is less.
    pub room: u64,
    /// The points are the multiples of this, from 0 until `room` is reached.
    pub spacing: u64,
    /// By point. The curve through them is nowhere above 1 / speed.
    pub paces: Vec<f64>,
    /// No curve's value, less its rewards, is larger in size.
    pub magnitude: f64,
    /// No trend is steeper, so that all lifts together are less than half of that.
    steepest: f64,
}

impl Grid {
    pub fn new(&Terms { problem, weights, .. }: &Terms, most_points: usize) -> Self {
        let room = problem.capacity.min(problem.items.iter().flatten().map(|item| item.weight).sum());
        let spacing = room.div_ceil(most_points as u64 - 1).max(1);
        let speed =
            |point: u64| problem.max_speed - problem.slowdown * (room as f64 - (point * spacing) as f64);
        // 1 / speed is convex, so in each cell it lies above its tangent at the cell's far end. That tangent gives the near end its
        // value, and the far end's own value is lower than the tangent's. With a spacing of 1 no room lies within a cell.
        let tangent = |far: f64| (1.0 + spacing as f64 * problem.slowdown / far) / far;
        let pace = |point| if spacing == 1 { speed(point).recip() } else { tangent(speed(point + 1)) };
        let paces: Vec<f64> = (0..=room.div_ceil(spacing).max(1)).map(pace).collect();

        let cities = 0..problem.city_count();
        let most_in_a_step = |city: usize| {
            let longest = problem.distances[city].iter().copied().fold(0.0, f64::max);
            let profit: u64 = problem.items[city].iter().map(|item| item.profit).sum();
            weights.time * longest * paces[0] + weights.profit * profit as f64
        };
        let most = cities.clone().map(most_in_a_step).fold(0.0, f64::max);
        let most_items = problem.items.iter().map(Vec::len).fold(0, usize::max);
        let (magnitude, steepest) = (3.0 * cities.len() as f64 * most, most / (1 + most_items) as f64);
        Self { room, spacing, paces, magnitude, steepest }
    }

    pub fn len(&self) -> usize {
        self.paces.len()
    }

    /// The whole cells in a weight or a room, and the share of a cell that is left.
    pub fn cells(&self, weight: u64) -> (usize, f64) {
        ((weight / self.spacing) as usize, (weight % self.spacing) as f64 / self.spacing as f64)
    }

    /// The value at `room` of a curve that is not empty.
    #[inline(always)]
    pub fn read<T: Copy + Into<f64>>(&self, curve: &[T], room: u64) -> f64 {
        let place = room as i64 as f64 / self.spacing as i64 as f64;
        let point = (place as i64 as usize).min(curve.len() - 2);
        let (low, high) = (curve[point].into(), curve[point + 1].into());
        low + (place - point as i64 as f64) * (high - low)
    }

    /// By point: about what a cell of room is worth there. Any numbers up to `steepest` would be sound.
    pub fn trends<T: Copy + Into<f64>>(&self, curve: &[T]) -> Vec<f64> {
        let reach = curve.len().div_ceil(TREND_REACH);
        let trend = |low: T, high: T, cells: usize| {
            lesser(greater((high.into() - low.into()) * (cells as f64).recip(), 0.0), self.steepest)
        };
        let at_an_end = |point: usize| {
            let (low, high) = (point.saturating_sub(reach), (point + reach).min(curve.len() - 1));
            trend(curve[low], curve[high], high - low)
        };
        let mut trends: Vec<f64> = Vec::with_capacity(curve.len());
        trends.extend((0..reach).map(at_an_end));
        trends.extend(
            curve.iter().zip(curve.iter().skip(2 * reach)).map(|(&low, &high)| trend(low, high, 2 * reach)),
        );
        trends.extend((trends.len()..curve.len()).map(at_an_end));
        trends
    }
}

/// Makes `curve` hold for one more way on: a leg that earns `reward`, costs `cost` × pace, and leads to where `onward` holds.
///
/// The straight line between the greater values at two points lies above both curves.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn add_leg<T: Copy + Into<f64>>(curve: &mut Vec<f64>, onward: &[T], reward: f64, cost: f64, grid: &Grid) {
    if curve.is_empty() {
        curve.resize(onward.len(), f64::NEG_INFINITY);
    }
    for ((value, &onward), &pace) in curve.iter_mut().zip(onward).zip(&grid.paces) {
        *value = greater(onward.into() + reward - cost * pace, *value);
    }
}

/// Over any one cell, or 0 if that is more. It is finite.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn least_rise(curve: &[f64]) -> f64 {
    // Numbers that are not negative have the order of their bits, and the least of integers is quicker to find.
    let rises = curve.iter().zip(curve.iter().skip(1)).map(|(low, high)| (high - low).to_bits() as i64);
    rises.min().map_or(0.0, |bits| f64::from_bits(bits.max(0) as u64))
}

/// Makes `curve` hold before the choice of an item: the greater of leaving it, and of its profit plus the curve moved by its weight.
pub fn add_item(
    curve: &mut [f64],
    (profit, weight): (f64, u64),
    trends: &[f64],
    grid: &Grid,
    mover: &mut Mover,
) {
    if curve.is_empty() {
        return;
    }
    let (shift, share) = grid.cells(weight);
    mover.take(curve);
    mover.raise(&mut curve[shift..], 0, (profit, share), (trends, 1.0));
}

/// Moves a curve by a part of a cell. Its points become *corners*. −∞ stands where it has no value.
#[derive(Default)]
pub struct Mover {
    /// With one more value at each end.
    corners: Vec<f64>,
    far_ends: Vec<f64>,
}

impl Mover {
    /// The curve to move.
    pub fn take(&mut self, values: &[f64]) {
        self.corners.clear();
        self.corners.push(f64::NEG_INFINITY);
        self.corners.extend_from_slice(values);
        self.corners.push(f64::NEG_INFINITY);
    }

    /// Raises `curve` to lie above `profit` plus the corners from `first` on, which start at its own first point and are moved right
    /// by `share` of a cell. Each corner has one of the trends, which is multiplied by the sign.
    pub fn raise(
        &mut self,
        curve: &mut [f64],
        first: usize,
        (profit, share): (f64, f64),
        (trends, sign): (&[f64], f64),
    ) {
        let count = curve.len().min(self.corners.len() - 2 - first);
        self.far_ends.resize(count, 0.0);
        raise(
            curve,
            &self.corners[first..first + count + 2],
            &mut self.far_ends,
            &trends[first..first + count],
            [profit, share, sign],
        );
    }
}

/// Each cell holds one corner, with a slope `left` before it and `right` after. If `left` ≤ `right`, the chord of the cell lies above
/// the corner. If not, so does every line through the corner whose slope lies between the two. Both ends of the cell are raised to
/// that chord or line. The slope is chosen near the trend: with a flatter one, each step in a curve would creep on from item to item.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn raise(curve: &mut [f64], corners: &[f64], far_ends: &mut [f64], trends: &[f64], terms: [f64; 3]) {
    let ([profit, share, sign], count) = (terms, far_ends.len());
    let [before, here, after] = [0, 1, 2].map(|start| &corners[start..start + count]);
    if share == 0.0 {
        return curve.iter_mut().zip(here).for_each(|(value, here)| *value = greater(profit + here, *value));
    }
    let (near_ends, trends) = (&mut curve[..count], &trends[..count]);
    for at in 0..count {
        let (left, right) = (here[at] - before[at], after[at] - here[at]);
        // Where the curve is smooth, this slope lifts both ends alike, and so least. At an end it goes straight on.
        let even = match (left < f64::INFINITY, right > f64::NEG_INFINITY) {
            (true, true) => right + share * (left - right),
            (true, false) => left,
            (false, true) => right,
            (false, false) => sign * trends[at],
        };
        let slope =
            lesser(greater(even, (sign - TREND_LEEWAY) * trends[at]), (sign + TREND_LEEWAY) * trends[at]);
        near_ends[at] =
            greater(profit + here[at] - share * lesser(left, greater(slope, right)), near_ends[at]);
        far_ends[at] = profit + here[at] + (1.0 - share) * greater(right, lesser(slope, left));
    }
    curve[1..].iter_mut().zip(far_ends).for_each(|(value, far_end)| *value = greater(*far_end, *value));
}

/// `b` unless `a` is greater, so also if `a` is not a number, as a sum with a corner at −∞ can be.
#[inline(always)]
pub fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}
