//! A run's solutions, packed small enough for its page. `templates/tour.js` unpacks them.

use std::collections::{BTreeSet, BinaryHeap};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bittp_core::problem::{Evaluated, Geography, Instance, Metric};
use serde_json::{Value, json};

use crate::figures::{Spot, front_places};

/// A large instance has room for only some of its solutions, spread along the front.
const MOST_BYTES: usize = 4_000_000;
/// Places are rounded to a grid of this many steps.
const GRID: f64 = 8000.0;

/// None if not even both ends fit. The solution `best` is always among them, and each has its `remark`.
pub fn encode(
    front: &[Evaluated],
    instance: &Instance,
    best: Option<usize>,
    remark: impl Fn(usize) -> String,
) -> Option<Value> {
    let solution = |index: usize| {
        let (solution, loads) = (front[index].solution(), instance.loads(front[index].solution()).ok()?);
        let picked = loads.iter().scan(0, |before, &load| Some(load - std::mem::replace(before, load)));
        Some((packed(solution.tour.cities().iter().map(|&city| city.into())), packed(picked), *loads.last()?))
    };
    let (last, places) = (front.len().checked_sub(1)?, map_of(instance).as_deref().map(on_grid));
    let (tour, weights, _) = solution(last)?;
    let room = MOST_BYTES.saturating_sub(places.as_ref().map_or(0, String::len))
        / (tour.len() + weights.len() + 150);
    let count = Some(room.min(front.len())).filter(|&count| count >= front.len().min(2))?;
    let chosen = BTreeSet::from_iter(spread_along(&front_places(front), count).into_iter().chain(best));
    let entry = |index: usize| {
        let (point, (tour, weights, load)) = (front[index].objectives(), solution(index)?);
        Some(json!({
            "index": index,
            "time": point.time,
            "profit": point.profit,
            "load": load,
            "remark": remark(index),
            "tour": tour,
            "weights": weights,
        }))
    };
    let thief = instance.thief();
    Some(json!({
        "places": places,
        "grid": GRID,
        "capacity": thief.capacity,
        "maxSpeed": thief.max_speed,
        "slowdown": thief.slowdown(),
        "points": front.len(),
        "solutions": chosen.into_iter().filter_map(entry).collect::<Vec<_>>(),
    }))
}

/// The indices of `count` places, both ends among them. The longest stretch of the curve without one is halved in turn.
fn spread_along(places: &[Spot], count: usize) -> Vec<usize> {
    if count >= places.len() {
        return (0..places.len()).collect();
    }
    let mut along = vec![0.0];
    for (index, pair) in places.windows(2).enumerate() {
        along.push(along[index] + (pair[1].0 - pair[0].0).hypot(pair[1].1 - pair[0].1));
    }
    // The bits of lengths have the order of the lengths.
    let stretch =
        |from: usize, to: usize| (to > from + 1).then(|| ((along[to] - along[from]).to_bits(), from, to));
    let (mut chosen, mut stretches) =
        (vec![0, places.len() - 1], BinaryHeap::from_iter(stretch(0, places.len() - 1)));
    while let Some((_, from, to)) = stretches.pop().filter(|_| chosen.len() < count) {
        let off_middle = |&index: &usize| (along[from] + along[to] - 2.0 * along[index]).abs().to_bits();
        let middle = (from + 1..to).min_by_key(off_middle).unwrap_or(from);
        chosen.push(middle);
        stretches.extend(stretch(from, middle).into_iter().chain(stretch(middle, to)));
    }
    chosen
}

/// With x across. TSPLIB's places on the globe have the latitude first, and minutes after the point.
fn map_of(instance: &Instance) -> Option<Vec<[f64; 2]>> {
    let places = instance.coordinates().or(instance.display_coordinates())?;
    if instance.metric() != Metric::Geo {
        return Some(places.to_vec());
    }
    let degrees = |place: &[f64; 2]| place.map(|angle| angle.trunc() + angle.fract() * 100.0 / 60.0);
    Some(Geography::flattened(&Vec::from_iter(places.iter().map(degrees))))
}

fn on_grid(points: &[[f64; 2]]) -> String {
    let extent = |axis: usize| {
        points
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point[axis]), high.max(point[axis])))
    };
    let ((left, right), (bottom, top)) = (extent(0), extent(1));
    let scale = GRID / (right - left).max(top - bottom).max(f64::MIN_POSITIVE);
    packed(points.iter().flat_map(|[x, y]| [x - left, top - y]).map(|offset| (offset * scale).round() as u64))
}

/// Seven bits a byte, the lowest first, with the top bit set while more follow; then base 64.
fn packed(numbers: impl Iterator<Item = u64>) -> String {
    let mut bytes = Vec::new();
    for mut number in numbers {
        while number >= 128 {
            bytes.push(number as u8 | 128);
            number >>= 7;
        }
        bytes.push(number as u8);
    }
    STANDARD.encode(bytes)
}
