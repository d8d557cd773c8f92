//! First-improvement local search, shared by the refiners.

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move};

/// Visits `0..count` again and again, making the first improving move that `moves_at` lists for each, until a whole
/// pass brings nothing or the time is spent.
pub fn descend(
    tour: &mut LoadedTour,
    count: usize,
    context: &mut Context,
    moves_at: impl Fn(&LoadedTour, usize, &mut Vec<Move>),
) {
    let (mut moves, mut idle) = (Vec::new(), 0);
    for index in (0..count).cycle() {
        if idle == count || index % 32 == 0 && context.should_stop() {
            break;
        }
        moves.clear();
        moves_at(tour, index, &mut moves);
        context.count_steps(moves.len() as u64);
        let threshold = -tour.resolution();
        match moves.iter().find(|&&change| tour.change_below(change, threshold).is_some()) {
            Some(&change) => {
                tour.apply(change);
                idle = 0;
            }
            None => idle += 1,
        }
    }
}

/// The positions that the legs into and out of `city` leave from.
pub fn legs_at(tour: &LoadedTour, city: usize) -> [usize; 2] {
    let position = tour.position_of(city);
    [position.checked_sub(1).unwrap_or(tour.city_count() - 1), position]
}
