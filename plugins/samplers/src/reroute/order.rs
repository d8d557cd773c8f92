//! Annealing the order of a tour's blocks on the [`Tangent`] of a [`Sketch`], which repacks as it prices.

use bittp_core::prelude::*;
use bittp_core::search::Random;
use rand::RngExt;

use super::cooling::temperatures;
use super::cuts::{crossings, long_legs};
use super::network::Network;
use super::rewiring::Rewiring;
use super::sketch::Sketch;
use super::tangent::Tangent;
use super::tuning::*;
use crate::draw::log_uniform;

/// Another order for `start`'s tour, and a city at each place where it was reconnected.
pub fn reorder(
    subproblem: &Subproblem,
    start: &Evaluated,
    strength: &Strength,
    accepts_loss: bool,
    context: &mut Context,
) -> Option<(Tour, Vec<usize>)> {
    let (space, Solution { tour, packing }, rng) =
        (context.space(), start.solution(), &mut context.fork_rng());
    // With no weight on profit there is no ratio to pack by, so the packing stays.
    let fixed = (subproblem.profit_weight == 0.0).then_some(packing);
    let ratio = if fixed.is_some() { 1.0 } else { subproblem.time_weight / subproblem.profit_weight };
    let length = space.length_of(tour);
    if subproblem.time_weight == 0.0 || !(ratio * length).is_normal() {
        return None;
    }
    let wanted = (space.city_count() as f64).sqrt() * log_uniform(strength.crossings.clone(), rng);
    let long_legs = long_legs(space, tour, log_uniform(strength.long_legs.clone(), rng) as usize, rng);
    let mut network = Network::new(space, tour, &crossings(space, tour, wanted as usize, rng), &long_legs);
    let sketch = Sketch::new(space, network.blocks.iter().copied(), ratio, fixed);

    let hot = ratio * start.objectives().time / wanted * log_uniform(strength.heat.clone(), rng);
    let moves = strength.moves_per_block * network.blocks.len() as f64 * subproblem.effort;
    let mut temperatures = temperatures(hot, moves as u64, context).peekable();
    let (original, mut aim) = sketch.solve(&network.route);
    let (mut least, mut best) = (f64::INFINITY, None);
    let (mut rewiring, mut stretches) = (Rewiring::default(), Vec::new());
    while temperatures.peek().is_some() {
        let mut tangent = Tangent::new(&sketch, &network.route, aim);
        let mut moves_left = network.blocks.len().div_ceil(BLOCKS_PER_MOVE_BETWEEN_FITS);
        while let Some(temperature) = temperatures.next_if(|_| moves_left > 0) {
            let slack = length * REACH * rng.random::<f64>().powi(8)
                + USUAL_SLACK * temperature / sketch.cost_per_length();
            if rewiring.draw(&network, strength.jump_probability, slack, rng).is_some()
                && rewiring.preview(&network, &mut stretches)
                && is_accepted(tangent.change(&stretches, &network.route) / temperature, rng)
            {
                rewiring.make(&mut network);
                tangent.follow(&network.route);
                moves_left -= 1;
            }
        }
        let cost;
        (cost, aim) = sketch.solve_from(&network.route, aim);
        // The first states are only the old order made a little worse.
        let has_cooled = temperatures.peek().is_none_or(|&temperature| temperature < hot / 3.0);
        if cost < least && (cost < original || accepts_loss && has_cooled) {
            (least, best) = (cost, Some(network.exits.clone()));
        }
    }
    network.tour(&best?)
}

/// The Metropolis rule, for a change in units of the temperature.
fn is_accepted(change: f64, rng: &mut Random) -> bool {
    let is_worth_making = change.abs() > 1.0 || rng.random_bool(SLIGHT_MOVE_PROBABILITY);
    is_worth_making && change < 20.0 && change < -rng.random::<f64>().ln()
}
