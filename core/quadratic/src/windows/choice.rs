//! Where a window looks. None of these choices asks whether a change gains.

use bittp_core::search::{LoadedTour, Move, Random};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::changes::Candidate;

/// Stretches up to this long are offered a new place whatever gap they leave.
const SHORT_STRETCH: usize = 3;
const LEGS_DRAWN: usize = 3;
/// The steps from neighbour to neighbour between two cuts. More give changes that are harder to undo, and dearer.
const HOPS: usize = 4;

/// A city whose leg is longer than its nearest neighbour would need: the worst of a few that are drawn.
pub(crate) fn long_leg(tour: &LoadedTour, rng: &mut Random) -> usize {
    let (space, count) = (tour.space(), tour.city_count());
    let excess = |&position: &usize| {
        let city = tour.city_at(position);
        let least =
            space.neighbours(city).first().map_or(0.0, |&nearest| space.distance(city, nearest as usize));
        (tour.leg_length(position) - least) / space.thief().speed(tour.load_at(position))
    };
    let drawn = (0..LEGS_DRAWN).map(|_| rng.random_range(0..count));
    tour.city_at(drawn.max_by(|a, b| excess(a).total_cmp(&excess(b))).unwrap_or(0))
}

/// The 2-opt and or-opt moves that trade one of `city`'s legs for one to a neighbour that is no further away. Those that cost more than `range` are left out,
/// since they would squeeze the other terms into a QPU's noise.
pub(crate) fn moves_around(tour: &LoadedTour, city: usize, range: f64) -> Vec<Candidate> {
    let (space, count, mut found) = (tour.space(), tour.city_count(), Vec::<Candidate>::new());
    let mut consider = |change: Move| {
        if let Some(cost) = tour.change_below(change, range) {
            let (first, last) = change.stretch();
            found.push(Candidate { change, first, last, cost });
        }
    };
    for is_forward in [true, false] {
        // City 0 is at both ends of the tour.
        let place = |city: usize| if city == 0 && is_forward { count } else { tour.position_of(city) };
        let here = place(city);
        let behind = if is_forward { here - 1 } else { here + 1 };
        let (left, given_up) = (tour.city_at(behind), tour.leg_length(here.min(behind)));
        let step =
            |from: usize, steps: usize| if is_forward { from + steps } else { from.wrapping_sub(steps) };
        let closers = space.neighbours(left).iter().map(|&other| place(other as usize));
        let far = closers.filter(|&at| (at > here) == is_forward && at.abs_diff(here) > SHORT_STRETCH);
        let mut ends: Vec<usize> = (0..SHORT_STRETCH).map(|steps| step(here, steps)).collect();
        ends.extend(far.map(|at| if is_forward { at - 1 } else { at + 1 }));
        for other in space.neighbours(city).iter().map(|&other| other as usize) {
            if space.distance(city, other) > given_up {
                break;
            }
            let (low, high) = (here.min(place(other)), here.max(place(other)));
            consider(match is_forward {
                true => Move::Reverse { first: low, last: high - 1 },
                false => Move::Reverse { first: low + 1, last: high },
            });
            let position = tour.position_of(other);
            for (first, last) in ends.iter().map(|&end| (here.min(end), here.max(end))) {
                let turned = |is_turned: bool| is_turned && first < last;
                consider(Move::Shift { first, last, after: position, reversed: turned(!is_forward) });
                let after = (position + count - 1) % count;
                consider(Move::Shift { first, last, after, reversed: turned(is_forward) });
            }
        }
    }
    found
}

/// Up to `count` legs that lie near one another, in the order met on a walk from `city` that takes turns between a leg and some hops.
pub(crate) fn cuts_from(tour: &LoadedTour, mut city: usize, count: usize, rng: &mut Random) -> Vec<usize> {
    let (legs, mut cuts) = (tour.city_count(), Vec::new());
    for _ in 0..4 * count {
        let is_onward = rng.random();
        let leg = (tour.position_of(city) + if is_onward { 0 } else { legs - 1 }) % legs;
        if cuts.len() < count && !cuts.contains(&leg) {
            cuts.push(leg);
        }
        city = tour.city_at(leg + usize::from(is_onward));
        for _ in 0..HOPS {
            city = tour.space().neighbours(city).choose(rng).map_or(city, |&next| next as usize);
        }
    }
    cuts
}
