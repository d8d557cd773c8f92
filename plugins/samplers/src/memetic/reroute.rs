//! Changing the order in which a tour visits whole regions.
//!
//! Where two distant parts of a tour pass each other, their legs can be reconnected at little cost in length. A few
//! such switches can put the rich, dense regions last. That pays only once the items are chosen anew, so annealing
//! with the packing in hand misses it. Here the switches are annealed on a [`Sketch`], which repacks as it prices.

use bittp_core::prelude::*;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::cooling::temperatures;
use super::network::{Network, cheap_switches};
use super::sketch::Sketch;
use super::tuning::{Daring, TURN_PROBABILITY};

/// Another order for `start`'s tour, and a city at each place where it was reconnected.
pub fn reroute(
    subproblem: &Subproblem,
    start: &Evaluated,
    daring: Daring,
    context: &mut Context,
) -> Option<(Tour, Vec<usize>)> {
    let (space, solution) = (context.space(), start.solution());
    let mut rng = context.fork_rng();
    let switches = cheap_switches(space, &solution.tour, &mut rng);
    if switches.is_empty() || subproblem.time_weight == 0.0 {
        return None;
    }
    let mut network = Network::new(space, &solution.tour, &switches);
    // With no weight on profit there is no rate to pack by, so the packing stays.
    let fixed = (subproblem.profit_weight == 0.0).then_some(&solution.packing);
    let rate = if fixed.is_some() { 1.0 } else { subproblem.time_weight / subproblem.profit_weight };
    let sketch = Sketch::new(space, network.blocks.iter().copied(), rate, fixed);

    let (mut route, mut ports) = (Vec::new(), Vec::new());
    let mut first_port = 1;
    network.trace(first_port, &mut route, &mut ports);
    let (mut cost, mut aim) = sketch.solve(&route);
    let (mut least, mut best) = (f64::INFINITY, None);
    let original = cost;
    let leg_cost = rate * start.objectives().time / space.city_count() as f64;
    let hot = leg_cost
        * daring.temperature
        * (space.city_count() as f64).sqrt()
        * rng.random_range(-1.0..1.0f64).exp2();
    let moves = (daring.moves_per_switch * switches.len() as f64 * subproblem.effort) as u64;
    for temperature in temperatures(hot, moves, context) {
        let port = first_port ^ usize::from(rng.random_bool(TURN_PROBABILITY));
        let mut thrown = vec![rng.random_range(0..switches.len())];
        network.throw(thrown[0]);
        if !network.trace(port, &mut route, &mut ports) {
            // The tour fell into two loops; any switch between them joins them again.
            thrown.extend(network.joining_switches(&route).choose(&mut rng));
            network.throw(thrown[1]);
            network.trace(port, &mut route, &mut ports);
        }
        match sketch.solve_below(&route, aim, cost - temperature * rng.random::<f64>().ln()) {
            Some(solved) => {
                ((cost, aim), first_port) = (solved, port);
                if cost < least {
                    (least, best) = (cost, Some((ports.clone(), network.thrown.clone())));
                }
            }
            None => thrown.into_iter().for_each(|switch| network.throw(switch)),
        }
    }

    let (ports, thrown) = best.filter(|_| daring.accepts_loss || least < original)?;
    let seams = switches.iter().zip(thrown).filter(|(_, thrown)| *thrown);
    let seams = seams.map(|(switch, _)| solution.tour.cities()[switch.legs[0]] as usize).collect();
    Some((network.tour(&ports)?, seams))
}
