//! The instances and solutions that components are tried on.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::problem::{Evaluated, Instance, Item, Metric, Solution, Thief, Tour};
use crate::search::{Random, break_even_ratio};

/// An instance, and what to call it after "on an instance with".
pub(super) type Case = (&'static str, Instance);

/// Like the benchmark's uncorrelated instances, with the renting ratio at which a rich packing on a short tour scores zero.
pub(super) fn generated(cities: usize, items_per_city: usize) -> Instance {
    let (rng, side) = (&mut Random::seed_from_u64(1), (100.0 * (cities as f64).sqrt()) as u32);
    let points = (0..cities).map(|_| [(); 2].map(|()| f64::from(rng.random_range(0..=side)))).collect();
    let item = |index: usize| Item {
        profit: rng.random_range(1..=1000),
        weight: rng.random_range(1..=1000),
        city: 1 + index % (cities - 1),
    };
    let items: Vec<Item> = (0..(cities - 1) * items_per_city).map(item).collect();
    let capacity = items.iter().map(|item| item.weight).sum::<u64>() * 5 / 11;
    let instance =
        Instance::new(Metric::Ceil2d, points, items, Thief { capacity, min_speed: 0.1, max_speed: 1.0 });
    let instance = instance.expect("the case is valid");
    let ratio = break_even_ratio(&instance, rng, &|| false);
    instance.with_renting_ratio(ratio).expect("the ratio is in range")
}

/// By rising size, and within quick reach of an exact method.
pub(super) fn ordinary() -> Vec<Case> {
    vec![("6 cities", generated(6, 1)), ("15 cities", generated(15, 2))]
}

pub(super) fn edges() -> Vec<Case> {
    let square = [[0.0, 0.0], [30.0, 0.0], [30.0, 40.0], [0.0, 40.0]];
    let thief = Thief { capacity: 10, min_speed: 0.1, max_speed: 1.0 };
    let items = |goods: &[(u64, u64, usize)]| {
        goods.iter().map(|&(profit, weight, city)| Item { profit, weight, city }).collect()
    };
    let build = |points: &[[f64; 2]], goods: &[(u64, u64, usize)], thief| {
        Instance::new(Metric::Ceil2d, points.to_vec(), items(goods), thief).expect("the case is valid")
    };
    let goods = [(9, 4, 1), (7, 5, 1), (5, 3, 3)];
    vec![
        ("one city", build(&square[..1], &[(5, 3, 0)], thief)),
        ("two cities", build(&square[..2], &goods[..2], thief)),
        ("three cities, and an item in the first", build(&square[..3], &[(5, 3, 0), (8, 9, 2)], thief)),
        ("no items", build(&square, &[], thief)),
        ("no capacity", build(&square, &goods, Thief { capacity: 0, ..thief })),
        ("equal speeds", build(&square, &goods, Thief { min_speed: 1.0, ..thief })),
        ("all cities in one place", build(&[square[1]; 4], &goods, thief)),
        (
            "distances but no coordinates",
            Instance::with_distances(4, |a, b| (a * a + 9 * b) as u32, items(&goods), thief)
                .expect("the case is valid"),
        ),
        (
            "weightless, worthless and too heavy items",
            build(&square, &[(6, 0, 1), (0, 2, 2), (9, 11, 3)], thief),
        ),
    ]
}

pub(super) fn random_solution(instance: &Instance, rng: &mut Random) -> Evaluated {
    let mut cities: Vec<u32> = (0..instance.city_count() as u32).collect();
    cities[1..].shuffle(rng);
    let (mut room, eagerness) = (instance.thief().capacity, rng.random());
    let pick = |item: &Item| {
        let picked = item.weight <= room && rng.random_bool(eagerness);
        room -= if picked { item.weight } else { 0 };
        picked
    };
    let packing = instance.items().iter().map(pick).collect();
    instance.evaluate(Solution { tour: Tour::from_cycle(&cities), packing }).expect("it fits the knapsack")
}
