//! The chain's quick figures against the slow ones.

use bittp_core::prelude::*;
use bittp_core::problem::{Item, Metric, Thief};
use bittp_core::search::{Packer, Random, SearchSpace};
use rand::{RngExt, SeedableRng};

use super::exchange::{Exchange, Walks};
use super::joins::completed;
use super::moves::{improvement, random_ab_cycle, random_walk};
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

/// Makes an exchange, and gives its number of cuts and the cost that its price foretold.
fn make<const N: usize>(
    route: &mut PiecewiseTour,
    found: Option<(Exchange<N>, f64)>,
) -> Option<(usize, f64)> {
    let (exchange, price) = found?;
    let foretold = route.cost() + price;
    route.make(&exchange);
    Some((exchange.cuts, foretold))
}

fn kick(route: &mut PiecewiseTour, slack: f32, rng: &mut Random) -> Option<(usize, f64)> {
    let found = random_walk(route, slack, rng).and_then(|walk| completed(route, walk, 3, None, rng));
    make(route, found)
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
            let made = match rng.random_range(0..3) {
                0 => {
                    let found = improvement(&route, [node as u32, route.links[node][0].to], 1e-3);
                    make(&mut route, found.inspect(|(_, price)| assert!(*price < 0.0)))
                }
                1 => {
                    let walk = random_ab_cycle(&route, &donor, 1e9, rng);
                    let found = walk.and_then(|walk| completed(&route, walk, 3, Some(&donor), rng));
                    make(&mut route, found)
                }
                _ => kick(&mut route, 1e9, rng),
            };
            let Some((cuts, foretold)) = made else { continue };
            by_cuts[cuts.min(6)] += 1;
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
    assert!(by_cuts[2..].iter().all(|&count| count > 10), "{by_cuts:?}");
}

/// Each of its two AB-cycles alone leaves two loops.
#[test]
fn a_donors_double_bridge_is_taken_over_whole() {
    let (rng, count) = (&mut Random::seed_from_u64(3), 12);
    let (space, tour) = (&SearchSpace::new(&ring(count, rng)), in_order(count));
    let network = &Network::new(space, &tour, &vec![true; count]);
    let bridged = Tour::new(&[0, 1, 8, 9, 10, 5, 6, 7, 2, 3, 4, 11]).unwrap();
    let (donor, mut route) = (
        network.links_in(&tour),
        PiecewiseTour::new(network, Worths::new(network, &tour, Packed::AtRatio(1e9), 1.0)),
    );
    let bridge = Walks::<4>::of(&[[2, 1], [8, 7]]).and(&[[5, 4], [11, 10]]);
    route.make(&route.exchange(&bridge));
    assert_eq!(network.tour(&route.nodes()), bridged);
    for _ in 0..20 {
        route.keep();
        let walk = random_ab_cycle(&route, &donor, 1e9, rng).unwrap();
        assert_eq!(walk.0.links().len(), 2);
        let (exchange, _) = completed(&route, walk, 7, Some(&donor), rng).unwrap();
        route.make(&exchange);
        assert_eq!(network.tour(&route.nodes()), tour);
        route.undo();
    }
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
            let old = route.cost();
            let Some(claimed) = kick(&mut route, 300.0, rng).map(|(_, new)| new - old) else { continue };
            let after = cost(network.tour(&route.nodes()));
            (changes, errors) = (changes + (after - before).abs(), errors + (after - before - claimed).abs());
            (before, made) = (after, made + 1);
        }
        assert!(errors < 0.1 * changes, "{errors} of {changes}");
    }
}
