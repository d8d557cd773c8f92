//! An instance's cities: their number, their distances and, if they have any, their places.

use std::sync::Arc;

use super::limits::{check_city_count, check_matrix_side, check_place};
use super::{Distances, InvalidInstance, Metric};

#[derive(Clone, Debug)]
#[doc(hidden)]
#[non_exhaustive]
pub struct Geography {
    pub metric: Metric,
    pub city_count: usize,
    pub points: Option<Arc<[[f64; 2]]>>,
    pub(crate) distances: Distances,
}

impl Geography {
    pub fn of_points(metric: Metric, points: Vec<[f64; 2]>) -> Result<Self, InvalidInstance> {
        if metric == Metric::Explicit {
            return Err(InvalidInstance::new(
                "explicit distances have no coordinates",
                "use `Instance::with_distances`",
            ));
        }
        check_city_count(points.len())?;
        points.iter().enumerate().try_for_each(|(city, &point)| check_place(city, point))?;
        let points: Arc<[[f64; 2]]> = points.into();
        let distances = Distances::new(metric, &points);
        Ok(Self { metric, city_count: points.len(), points: Some(points), distances })
    }

    /// `distance` is asked for pairs of different cities, the lower number first.
    pub fn of_matrix(
        city_count: usize,
        distance: impl Fn(usize, usize) -> u32,
    ) -> Result<Self, InvalidInstance> {
        check_matrix_side(city_count)?;
        let cell = |a: usize, b: usize| if a == b { 0.0 } else { distance(a.min(b), a.max(b)).into() };
        Ok(Self {
            metric: Metric::Explicit,
            city_count,
            points: None,
            distances: Distances::table(city_count, cell),
        })
    }
}
