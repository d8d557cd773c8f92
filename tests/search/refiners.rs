use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use proptest::prelude::*;

use crate::support::oracle;
use crate::support::*;

pub fn refine(
    name: &str,
    options: &str,
    instance: &Instance,
    subproblem: &Subproblem,
    start: &Evaluated,
) -> Solution {
    component::<Box<dyn Refiner>>(name, options)
        .refine(subproblem, start, &mut Workbench::new(instance).context(1))
        .unwrap()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn lea_gives_the_result_of_algorithm_3(seed: u64, cities in 1..25usize, items in 0..50usize, below in 0..120u64, above in 0..60u64) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, items);
        let start = random_solution(rng, &instance);
        let band = ProfitBand { min: start.objectives().profit.saturating_sub(below), max: start.objectives().profit + above };
        prop_assert_eq!(refine("lea", "", &instance, &Subproblem::banded(band), &start), oracle::lea(&instance, band, start.solution()));
    }

    #[test]
    fn refiners_stay_feasible_and_never_lose(seed: u64, cities in 1..25usize, items in 0..40usize) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, items);
        let start = random_solution(rng, &instance);
        let mut subproblem = random_subproblem(rng, &instance, &start);
        subproblem.frozen = None;
        let plain = ["lea", "two-opt", "or-opt", "repack", "pack-iterative", "bitflip", "insertion", "pgch", "mbfs"];
        for (name, options) in plain.map(|name| (name, "")).into_iter().chain([("repack", "exact_cells = 0"), ("pack-iterative", "checks = 3")]) {
            let value = oracle::value(&instance, &subproblem, &refine(name, options, &instance, &subproblem, &start));
            prop_assert!(value.is_some_and(|value| value <= subproblem.cost(start.objectives()) + 1e-7), "{name} {options}");
        }
    }

    #[test]
    fn repack_is_exact_on_small_knapsacks(seed: u64, cities in 1..8usize, items in 0..9usize, rate in 0.0..3.0) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, items);
        let (start, subproblem) = (random_solution(rng, &instance), Subproblem::weighted(rate, 1.0));
        let value = |packing| oracle::value(&instance, &subproblem, &Solution { tour: start.solution().tour.clone(), packing });
        let best = oracle::all_packings(items).filter_map(value).reduce(f64::min).unwrap();
        prop_assert!(close(value(refine("repack", "", &instance, &subproblem, &start).packing).unwrap(), best));
    }
}

/// An empty knapsack cannot tell the two directions of a triangle apart; a heavy item can.
#[test]
fn tour_refiners_know_the_load() {
    let text = "DIMENSION: 3\nNUMBER OF ITEMS: 1\nCAPACITY OF KNAPSACK: 9\nMIN SPEED: 0.1\nMAX SPEED: 1\nEDGE_WEIGHT_TYPE: CEIL_2D\n\
                NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\nITEMS SECTION\n1 5 9 2\n";
    let instance = parse_instance("triangle", text).unwrap();
    let start = instance
        .evaluate(Solution { tour: Tour::new(&[0, 1, 2]).unwrap(), packing: [true].into_iter().collect() })
        .unwrap();
    assert!(close(start.objectives().time, 3.0 + 50.0 + 40.0));
    for name in ["two-opt", "or-opt"] {
        let refined = refine(name, "", &instance, &Subproblem::weighted(1.0, 0.0), &start);
        assert!(close(instance.evaluate(refined).unwrap().objectives().time, 4.0 + 5.0 + 30.0), "{name}");
    }
}

#[test]
fn each_refiner_mends_most_of_a_random_solution() {
    let instance = generated(80, 3);
    let (start, subproblem) = (random_solution(&mut rng(1), &instance), Subproblem::weighted(3.0, 1.0));
    for (name, options) in [("two-opt", ""), ("or-opt", ""), ("repack", "exact_cells = 0")] {
        let refined = instance.evaluate(refine(name, options, &instance, &subproblem, &start)).unwrap();
        assert!(subproblem.cost(refined.objectives()) < 0.6 * subproblem.cost(start.objectives()), "{name}");
    }
}
