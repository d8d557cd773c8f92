//! The knapsack optimum, shooting, and packings inside a band.

use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Packer, SearchSpace, knapsack_optimum};
use bittp_core::toolkit::starting_point;
use bittp_suites::{Cities, Generator, KnapsackKind};
use proptest::prelude::*;

use crate::support::oracle;
use crate::support::*;

/// The textbook table over the capacity.
fn largest_profit(instance: &Instance) -> u64 {
    let mut best = vec![0; instance.thief().capacity as usize + 1];
    for item in instance.items() {
        for room in (item.weight as usize..best.len()).rev() {
            best[room] = best[room].max(best[room - item.weight as usize] + item.profit);
        }
    }
    best[best.len() - 1]
}

fn profit_of(instance: &Instance, packing: Packing) -> u64 {
    let tour = random_solution(&mut rng(0), instance).solution().tour.clone();
    instance.evaluate(Solution { tour, packing }).unwrap().objectives().profit
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_knapsack_optimum_is_exact_or_says_that_it_is_not(seed: u64, items in 0..60usize) {
        let instance = random_instance(&mut rng(seed), 3, items);
        let (expected, finished) = (largest_profit(&instance), knapsack_optimum(&instance, &|| false));
        prop_assert!(finished.is_proven());
        prop_assert_eq!((finished.profit, profit_of(&instance, finished.packing)), (expected, expected));

        let stopped = knapsack_optimum(&instance, &|| true);
        prop_assert!(stopped.profit <= expected && expected <= stopped.upper_bound);
        prop_assert_eq!(stopped.profit, profit_of(&instance, stopped.packing));
    }

    #[test]
    fn shooting_keeps_to_the_capacity_at_any_rate(seed: u64, cities in 1..20usize, items in 0..60usize) {
        let instance = random_instance(&mut rng(seed), cities, items);
        let (space, tour) = (SearchSpace::new(&instance), random_solution(&mut rng(seed), &instance).solution().tour.clone());
        for rate in [0.0, 0.01, 1.0, 100.0, f64::INFINITY] {
            let packing = Packer::new(&space, &tour).pack(rate);
            let solution = Solution { tour: tour.clone(), packing };
            prop_assert!(instance.evaluate(solution).is_ok());
        }
    }

    #[test]
    fn a_start_is_found_exactly_when_the_band_is_not_empty(seed: u64, items in 0..9usize, min in 0..150u64, width in 0..4u64) {
        let instance = random_instance(&mut rng(seed), 3, items);
        let subproblem = Subproblem::banded(ProfitBand { min, max: min + width });
        let start = starting_point(&subproblem, &mut Workbench::new(&instance).context(seed));
        let feasible = start.map(|start| oracle::value(&instance, &subproblem, start.solution()).is_some());
        prop_assert_eq!(feasible, oracle::optimum(&instance, &subproblem).map(|_| true));
    }
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn the_knapsack_optimum_is_exact_on_each_benchmark_kind() {
    for kind in
        [KnapsackKind::Uncorrelated, KnapsackKind::SimilarWeights, KnapsackKind::BoundedStronglyCorrelated]
    {
        let mut generator = Generator::new(Cities::random(100), 5);
        generator.kind = kind;
        let instance = generator.generate().unwrap();
        let optimum = knapsack_optimum(&instance, &|| false);
        assert_eq!(profit_of(&instance, optimum.packing), largest_profit(&instance), "{kind:?}");
    }
}

#[test]
fn shooting_comes_close_to_the_exact_packing() {
    let instance = generated(40, 5);
    let bench = Workbench::new(&instance);
    let mut context = bench.context(1);
    for factor in [0.02, 0.3, 1.0, 4.0] {
        let subproblem = Subproblem::weighted(factor * instance.renting_ratio().unwrap(), 1.0);
        let shot = starting_point(&subproblem, &mut context).unwrap();
        let mut exact: Box<dyn Refiner> = component("repack", "exact_cells = 100000000");
        let best =
            instance.evaluate(exact.refine(&subproblem, &shot, &mut context).unwrap()).unwrap().objectives();
        let loss = subproblem.cost(shot.objectives()) - subproblem.cost(best);
        assert!((-1e-6..0.01 * best.profit as f64).contains(&loss), "{factor}: {loss} of {}", best.profit);
    }
}

#[test]
fn a_tour_long_enough_to_be_sampled_is_packed_as_well() {
    let instance = generated(3000, 3);
    let (space, tour) =
        (SearchSpace::new(&instance), random_solution(&mut rng(1), &instance).solution().tour.clone());
    let packed = |rate| {
        instance
            .evaluate(Solution { tour: tour.clone(), packing: Packer::new(&space, &tour).pack(rate) })
            .unwrap()
    };
    let largest = knapsack_optimum(&instance, &|| false).profit as f64;
    assert!(packed(0.0).objectives().profit as f64 > 0.998 * largest);
    for factor in [1.0, 4.0, 20.0] {
        let rate = factor * largest / space.length_of(&tour);
        let found = packed(rate);
        let loaded = LoadedTour::new(&space, &Subproblem::weighted(rate, 1.0), found.solution());
        // The score is concave in the packing, so no packing gains more than all flips do at the present prices.
        let gain = |(index, item): (usize, &bittp_core::problem::Item)| {
            let worth = item.profit as f64
                - rate * item.weight as f64 * loaded.load_price_at(loaded.position_of(item.city));
            if found.solution().packing.contains(index) { -worth } else { worth }.max(0.0)
        };
        let most_gain: f64 = instance.items().iter().enumerate().map(gain).sum();
        assert!(most_gain < 1e-3 * found.objectives().profit as f64, "{factor}: {most_gain}");
    }
}

#[test]
fn a_knapsack_of_few_heavy_items_is_filled_almost_as_well_as_by_the_exact_packing() {
    let (mut losses, mut profits) = (0.0, 0);
    for seed in 0..12 {
        let mut generator = Generator::new(Cities::random(60), 1);
        (generator.kind, generator.capacity_category, generator.seed) =
            (KnapsackKind::BoundedStronglyCorrelated, 1, seed);
        let instance = generator.generate().unwrap();
        let (bench, ratio) = (Workbench::new(&instance), 0.5 * instance.renting_ratio().unwrap());
        let (subproblem, context) = (Subproblem::weighted(ratio, 1.0), &mut bench.context(1));
        let shot = starting_point(&subproblem, context).unwrap();
        let mut exact: Box<dyn Refiner> = component("repack", "exact_cells = 100000000");
        let best =
            instance.evaluate(exact.refine(&subproblem, &shot, context).unwrap()).unwrap().objectives();
        (losses, profits) =
            (losses + best.score(ratio) - shot.objectives().score(ratio), profits + best.profit);

        let relaxation = Packer::new(context.space(), &shot.solution().tour).relax(ratio);
        assert!(relaxation.loads[0] < 1e-6 && relaxation.loads.is_sorted());
        assert!(
            relaxation.loads[59] <= instance.thief().capacity as f64
                && relaxation.prices.is_sorted_by(|a, b| a >= b)
        );
    }
    assert!(losses < 1e-3 * profits as f64, "{losses} of {profits}");
}
