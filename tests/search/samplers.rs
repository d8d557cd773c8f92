use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_core::toolkit::starting_point;
use proptest::prelude::*;

use crate::support::oracle;
use crate::support::*;

const SEARCHES: [(&str, &str); 6] = [
    ("annealing", ""),
    ("tabu", ""),
    ("memetic", ""),
    ("portfolio", ""),
    ("portfolio", "mode = 'chain'"),
    ("portfolio", "mode = 'random'"),
];

/// The best value among the samples, all of which must meet the constraints.
fn best_sample(name: &str, options: &str, instance: &Instance, subproblem: &Subproblem) -> Option<f64> {
    let samples = component::<Box<dyn Sampler>>(name, options)
        .sample(subproblem, &mut Workbench::new(instance).context(1))
        .unwrap();
    let value = |solution| {
        oracle::value(instance, subproblem, solution).unwrap_or_else(|| panic!("{name} broke a constraint"))
    };
    samples.solutions.iter().map(value).reduce(f64::min)
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn exact_agrees_with_brute_force_on_every_shape(seed: u64, cities in 1..6usize, items in 0..7usize, any_band: bool) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, items);
        let anchor = random_solution(rng, &instance);
        let mut subproblem = random_subproblem(rng, &instance, &anchor);
        if any_band {
            subproblem.band = Some(ProfitBand { min: seed % 90, max: seed % 90 + 5 });
        }
        let (found, expected) = (best_sample("exact", "", &instance, &subproblem), oracle::optimum(&instance, &subproblem));
        prop_assert!(found.zip(expected).map_or(found == expected, |(a, b)| close(a, b)), "{found:?} {expected:?}");
    }

}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn searches_keep_to_every_shape_and_never_lose_their_start(seed: u64, cities in 1..40usize, items in 0..50usize) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, items);
        let start = random_solution(rng, &instance);
        let subproblem = random_subproblem(rng, &instance, &start).with_starts([start.solution().clone()]).with_effort(0.2);
        let limit = subproblem.value(&instance, &start).unwrap() + 1e-6;
        for (name, options) in SEARCHES.into_iter().chain([("annealing", "window = 10"), ("annealing", "ranges.window = [10, 15]"), ("recombine", "")]) {
            prop_assert!(best_sample(name, options, &instance, &subproblem).is_some_and(|value| value <= limit), "{name} {options}");
        }
    }
}

#[test]
fn searches_mostly_reach_the_optimum_that_their_start_misses() {
    let (mut cases, mut hits) = (0, [0; SEARCHES.len()]);
    for seed in 0..200 {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, 8, 7);
        let start = random_solution(rng, &instance);
        let subproblem = random_subproblem(rng, &instance, &start)
            .with_starts([start.solution().clone()])
            .with_effort(3.0);
        let optimum = best_sample("exact", "", &instance, &subproblem).unwrap();
        let unsearched = starting_point(&subproblem, &mut Workbench::new(&instance).context(1)).unwrap();
        if !close(subproblem.value(&instance, &unsearched).unwrap(), optimum) {
            cases += 1;
            for (hits, (name, options)) in hits.iter_mut().zip(SEARCHES) {
                *hits +=
                    usize::from(close(best_sample(name, options, &instance, &subproblem).unwrap(), optimum));
            }
        }
    }
    assert!(cases > 100 && hits.iter().all(|&hits| hits * 10 >= cases * 7), "{hits:?} of {cases}");
}

#[test]
fn searches_beat_packing_a_short_tour_on_an_instance_too_large_to_anneal_whole() {
    let instance = generated(600, 1);
    let bench = Workbench::new(&instance);
    let subproblem = Subproblem::weighted(0.3 * instance.renting_ratio().unwrap(), 1.0);
    let packed = starting_point(&subproblem, &mut bench.context(1)).unwrap();
    let subproblem = subproblem.with_starts([packed.solution().clone()]).with_effort(2.0);
    for name in ["annealing", "tabu", "memetic"] {
        let gain =
            subproblem.cost(packed.objectives()) - best_sample(name, "", &instance, &subproblem).unwrap();
        assert!(gain > 0.005 * subproblem.time_weight * packed.objectives().time, "{name}: {gain}");
    }
}
