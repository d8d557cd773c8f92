use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_core::problem::{Item, Metric, Thief};
use bittp_core::quality::{Front, best_subset};
use proptest::prelude::*;

use crate::support::oracle;
use crate::support::*;

fn points(solutions: Vec<Evaluated>) -> Vec<Objectives> {
    solutions.iter().map(Evaluated::objectives).collect()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn archives_keep_the_front_and_its_best_points(seed: u64) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, 4, 14);
        let offers: Vec<Evaluated> = (0..150).map(|_| random_solution(rng, &instance)).collect();
        let expected: Front<Objectives> = oracle::non_dominated(&points(offers.clone())).into_iter().collect();
        let bench = Workbench::new(&instance);
        let context = &mut bench.context(0);
        for (name, options, count) in [("unbounded", "", usize::MAX), ("hypervolume", "points = 4", 4)] {
            let mut archive: Box<dyn ParetoArchive> = component(name, options);
            for offer in &offers {
                let before = points(archive.solutions(context).unwrap());
                let taken = archive.offer(offer.clone(), context).unwrap();
                prop_assert_eq!(taken, points(archive.solutions(context).unwrap()) != before);
            }
            let best: Vec<Objectives> = best_subset(&expected, count, None).into_iter().map(|index| expected[index]).collect();
            prop_assert_eq!(points(archive.finish(context).unwrap()), best);
        }
    }
}

#[test]
fn the_hypervolume_archive_stays_bounded_and_keeps_both_ends() {
    // Each of the 4,096 packings is a point of the front.
    let items = (0..12).map(|bit| Item { profit: 1 << bit, weight: 1 << bit, city: 1 }).collect();
    let thief = Thief { capacity: 4095, min_speed: 0.1, max_speed: 1.0 };
    let instance = Instance::new(Metric::Ceil2d, vec![[0.0, 0.0], [9.0, 0.0]], items, thief).unwrap();
    let bench = Workbench::new(&instance);
    let context = &mut bench.context(0);
    let mut archive: Box<dyn ParetoArchive> = component("hypervolume", "points = 10");
    for solution in oracle::all_solutions(&instance) {
        assert!(archive.offer(instance.evaluate(solution).unwrap(), context).unwrap());
    }
    assert!((1500..=2000).contains(&archive.solutions(context).unwrap().len()));
    let kept = points(archive.finish(context).unwrap());
    assert_eq!((kept.len(), kept[0].profit, kept[9].profit), (10, 0, 4095));
}
