//! The exact choice of the k points with the largest hypervolume.
//!
//! A choice is a path from the front's first point to its last, and the step from `i` to `j` earns the area
//! `(time[j] − time[i]) × profit[i]`. These earnings have the Monge property, so the best area is concave in the
//! number of points. Charging a price per point and searching for the price at which k points are best then gives
//! the optimum, in a few dozen linear passes whatever k is.

use super::{Bounds, Front};
use crate::problem::{Instance, Objectives};

/// Above this many points, keeping the best single-objective score costs next to no hypervolume.
const ROOM_FOR_BEST_SCORE: usize = 100;

/// The `count` points that a run keeps: both ends, above 100 points also the best single-objective score, and
/// the others for the largest hypervolume.
pub fn select_points<T: AsRef<Objectives> + Clone>(
    front: &Front<T>,
    count: usize,
    instance: &Instance,
) -> Front<T> {
    select_points_within(front, count, instance, None)
}

/// [`select_points`] for a hypervolume within `bounds`, if there are any.
pub fn select_points_within<T: AsRef<Objectives> + Clone>(
    front: &Front<T>,
    count: usize,
    instance: &Instance,
    bounds: Option<Bounds>,
) -> Front<T> {
    let scores = front.iter().filter_map(|entry| instance.score(*entry.as_ref())).enumerate();
    let best_score = scores.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index);
    let pinned = best_score.filter(|_| count > ROOM_FOR_BEST_SCORE);
    best_subset_within(front, count, pinned, bounds).into_iter().map(|index| front[index].clone()).collect()
}

/// As [`best_subset`], but for the hypervolume within `bounds`. Of the points that are too slow to count there, only the ends stay,
/// so fewer than `count` may be chosen.
#[doc(hidden)]
pub fn best_subset_within<T: AsRef<Objectives>>(
    front: &Front<T>,
    count: usize,
    pinned: Option<usize>,
    bounds: Option<Bounds>,
) -> Vec<usize> {
    let Some(Bounds { time_max, .. }) = bounds.filter(|_| count < front.len()) else {
        return best_subset(front, count, pinned);
    };
    let (inside, last) = (front.partition_point(|entry| entry.as_ref().time < time_max), front.len() - 1);
    if inside == 0 {
        return [0, last].into_iter().take(count).collect();
    }
    // The last area ends at the edge of the box, wherever the last point lies beyond it.
    let edge = (inside <= last).then(|| Objectives { time: time_max, ..*front[last].as_ref() });
    let candidates: Front<Objectives> =
        front[..inside].iter().map(|entry| *entry.as_ref()).chain(edge).collect();
    let chosen = best_subset(&candidates, count, pinned.filter(|&index| index < inside));
    chosen.into_iter().map(|index| if index == inside { last } else { index }).collect()
}

/// The indices of the `count` points with the largest hypervolume, among the choices that hold both ends and,
/// given three points or more, the index `pinned`.
///
/// With both ends held, the choice is the same for every reference point beyond them. A single point is chosen
/// for the reference point (largest time, profit 0).
pub fn best_subset<T: AsRef<Objectives>>(
    front: &Front<T>,
    count: usize,
    pinned: Option<usize>,
) -> Vec<usize> {
    if count >= front.len() {
        return (0..front.len()).collect();
    }
    let origin = front[0].as_ref().time;
    let points =
        Vec::from_iter(front.iter().map(T::as_ref).map(|point| [point.time - origin, point.profit as f64]));
    best_path(&points, count, pinned)
}

/// Each of `points` is a time since the first one's, and a profit. There are more than `count`.
fn best_path(points: &[[f64; 2]], count: usize, pinned: Option<usize>) -> Vec<usize> {
    let last = points.len() - 1;
    if count < 2 {
        let area = |&index: &usize| (points[last][0] - points[index][0]) * points[index][1];
        return (0..=last).max_by(|a, b| area(a).total_cmp(&area(b))).into_iter().take(count).collect();
    }
    let pinned = pinned.filter(|&index| count > 2 && 0 < index && index < last);
    let area = |path: &[usize]| -> f64 {
        path.windows(2).map(|step| (points[step[1]][0] - points[step[0]][0]) * points[step[0]][1]).sum()
    };

    let mut few: Vec<usize> = [Some(0), pinned, Some(last)].into_iter().flatten().collect();
    let mut many: Vec<usize> = (0..=last).collect();
    while few.len() < count {
        // At this price the two paths tie. Either one between them does better, or all between them tie too.
        let price = (area(&many) - area(&few)) / (many.len() - few.len()) as f64;
        let path = best_priced_path(points, price, pinned);
        if path.len() <= few.len() || path.len() >= many.len() {
            return splice(&few, &many, count);
        }
        if path.len() <= count { few = path } else { many = path }
    }
    few
}

/// The path with the most area less `price` per point. Each point is a line in the next point's time, and only
/// the upper envelope of those lines matters.
fn best_priced_path(points: &[[f64; 2]], price: f64, pinned: Option<usize>) -> Vec<usize> {
    let mut earned = vec![0.0; points.len()];
    let mut previous = vec![0; points.len()];
    let mut envelope = std::collections::VecDeque::from([0]);
    for next in 1..points.len() {
        let via = |from: usize, to: usize, earned: &[f64]| {
            earned[from] + (points[to][0] - points[from][0]) * points[from][1]
        };
        while envelope.len() > 1 && via(envelope[1], next, &earned) >= via(envelope[0], next, &earned) {
            envelope.pop_front();
        }
        previous[next] = envelope[0];
        earned[next] = via(envelope[0], next, &earned) - price;

        if pinned == Some(next) {
            envelope.clear();
        }
        // How long after `next` the line of `next` overtakes that of `from`.
        let overtakes =
            |from: usize| (via(from, next, &earned) - earned[next]) / (points[next][1] - points[from][1]);
        while envelope.len() > 1
            && overtakes(envelope[envelope.len() - 1]) <= overtakes(envelope[envelope.len() - 2])
        {
            envelope.pop_back();
        }
        envelope.push_back(next);
    }
    let mut path: Vec<usize> =
        std::iter::successors(Some(points.len() - 1), |&index| (index > 0).then(|| previous[index]))
            .collect();
    path.reverse();
    path
}

/// Joins the head of `many` to the tail of `few`, where a step of the first lies within a step of the second.
fn splice(few: &[usize], many: &[usize], count: usize) -> Vec<usize> {
    let lead = count - few.len();
    let joint = (0..few.len() - 1).find(|&step| many[step + lead + 1] <= few[step + 1]);
    let joint = joint.expect("both paths end at the last point");
    [&many[..=joint + lead], &few[joint + 1..]].concat()
}
