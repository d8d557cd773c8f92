//! Short tours, on layouts whose optimum is known.

use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_core::problem::{Metric, Thief};
use bittp_core::search::tsp::Crossover;
use bittp_core::toolkit::{chained_lin_kernighan, short_tour, shortest_tours};
use proptest::prelude::*;
use rand::seq::SliceRandom;

use crate::support::oracle;
use crate::support::*;

fn length(instance: &Instance, tour: &Tour) -> f64 {
    assert_eq!(tour.cities().len(), instance.city_count());
    tour.edges().map(|(from, to)| instance.distance(from, to)).sum()
}

/// The lengths that Lin-Kernighan search and the population reach.
fn solve(points: impl Iterator<Item = (u32, u32)>) -> [f64; 2] {
    let mut points: Vec<[f64; 2]> = points.map(|(x, y)| [x.into(), y.into()]).collect();
    points.shuffle(&mut rng(1));
    let instance =
        Instance::new(Metric::Ceil2d, points, vec![], Thief { capacity: 0, min_speed: 1.0, max_speed: 1.0 })
            .unwrap();
    let bench = Workbench::new(&instance);
    let kicked = short_tour(&mut bench.context(1), 5 * instance.city_count());
    [&kicked, &shortest_tours(&mut bench.context(1), 30)[0]].map(|tour| length(&instance, tour))
}

fn grid(side: u32) -> impl Iterator<Item = (u32, u32)> + Clone {
    (0..side * side).map(move |index| (10 * (index % side), 10 * (index / side)))
}

#[test]
fn a_grid_full_of_ties_is_solved() {
    assert_eq!(solve(grid(34)), [11_560.0; 2]);
}

#[test]
fn one_kick_per_city_brings_the_baselines_tours_near_the_shortest() {
    let instance = crate::support::generated(400, 1);
    let bench = Workbench::new(&instance);
    let shortest = length(&instance, &shortest_tours(&mut bench.context(1), 30)[0]);
    let excess =
        |seed| length(&instance, &chained_lin_kernighan(&mut bench.context(seed), 400)) / shortest - 1.0;
    let mean = (1..=4).map(excess).sum::<f64>() / 4.0;
    assert!(mean < 0.004, "{mean}");
}

#[test]
fn cities_that_coincide_cost_nothing() {
    assert_eq!(solve(grid(10).flat_map(|point| [point; 15])), [1000.0; 2]);
    assert_eq!(solve([(5, 5); 300].into_iter()), [0.0; 2]);
}

#[test]
fn cities_on_a_line_are_solved() {
    assert_eq!(solve((0..300).map(|step| (3 * step, 4 * step))), [2990.0; 2]);
}

#[test]
fn distant_clusters_are_each_entered_once() {
    let clusters = grid(4).flat_map(|(x, y)| grid(6).map(move |(dx, dy)| (1000 * x + dx, 1000 * y + dy)));
    // Sixteen hops of about 10,000; a wrong order of clusters would add a diagonal, 4,000 more.
    assert!(solve(clusters).iter().all(|&found| found < 16.0 * (10_000.0 + 360.0)));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn tiny_tours_are_optimal(seed: u64, cities in 1..9usize) {
        let instance = random_instance(&mut rng(seed), cities, 0);
        let best = oracle::all_tours(cities).iter().map(|tour| length(&instance, tour)).reduce(f64::min).unwrap();
        prop_assert_eq!(length(&instance, &shortest_tours(&mut Workbench::new(&instance).context(seed), 10)[0]), best);
    }

    #[test]
    fn crossover_of_any_two_tours_gives_new_whole_tours(seed: u64, cities in 1..60usize) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, 0);
        let [tour, donor] = [(); 2].map(|()| random_solution(rng, &instance).solution().tour.clone());
        let bench = Workbench::new(&instance);
        let crossover = Crossover::new(bench.context(0).space(), &donor);
        let children = crossover.children(&tour, 20, rng);
        prop_assert!(cities < 30 || !children.is_empty());
        prop_assert!(children.iter().all(|child| child.cities().len() == cities && *child != tour && child.reversed() != tour));
        prop_assert!(crossover.children(&donor.reversed(), 20, rng).is_empty());
    }
}
