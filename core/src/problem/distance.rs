//! Distances between cities, as TSPLIB defines them.

use std::sync::Arc;

/// Above this many cities a table would outgrow the caches, and distances are computed when needed.
const LARGEST_TABLE: usize = 600;
/// More than rounding moves the cosine between two places on the globe, for each radian of their largest angle and one more.
const COSINE_ROUNDING: f64 = 64.0 * f64::EPSILON;

/// Where the distances come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// Euclidean distance, rounded up. The benchmark uses this one.
    Ceil2d,
    /// Euclidean distance, rounded to the nearest whole number.
    Euc2d,
    /// Euclidean distance over √10, rounded up.
    Att,
    /// Kilometres on a sphere, from latitudes and longitudes written as degrees.minutes.
    Geo,
    /// There are no coordinates, and each distance is given.
    Explicit,
}

impl Metric {
    #[doc(hidden)]
    pub const ALL: [Self; 5] = [Self::Ceil2d, Self::Euc2d, Self::Att, Self::Geo, Self::Explicit];

    /// The one whose `EDGE_WEIGHT_TYPE` is `name`, in any letter case.
    #[doc(hidden)]
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|metric| name.eq_ignore_ascii_case(metric.tsplib_name()))
    }

    /// Its `EDGE_WEIGHT_TYPE`.
    pub fn tsplib_name(self) -> &'static str {
        match self {
            Self::Ceil2d => "CEIL_2D",
            Self::Euc2d => "EUC_2D",
            Self::Att => "ATT",
            Self::Geo => "GEO",
            Self::Explicit => "EXPLICIT",
        }
    }

    #[inline(always)]
    fn between(self, points: &[[f64; 2]], from: usize, to: usize) -> f64 {
        let (a, b) = (points[from], points[to]);
        let (dx, dy) = (a[0] - b[0], a[1] - b[1]);
        // The formula gives 1 from a city to itself, and a matrix never comes here.
        self.length(dx * dx + dy * dy, || if from == to { 0.0 } else { on_the_globe(a, b) })
    }

    /// In the plane, it follows from the `square` of the Euclidean distance.
    #[inline(always)]
    fn length(self, square: f64, on_the_globe: impl FnOnce() -> f64) -> f64 {
        // Casts, because `ceil` and `round` are library calls on baseline x86-64.
        let rounded_up = |length: f64| {
            let floor = length as i64;
            (floor + i64::from((floor as f64) < length)) as f64
        };
        match self {
            Self::Ceil2d => rounded_up(square.sqrt()),
            Self::Euc2d => (square.sqrt() + 0.5) as i64 as f64,
            Self::Att => rounded_up((square / 10.0).sqrt()),
            _ => on_the_globe(),
        }
    }

    /// A city's place in a space where the nearer of two cities by a straight line is no further by this metric.
    #[doc(hidden)]
    #[inline]
    pub fn spot(self, point: [f64; 2]) -> [f64; 3] {
        if self != Self::Geo {
            return [point[0], point[1], 0.0];
        }
        let [latitude, longitude] = point.map(radians);
        [latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin()]
    }

    /// No leg is shorter between two cities whose [spots](Self::spot) have this `square` of a distance or more, if no coordinate's
    /// size is above `largest`.
    #[doc(hidden)]
    #[inline]
    pub fn least_length(self, square: f64, largest: f64) -> f64 {
        self.length(square, || kilometres(1.0 - square / 2.0 + COSINE_ROUNDING * (1.0 + radians(largest))))
    }
}

#[inline]
#[expect(clippy::approx_constant, reason = "TSPLIB's published optima rest on this π")]
fn radians(angle: f64) -> f64 {
    3.141592 * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0
}

#[inline]
fn kilometres(cosine: f64) -> f64 {
    (6378.388 * cosine.clamp(-1.0, 1.0).acos() + 1.0).trunc()
}

// Inlined or not, other crates must see that it writes nothing and cannot panic, or their hot loops lose a tenth.
#[inline]
#[cold]
fn on_the_globe(a: [f64; 2], b: [f64; 2]) -> f64 {
    let ([latitude, longitude], [other_latitude, other_longitude]) = (a.map(radians), b.map(radians));
    let across = (longitude - other_longitude).cos();
    let (along, mirrored) = ((latitude - other_latitude).cos(), (latitude + other_latitude).cos());
    kilometres(0.5 * ((1.0 + across) * along - (1.0 - across) * mirrored))
}

#[derive(Clone, Debug)]
pub(crate) enum Distances {
    Table { side: usize, cells: Arc<[f64]> },
    Computed { metric: Metric, points: Arc<[[f64; 2]]> },
}

impl Distances {
    pub(crate) fn new(metric: Metric, points: &Arc<[[f64; 2]]>) -> Self {
        if points.len() > LARGEST_TABLE {
            return Self::Computed { metric, points: points.clone() };
        }
        Self::table(points.len(), |a, b| metric.between(points, a, b))
    }

    pub(crate) fn table(side: usize, distance: impl Fn(usize, usize) -> f64) -> Self {
        let (mut row, mut column) = (0, 0);
        let next = |_| {
            let cell = distance(row, column);
            (row, column) = if column + 1 < side { (row, column + 1) } else { (row + 1, 0) };
            cell
        };
        // An iterator of known length is collected without a second copy.
        Self::Table { side, cells: (0..side * side).map(next).collect() }
    }

    #[inline(always)]
    pub(crate) fn between(&self, a: usize, b: usize) -> f64 {
        match self {
            Self::Table { side, cells } => cells[a * side + b],
            Self::Computed { metric, points } => metric.between(points, a, b),
        }
    }
}
