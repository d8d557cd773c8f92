//! The chain's quick figures against the slow ones.

use bittp_core::prelude::*;
use bittp_core::problem::{Item, Metric, Thief};
use bittp_core::search::{Packer, Random, SearchSpace};
use rand::{RngExt, SeedableRng};

use super::moves::{ab_cycle, improvement, kick};
use super::network::Network;
use super::route::PiecewiseTour;
use super::worth::{Packed, Worths};

/// Cities in a ring, so that the order of their numbers is a fair tour.
fn ring(count: usize, rng: &mut Random) -> Instance {
    let point = |city: usize| {
        let (angle, radius) =
            (city as f64 / count as f64 * std::f64::consts::TAU, rng.random_range(900.0..1e3));
        [radius * angle.cos(), radius * angle.sin()]
    };
    let points = (0..count).map(point).collect();
    let item = |city| Item { city, weight: rng.random_range(1..1000), profit: rng.random_range(1..1000) };
    let items = (0..5).flat_map(|_| 1..count).map(item).collect();
    let thief = Thief { capacity: 1000 * count as u64, min_speed: 0.1, max_speed: 1.0 };
    Instance::new(Metric::Euc2d, points, items, thief).unwrap()
}

fn in_order(count: usize) -> Tour {
    Tour::new(&Vec::from_iter(0..count as u32)).unwrap()
}

/// The cost as it is defined, node by node.
fn slow_cost(network: &Network, worths: &Worths, nodes: &[u32]) -> f64 {
    let (tour, space) = (network.tour(nodes), network.space);
    let (length, mut walked, mut worth) = (space.length_of(&tour), 0.0, 0.0);
    let mut nodes = nodes.iter().map(|&node| node as usize).peekable();
    for (city, next) in tour.edges() {
        if let Some(node) = nodes.next_if(|&node| network.place_of(city) == (node, 0.0)) {
            let decayed = |(term, value): (usize, &f64)| {
                value * (-worths.decay * (1 << term) as f64 * (length - walked)).exp()
            };
            worth += worths.terms[node].iter().enumerate().map(decayed).sum::<f64>();
        }
        walked += space.distance(city, next);
    }
    length - worth
}

#[test]
fn an_exchange_changes_the_cost_as_foretold_and_can_be_undone() {
    let (rng, mut by_cuts) = (&mut Random::seed_from_u64(1), [0; 7]);
    for (count, free_share) in (4..12).chain([40, 300]).flat_map(|count| [(count, 1.0), (count, 0.3)]) {
        let (space, tour) = (&SearchSpace::new(&ring(count, rng)), in_order(count));
        let network =
            &Network::new(space, &tour, &Vec::from_iter((0..count).map(|_| rng.random_bool(free_share))));
        let worths = || Worths::new(network, &tour, Packed::AtRatio(0.02 * count as f64), 1.0);
        let (mut route, worths) = (PiecewiseTour::new(network, worths()), worths());
        let (mut kept, donor) = (route.nodes(), network.links_in(&tour));
        for _ in 0..1000 {
            let node = rng.random_range(0..network.len());
            let exchange = match rng.random_range(0..3) {
                0 => improvement(&route, [node as u32, route.links[node][0].to], 1e-3).map(
                    |(exchange, price)| {
                        assert!(price < 0.0);
                        exchange
                    },
                ),
                1 => ab_cycle(&route, &donor, 1e9, rng),
                _ => kick(&route, 1e9, rng),
            };
            let Some(exchange) = exchange else { continue };
            let foretold = route.cost() + route.price(&exchange);
            route.make(&exchange);
            by_cuts[exchange.cuts.min(6)] += 1;
            for cost in [route.cost(), slow_cost(network, &worths, &route.nodes())] {
                assert!((cost - foretold).abs() < 1e-3, "{cost} {foretold}");
            }
            match rng.random_range(0..4) {
                0 => {
                    route.undo();
                    assert_eq!(route.nodes(), kept);
                }
                1 => {
                    route.keep();
                    kept = route.nodes();
                }
                _ => {}
            }
        }
    }
    assert!(by_cuts[2..].iter().all(|&count| count > 20), "{by_cuts:?}");
}

#[test]
fn a_move_is_priced_about_as_repacking_does() {
    let (rng, count, ratio) = (&mut Random::seed_from_u64(2), 1500, 5.0);
    let (instance, tour) = (ring(count, rng), in_order(count));
    let space = &SearchSpace::new(&instance);
    let fixed = Packer::new(space, &tour).pack(ratio);
    for (packed, free_share) in
        [(Packed::AtRatio(ratio), 1.0), (Packed::AtRatio(ratio), 0.2), (Packed::Fixed(&fixed), 1.0)]
    {
        let cost = |tour: Tour| {
            let packing = match packed {
                Packed::AtRatio(_) => Packer::new(space, &tour).pack(ratio),
                Packed::Fixed(packing) => packing.clone(),
            };
            -instance.evaluate(Solution { tour, packing }).unwrap().objectives().score(ratio) / ratio
        };
        let network =
            &Network::new(space, &tour, &Vec::from_iter((0..count).map(|_| rng.random_bool(free_share))));
        let mut route = PiecewiseTour::new(network, Worths::new(network, &tour, packed, 1.0));
        let (mut made, mut changes, mut errors, mut before) = (0, 0.0, 0.0, cost(tour.clone()));
        while made < 60 {
            let Some(exchange) = kick(&route, 300.0, rng) else { continue };
            let claimed = route.price(&exchange);
            route.make(&exchange);
            let after = cost(network.tour(&route.nodes()));
            (changes, errors) = (changes + (after - before).abs(), errors + (after - before - claimed).abs());
            (before, made) = (after, made + 1);
        }
        assert!(errors < 0.1 * changes, "{errors} of {changes}");
    }
}
