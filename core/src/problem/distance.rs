//! Distances between cities, as TSPLIB defines them.

use std::sync::Arc;

/// Above this many cities a table would outgrow the caches, and distances are computed when needed.
const LARGEST_TABLE: usize = 1000;

/// How coordinates become distances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// Euclidean distance, rounded up. The benchmark uses this one.
    Ceil2d,
    /// Euclidean distance, rounded to the nearest whole number.
    Euc2d,
}

impl Metric {
    pub(crate) const ALL: [Self; 2] = [Self::Ceil2d, Self::Euc2d];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|metric| name.eq_ignore_ascii_case(metric.tsplib_name()))
    }

    /// Its `EDGE_WEIGHT_TYPE`.
    pub fn tsplib_name(self) -> &'static str {
        match self {
            Self::Ceil2d => "CEIL_2D",
            Self::Euc2d => "EUC_2D",
        }
    }

    #[inline(always)]
    fn between(self, a: [f64; 2], b: [f64; 2]) -> f64 {
        let (dx, dy) = (a[0] - b[0], a[1] - b[1]);
        let straight = (dx * dx + dy * dy).sqrt();
        // Casts, because `ceil` and `round` are library calls on baseline x86-64.
        match self {
            Self::Ceil2d => {
                let floor = straight as i64;
                (floor + i64::from((floor as f64) < straight)) as f64
            }
            Self::Euc2d => (straight + 0.5) as i64 as f64,
        }
    }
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
        let cells = points.iter().flat_map(|&a| points.iter().map(move |&b| metric.between(a, b)));
        Self::Table { side: points.len(), cells: cells.collect() }
    }

    #[inline(always)]
    pub(crate) fn between(&self, a: usize, b: usize) -> f64 {
        match self {
            Self::Table { side, cells } => cells[a * side + b],
            Self::Computed { metric, points } => metric.between(points[a], points[b]),
        }
    }
}
