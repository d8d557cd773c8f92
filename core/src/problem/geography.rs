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
    /// Places that only serve to draw a map, with x across.
    pub display: Option<Arc<[[f64; 2]]>>,
    pub(crate) distances: Distances,
}

/// The mean radius of the Earth, in metres.
const EARTH_RADIUS: f64 = 6_371_008.8;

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
        Ok(Self { metric, city_count: points.len(), points: Some(points), display: None, distances })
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
            display: None,
            distances: Distances::table(city_count, cell),
        })
    }

    /// A matrix of great-circle distances by the haversine formula, to the nearest metre, from latitudes and longitudes in degrees.
    pub fn of_degrees(places: &[[f64; 2]]) -> Result<Self, InvalidInstance> {
        let fix = "project them onto a plane, and give those coordinates in metres";
        check_matrix_side(places.len()).map_err(|invalid| match places {
            [] => invalid,
            _ => InvalidInstance::new(format!("{}, too many for a matrix of distances", invalid.cause), fix),
        })?;
        let angles = Vec::from_iter(places.iter().map(|place| place.map(f64::to_radians)));
        let cosines = Vec::from_iter(angles.iter().map(|[latitude, _]| latitude.cos()));
        Self::of_matrix(places.len(), |a, b| {
            let [along, across] =
                [0, 1].map(|axis| ((angles[a][axis] - angles[b][axis]) / 2.0).sin().powi(2));
            let haversine = along + cosines[a] * cosines[b] * across;
            (2.0 * EARTH_RADIUS * haversine.sqrt().min(1.0).asin() + 0.5) as u32
        })
    }

    /// With a place for each city on a map, if the distances are a matrix.
    pub fn with_display(self, places: Vec<[f64; 2]>) -> Result<Self, InvalidInstance> {
        if places.len() != self.city_count {
            let cause = format!("there are {} places for {} cities", places.len(), self.city_count);
            return Err(InvalidInstance::new(cause, "give one for each"));
        }
        places.iter().enumerate().try_for_each(|(city, &place)| check_place(city, place))?;
        Ok(Self { display: self.points.is_none().then(|| places.into()), ..self })
    }

    /// Latitudes and longitudes in degrees, as metres east and north of the first place. The scale is true at their mean latitude.
    pub fn flattened(places: &[[f64; 2]]) -> Vec<[f64; 2]> {
        let Some(&[north, east]) = places.first() else { return Vec::new() };
        let middle = places.iter().map(|[latitude, _]| latitude).sum::<f64>() / places.len() as f64;
        // The map is cut where the widest range of longitudes has no place.
        let mut turns =
            Vec::from_iter(places.iter().map(|[_, longitude]| (longitude - east).rem_euclid(360.0)));
        turns.push(360.0);
        turns.sort_by(f64::total_cmp);
        let widest = turns.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        let (cut, metres) =
            (widest.map_or(360.0, |gap| gap[0]), |angle: f64| angle.to_radians() * EARTH_RADIUS);
        let flat = |&[latitude, longitude]: &[f64; 2]| {
            let turn = (longitude - east).rem_euclid(360.0);
            let across = metres(if turn > cut { turn - 360.0 } else { turn }) * middle.to_radians().cos();
            [across, metres(latitude - north)].map(f64::round)
        };
        places.iter().map(flat).collect()
    }
}
