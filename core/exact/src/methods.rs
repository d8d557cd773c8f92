//! Which method makes a proof over all tours: the table over all sets of cities, or the walks.
//!
//! The table takes a time that is known beforehand, whatever ties the instance has. The walks reach much further, but list tours that
//! are equally good one by one.

use std::time::Duration;

use bittp_core::problem::{Evaluated, Instance, ProfitBand, Subproblem};
use bittp_core::quality::Front;

use super::front::{WholeFront, prove_front};
use super::optimum::{Optimum, prove_optimum};
use super::prover::Prover;
use super::trusted::certificate::Tree;
use super::trusted::problem::Halt;
use super::walks::{Effort, OnTheWay, bound_front_by_walks, prove_by_walks};

/// Up to here the table is as quick as the walks.
const MOST_CITIES_FOR_THE_TABLE_ALONE: usize = 16;
/// Up to here it is tried, and beyond only where this many bytes for each set and city fit.
const MOST_CITIES_FOR_THE_TABLE: usize = 24;
const BYTES_OF_A_USEFUL_TABLE: usize = 8;
/// Where the table can take over, the walks get so many steps.
const STEPS_BEFORE_THE_TABLE: usize = 10;

pub(crate) fn suits_the_table(instance: &Instance, most_bytes: usize) -> bool {
    let cities = instance.city_count();
    cities <= MOST_CITIES_FOR_THE_TABLE
        || cities < 32 && most_bytes >> cities >= BYTES_OF_A_USEFUL_TABLE * cities
}

/// What there is too little of for either method to begin.
pub(crate) fn foreseen_halt(
    instance: &Instance,
    time_left: Option<Duration>,
    most_bytes: usize,
) -> Option<Halt> {
    Effort::within(instance, time_left, most_bytes).err().filter(|_| !suits_the_table(instance, most_bytes))
}

/// For a subproblem with no band and no frozen speeds. `on_way` hears of the best solution so far, and of a cost that none is below.
pub(crate) fn best_of_any_tour(
    prover: &Prover,
    time_left: Option<Duration>,
    subproblem: &Subproblem,
    known: &Evaluated,
    on_way: &mut dyn FnMut(&Evaluated, f64, Vec<Tree>),
) -> Optimum {
    let (instance, weights) = (prover.instance, [subproblem.time_weight, subproblem.profit_weight]);
    let has_table = suits_the_table(instance, prover.most_bytes);
    let by_table = |known: &Evaluated| prove_optimum(prover, subproblem, Some(known));
    let effort = match Effort::within(instance, time_left, prover.most_bytes) {
        Err(halt) if !has_table => {
            let (best, least_cost) = (Some(known.solution().clone()), subproblem.cost(prover.ideal));
            return Optimum { best, least_cost, halt: Some(halt), steps: 0, trees: Vec::new() };
        }
        // Without a weight on time, every tour is as good as any other.
        Ok(effort)
            if instance.city_count() > MOST_CITIES_FOR_THE_TABLE_ALONE
                && (weights[0] > 0.0 || !has_table) =>
        {
            effort
        }
        _ => return by_table(known),
    };
    if !has_table {
        return prove_by_walks(prover, effort, weights, known, on_way);
    }
    let mut best = known.clone();
    let brief = effort.with_most_steps(STEPS_BEFORE_THE_TABLE);
    let first = prove_by_walks(prover, brief, weights, known, &mut |found, least_cost, trees| {
        on_way(found, least_cost, trees);
        best = found.clone();
    });
    match first.halt {
        None | Some(Halt::Time | Halt::Refuted) => first,
        _ => Some(by_table(&best))
            .filter(|second| second.halt != Some(Halt::Memory))
            .unwrap_or_else(|| prove_by_walks(prover, effort, weights, &best, on_way)),
    }
}

/// For a subproblem that asks for the least time in a band, at true speeds. `known` is in the band, and `outline` gives a front around it.
pub(crate) fn fastest_in_band(
    prover: &Prover,
    time_left: Option<Duration>,
    subproblem: &Subproblem,
    known: &Evaluated,
    outline: impl FnOnce() -> Front<Evaluated>,
) -> Optimum {
    let effort = match Effort::within(prover.instance, time_left, prover.most_bytes) {
        Ok(effort) if !suits_the_table(prover.instance, prover.most_bytes) => effort,
        _ => return prove_optimum(prover, subproblem, Some(known)),
    };
    let band = subproblem.allowed_profits();
    let front = bound_front_by_walks(
        prover,
        effort,
        ProfitBand { max: band.min, ..band },
        outline(),
        &mut |_, _, _| {},
    );
    // Where the true front leaps over the whole band, only the table can tell which of the dominated solutions is fastest.
    let fastest = front
        .found
        .iter()
        .find(|one| one.objectives().profit >= band.min)
        .filter(|one| band.contains(one.objectives().profit));
    let halt = front.halt.or(fastest.is_none().then_some(Halt::Dominated));
    let least_cost =
        fastest.filter(|_| halt.is_none()).map_or(f64::NEG_INFINITY, |one| subproblem.cost(one.objectives()));
    Optimum {
        best: Some(fastest.unwrap_or(known).solution().clone()),
        least_cost,
        halt,
        steps: front.steps,
        trees: Vec::new(),
    }
}

/// `found` must not be empty.
pub(crate) fn front_of_any_tour(
    prover: &Prover,
    time_left: Option<Duration>,
    found: Front<Evaluated>,
    on_way: OnTheWay,
) -> WholeFront {
    let so_far = if suits_the_table(prover.instance, prover.most_bytes) {
        prove_front(prover, ProfitBand::ANY, found)
    } else {
        WholeFront {
            found,
            ceiling: Front::from_iter([prover.ideal]),
            halt: Some(Halt::Memory),
            steps: 0,
            trees: Vec::new(),
        }
    };
    match Effort::within(prover.instance, time_left, prover.most_bytes) {
        _ if so_far.halt != Some(Halt::Memory) => so_far,
        Err(halt) => WholeFront { halt: Some(halt), ..so_far },
        // The table's ceiling is dropped, since no certificate would show it.
        Ok(effort) => bound_front_by_walks(prover, effort, ProfitBand::ANY, so_far.found, on_way),
    }
}
