//! An instance's cities: their number, their distances and, if they have any, their places.

use std::sync::Arc;

use super::{Distances, InvalidInstance, Metric};

const MOST_CITIES: usize = 1_000_000;
/// Their distances take 800 MB.
const MOST_CITIES_IN_A_MATRIX: usize = 10_000;
/// Keeps the length of any tour exact as an `f64`.
const LARGEST_COORDINATE: f64 = 1e9;

#[derive(Clone, Debug)]
pub(crate) struct Geography {
    pub metric: Metric,
    pub city_count: usize,
    pub points: Option<Arc<[[f64; 2]]>>,
    pub distances: Distances,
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

pub(crate) fn check_city_count(cities: usize) -> Result<(), InvalidInstance> {
    if !(1..=MOST_CITIES).contains(&cities) {
        return Err(InvalidInstance::new(
            format!("there are {cities} cities"),
            format!("use 1 to {MOST_CITIES} cities"),
        ));
    }
    Ok(())
}

pub(crate) fn check_matrix_side(cities: usize) -> Result<(), InvalidInstance> {
    if cities > MOST_CITIES_IN_A_MATRIX {
        let fix = format!("use at most {MOST_CITIES_IN_A_MATRIX} cities in a matrix, or give coordinates");
        return Err(InvalidInstance::new(format!("there are {cities} cities"), fix));
    }
    check_city_count(cities)
}

pub(crate) fn check_place(city: usize, point: [f64; 2]) -> Result<(), InvalidInstance> {
    if !point.iter().all(|x| x.abs() <= LARGEST_COORDINATE) {
        let cause = format!("city {} has a coordinate outside ±1e9", city + 1);
        return Err(InvalidInstance::new(cause, "scale the coordinates down"));
    }
    Ok(())
}
