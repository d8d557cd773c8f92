//! Where new lineages come from. The sources are tried in the order below, and each finds tours that the others miss.

use bittp_core::prelude::*;
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::race::{Lineage, Race, reversed};

/// From an alternative of the sampler's, if that is another kind of tour.
const ALTERNATIVE_PROBABILITY: f64 = 0.3;
/// For that its cities must have moved by this share of the tour, on average. Less admits mere variants.
const LEAST_DISPLACEMENT: f64 = 0.05;
/// From the best tour, after some rounds at a neighbouring ratio.
const DETOUR_PROBABILITY: f64 = 0.4;
const DETOUR_ROUNDS: u32 = 3;
/// That ratio is up to 2 to this power above or below the true one. Further changes the tour more, and suits it less.
const DETOUR_REACH: f64 = 2.5;
/// From a tour that the sampler builds. The others are one of the shortest tours, or a lineage's tour reversed.
const FRESH_PROBABILITY: f64 = 0.4;

/// Adds lineages until there are `width`. The first one must be the best.
pub fn restart(race: &mut Race, width: usize, ratio: f64, state: &RunState, context: &mut Context) {
    let (mut alternatives, rng) = (distant_alternatives(ratio, state), context.rng());
    while race.lineages.len() < width {
        let lineage =
            if let Some(alternative) = alternatives.pop_if(|_| rng.random_bool(ALTERNATIVE_PROBABILITY)) {
                Lineage::new(ratio, [alternative.solution().clone()])
            } else if let Some(best) = race.lineages.first().filter(|_| rng.random_bool(DETOUR_PROBABILITY)) {
                let other = ratio * rng.random_range(-DETOUR_REACH..DETOUR_REACH).exp2();
                Lineage::new(ratio, best.solution().cloned()).with_detour(other, DETOUR_ROUNDS)
            } else if rng.random_bool(FRESH_PROBABILITY) {
                Lineage::new(ratio, [])
            } else if let Some(short) = race.short_tours.pop_if(|_| rng.random()) {
                Lineage::new(ratio, [reversed(&short), short])
            } else {
                Lineage::new(ratio, race.lineages.choose(rng).and_then(Lineage::solution).map(reversed))
            };
        race.lineages.push(lineage);
    }
}

/// Those of the last round that lie far from their subproblem's result, the best last. The first round's are the short tours.
fn distant_alternatives<'a>(ratio: f64, state: &RunState<'a>) -> Vec<&'a Evaluated> {
    let mut distant = Vec::new();
    for (results, alternatives) in state.results.iter().zip(state.alternatives).filter(|_| state.round > 1) {
        distant.extend(alternatives.iter().filter(|other| {
            results.first().is_some_and(|result| displacement(result, other) > LEAST_DISPLACEMENT)
        }));
    }
    distant.sort_by(|a: &&Evaluated, b| a.objectives().score(ratio).total_cmp(&b.objectives().score(ratio)));
    distant
}

/// How far a city lies from its place in the other tour, on average, as a share of the tour.
fn displacement(one: &Evaluated, other: &Evaluated) -> f64 {
    let [here, there] = [one, other].map(|found| found.solution().tour.positions());
    here.iter().zip(&there).map(|(here, there)| f64::from(here.abs_diff(*there))).sum::<f64>()
        / (here.len() as f64).powi(2)
}
