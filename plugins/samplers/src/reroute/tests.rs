//! Rerouting's quick figures against the slow ones.

use bittp_core::prelude::*;
use bittp_core::problem::{Item, Metric, Thief};
use bittp_core::search::{Packer, Random, SearchSpace};
use rand::{RngExt, SeedableRng};

use super::cuts::{crossings, long_legs};
use super::network::Network;
use super::rewiring::Rewiring;
use super::sketch::Sketch;
use super::tangent::Tangent;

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

#[test]
fn a_rewiring_gives_the_route_and_the_length_that_it_foretold() {
    let (rng, mut by_stretches) = (&mut Random::seed_from_u64(1), [0; 7]);
    for count in (2..12).chain([40, 300]) {
        let (space, tour) = (&SearchSpace::new(&ring(count, rng)), in_order(count));
        let mut network =
            Network::new(space, &tour, &crossings(space, &tour, 9, rng), &long_legs(space, &tour, 9, rng));
        let (mut rewiring, mut stretches, mut length) =
            (Rewiring::default(), Vec::new(), space.length_of(&tour));
        for _ in 0..2000 {
            if rewiring.draw(&network, 0.3, f64::INFINITY, rng).is_none()
                || !rewiring.preview(&network, &mut stretches)
            {
                continue;
            }
            let foretold: Vec<usize> = stretches
                .iter()
                .flat_map(|part| {
                    (0..=part.from.abs_diff(part.to))
                        .map(|step| if part.from < part.to { part.from + step } else { part.from - step })
                })
                .map(|position| network.route[position].0)
                .collect();
            rewiring.make(&mut network);
            assert!(network.route.iter().map(|visit| visit.0).eq(foretold));
            length += rewiring.added_length;
            assert_eq!(space.length_of(&network.tour(&network.exits).unwrap().0), length);
            by_stretches[stretches.len()] += 1;
        }
    }
    assert!(by_stretches[4..].iter().all(|&count| count > 100), "{by_stretches:?}");
}

#[test]
fn the_tangent_prices_a_move_about_as_repacking_does() {
    let (rng, count, ratio) = (&mut Random::seed_from_u64(2), 1500, 5.0);
    let (instance, tour) = (ring(count, rng), in_order(count));
    let space = &SearchSpace::new(&instance);
    let cost = |tour: Tour| {
        let packing = Packer::new(space, &tour).pack(ratio);
        -instance.evaluate(Solution { tour, packing }).unwrap().objectives().score(ratio)
    };
    let mut network =
        Network::new(space, &tour, &crossings(space, &tour, 200, rng), &long_legs(space, &tour, 50, rng));
    let sketch = Sketch::new(space, network.blocks.iter().copied(), ratio, None);
    let mut tangent = Tangent::new(&sketch, &network.route, sketch.solve(&network.route).1);
    let (mut rewiring, mut stretches, mut before) = (Rewiring::default(), Vec::new(), cost(tour.clone()));
    let (mut made, mut changes, mut errors) = (0, 0.0, 0.0);
    while made < 60 {
        if rewiring.draw(&network, 0.0, 300.0, rng).is_some() && rewiring.preview(&network, &mut stretches) {
            let claimed = tangent.change(&stretches, &network.route);
            rewiring.make(&mut network);
            tangent.follow(&network.route);
            let after = cost(network.tour(&network.exits).unwrap().0);
            (changes, errors) = (changes + (after - before).abs(), errors + (after - before - claimed).abs());
            (before, made) = (after, made + 1);
        }
    }
    assert!(errors < 0.1 * changes, "{errors} of {changes}");
}
