//! Bounds that take no search, for instances of any size.

use crate::problem::{Instance, Tour};

/// Covers the rounding of a sum of up to some million legs.
const SAFE_SIDE: f64 = 1.0 - 1e-9;

/// No solution is faster, on `tour` or else on any. No leg is driven above the top speed. For any tour, it looks at
/// `most_distances` at most.
pub(crate) fn least_time(
    instance: &Instance,
    tour: Option<&Tour>,
    most_distances: usize,
    stop: &dyn Fn() -> bool,
) -> f64 {
    let length = match tour {
        Some(tour) => tour.edges().map(|(from, to)| instance.distance(from, to)).sum(),
        None => least_length(instance, most_distances, stop),
    };
    SAFE_SIDE * length / instance.thief().max_speed
}

/// A tour's length is half the sum, over its cities, of their two legs. From three cities on these lead to two different cities, and so are no
/// shorter than the two shortest. Cities that there is no time for count as 0. It needs no triangle inequality.
fn least_length(instance: &Instance, most_distances: usize, stop: &dyn Fn() -> bool) -> f64 {
    let count = instance.city_count();
    let two_shortest = |city: usize| {
        let distances = (0..count).filter(|&other| other != city).map(|other| instance.distance(city, other));
        let keep =
            |[least, next]: [f64; 2], distance: f64| [least.min(distance), next.min(least.max(distance))];
        distances.fold([f64::INFINITY; 2], keep).iter().filter(|distance| distance.is_finite()).sum::<f64>()
    };
    (0..count).take(most_distances / count).take_while(|_| !stop()).map(two_shortest).sum::<f64>() / 2.0
}
