//! Bounds that take no search, for instances of any size.

use bittp_core::problem::{Instance, Tour};

use super::nearest::two_shortest_legs;

/// Covers the rounding of a sum of up to some million legs.
const SAFE_SIDE: f64 = 1.0 - 1e-9;

/// No solution is faster, on `tour` or else on any. No leg is driven above the top speed.
pub(crate) fn least_time(instance: &Instance, tour: Option<&Tour>) -> f64 {
    let length = match tour {
        Some(tour) => tour.edges().map(|(from, to)| instance.distance(from, to)).sum(),
        None => least_length(instance),
    };
    SAFE_SIDE * length / instance.thief().max_speed
}

/// A tour's length is half the sum, over its cities, of their two legs. From three cities on these lead to two different cities, and so are no
/// shorter than the two shortest. It needs no triangle inequality.
fn least_length(instance: &Instance) -> f64 {
    two_shortest_legs(instance).as_flattened().iter().filter(|length| length.is_finite()).sum::<f64>() / 2.0
}
