//! Rounding a shot that leaves load over. Where single items are heavy, that can cost a percent of the score.
//!
//! Against the relaxation, a packing loses the reduced cost of each item that it treats otherwise, a quadratic term for each leg
//! whose load differs, and the price of the room that stays empty. A dynamic programme along the tour finds the least such loss
//! over the items that are cheapest to flip.

use super::stops::{Choice, Stop};
use crate::problem::{Packing, Thief};

/// More items fill the knapsack better, and take longer. Each has a bit in [`State::flips`].
const CORE_ITEMS: usize = 48;
/// The change of load is cut into this many classes, and each keeps one state.
const CLASSES: usize = 128;

struct Flip {
    position: usize,
    item: usize,
    /// It is negative for an item that is dropped.
    weight: f64,
    reduced_cost: f64,
}

#[derive(Clone, Copy)]
struct State {
    added_weight: f64,
    loss: f64,
    flips: u64,
}

const NO_STATE: State = State { added_weight: 0.0, loss: f64::INFINITY, flips: 0 };

/// Flips items of `packing`, which is what `choices` pick, so that it comes closer to the relaxation's `loads` and `prices`.
pub(super) fn improve(
    stops: &[Stop],
    choices: &[Choice],
    loads: &[f64],
    prices: &[f64],
    thief: Thief,
    ratio: f64,
    packing: &mut Packing,
) {
    let core = core(stops, choices, prices);
    let reach = 2.0 * core.iter().fold(1.0, |reach, flip| flip.weight.abs().max(reach));
    let class_of = |weight: f64| ((weight / reach + 1.0) * (CLASSES / 2) as f64) as i64 as usize;
    let mut legs = stops.iter().zip(choices).rev().zip(loads).enumerate().peekable();
    let mut load = 0.0;
    // The loss on the legs before a position, as the factors of the added weight and of its square.
    let mut travel_to = |position: usize| {
        let mut factors = [0.0; 2];
        while let Some((_, ((stop, choice), ideal))) = legs.next_if(|(leg, _)| *leg < position) {
            load += choice.weight + stop.ballast;
            let pace = 1.0 / (thief.max_speed - thief.slowdown() * ideal);
            let curvature = ratio.min(1e100) * thief.slowdown().powi(2) * stop.length * pace.powi(3);
            factors = [factors[0] + 2.0 * curvature * (load - ideal), factors[1] + curvature];
        }
        move |state: &State| state.loss + state.added_weight * (factors[0] + factors[1] * state.added_weight)
    };

    let mut states = [NO_STATE; CLASSES];
    states[class_of(0.0)].loss = 0.0;
    for (bit, flip) in core.iter().enumerate() {
        let loss_on_arrival = travel_to(flip.position);
        states.iter_mut().for_each(|state| state.loss = loss_on_arrival(state));
        for State { added_weight, loss, flips } in states {
            let (added_weight, loss) = (added_weight + flip.weight, loss + flip.reduced_cost);
            if let Some(rival) = states.get_mut(class_of(added_weight)).filter(|rival| loss < rival.loss) {
                *rival = State { added_weight, loss, flips: flips | 1 << bit };
            }
        }
    }
    let (loss_at_home, price_of_room) = (travel_to(choices.len()), prices[choices.len()]);
    let loss = |state: &State| loss_at_home(state) - price_of_room * state.added_weight;
    let fitting = states.iter().filter(|state| load + state.added_weight <= thief.capacity as f64);
    if let Some(best) = fitting.filter(|state| loss(state) < 0.0).min_by(|a, b| loss(a).total_cmp(&loss(b))) {
        for (_, flip) in core.iter().enumerate().filter(|(bit, _)| best.flips >> bit & 1 == 1) {
            packing.set(flip.item, !packing.contains(flip.item));
        }
    }
}

/// The flips with the least reduced costs, in the order of the tour. Of each city, only the items next to the margin count.
fn core(stops: &[Stop], choices: &[Choice], prices: &[f64]) -> Vec<Flip> {
    let mut flips = Vec::with_capacity(2 * choices.len());
    for (position, (stop, choice)) in stops.iter().zip(choices).rev().enumerate() {
        for (rank, sign) in [(choice.count.wrapping_sub(1), -1.0), (choice.count, 1.0)] {
            flips.extend(stop.packing_items.get(rank).map(|ware| {
                let weight = sign * ware.weight;
                let reduced_cost = weight * (prices[position] - f64::from(ware.density));
                Flip { position, item: ware.item as usize, weight, reduced_cost }
            }));
        }
    }
    flips.retain(|flip| flip.reduced_cost.is_finite());
    if flips.len() > CORE_ITEMS {
        flips.select_nth_unstable_by(CORE_ITEMS, |a, b| a.reduced_cost.total_cmp(&b.reduced_cost));
        flips.truncate(CORE_ITEMS);
    }
    flips.sort_unstable_by_key(|flip| (flip.position, flip.item));
    flips
}
