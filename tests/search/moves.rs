//! Evaluation, the loaded tour and its windows.

use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move, Random, SearchSpace, Window};
use bittp_core::toolkit::starting_point;
use proptest::prelude::*;
use rand::RngExt;

use crate::support::oracle;
use crate::support::*;

fn random_move(rng: &mut Random, cities: usize, items: usize) -> Move {
    let [first, last, after] = [(); 3].map(|()| rng.random_range(0..=cities));
    let [item, pick] = [(); 2].map(|()| rng.random_range(0..items));
    match rng.random_range(0..6) {
        0 => Move::Reverse { first, last },
        1 | 2 => Move::Shift { first, last, after, reversed: rng.random() },
        3 => Move::Flip { item },
        4 => Move::Swap { drop: item, pick },
        _ => Move::FlipAndShift { item, after },
    }
}

/// The move by its definition, or `None` if it names no change.
fn moved(instance: &Instance, solution: &Solution, change: Move) -> Option<Solution> {
    let (mut cities, mut packing) = (solution.tour.cities().to_vec(), solution.packing.clone());
    match change {
        Move::Reverse { first, last } => {
            cities.get_mut(first..=last).filter(|_| 0 < first && first < last)?.reverse()
        }
        Move::Shift { first, last, after, reversed } => {
            if first == 0 || first > last || last >= cities.len() || (first - 1..=last).contains(&after) {
                return None;
            }
            let host = *cities.get(after)?;
            let mut stretch: Vec<u32> = cities.drain(first..=last).collect();
            if reversed {
                stretch.reverse();
            }
            let at = 1 + cities.iter().position(|&city| city == host)?;
            cities.splice(at..at, stretch);
        }
        Move::Flip { item } => packing.set(item, !packing.contains(item)),
        Move::Swap { drop, pick } if packing.contains(drop) && !packing.contains(pick) => {
            packing.set(drop, false);
            packing.set(pick, true);
        }
        Move::FlipAndShift { item, after } => {
            let here = solution.tour.positions()[instance.items()[item].city] as usize;
            let flipped = moved(instance, solution, Move::Flip { item })?;
            return moved(
                instance,
                &flipped,
                Move::Shift { first: here, last: here, after, reversed: false },
            );
        }
        _ => return None,
    }
    Some(Solution { tour: Tour::new(&cities).unwrap(), packing })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn subproblem_values_follow_the_definition(seed: u64, cities in 1..12usize, items in 0..20usize) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, items);
        let (anchor, other) = (random_solution(rng, &instance), random_solution(rng, &instance));
        let subproblem = random_subproblem(rng, &instance, &anchor);
        for candidate in [anchor, other] {
            let (found, expected) = (subproblem.value(&instance, &candidate), oracle::value(&instance, &subproblem, candidate.solution()));
            prop_assert!(found.zip(expected).map_or(found == expected, |(a, b)| close(a, b)), "{found:?} {expected:?}");
        }
    }

    #[test]
    fn moves_are_priced_exactly_and_the_bound_rejects_no_good_one(seed: u64, cities in 1..30usize, items in 1..40usize) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, items);
        let start = random_solution(rng, &instance);
        let (subproblem, space) = (random_subproblem(rng, &instance, &start), SearchSpace::new(&instance));
        let mut tour = LoadedTour::new(&space, &subproblem, start.solution());
        for _ in 0..150 {
            let change = random_move(rng, cities, items);
            let next = moved(&instance, &tour.solution(), change);
            let Some(value) = next.as_ref().and_then(|next| oracle::value(&instance, &subproblem, next)) else {
                prop_assert_eq!(tour.change_below(change, f64::INFINITY), None, "{:?}", change);
                continue;
            };
            let expected = value - tour.value();
            let priced = tour.change_below(change, expected + 1e-6);
            prop_assert!(priced.is_some_and(|priced| close(priced, expected)), "{change:?}: {priced:?} for {expected}");
            prop_assert_eq!(tour.change_below(change, expected - 1e-6), None);
            tour.apply(change);
            prop_assert_eq!(Some(tour.solution()), next);
            prop_assert!(close(tour.value(), value));
        }
    }
}

#[test]
fn a_window_estimates_closely_and_writes_back_only_gains() {
    let instance = generated(1500, 2);
    let bench = Workbench::new(&instance);
    let (mut context, rng) = (bench.context(1), &mut rng(1));
    let subproblem = Subproblem::weighted(instance.renting_ratio().unwrap(), 1.0);
    // Packed for another rate, so that there is something to gain.
    let start =
        starting_point(&Subproblem::weighted(1.5 * subproblem.time_weight, 1.0), &mut context).unwrap();
    let mut whole = LoadedTour::new(context.space(), &subproblem, start.solution());
    let mut gains = 0;
    for centre in (0..1500).step_by(50) {
        let window = Window::new(&whole, &context.space().region(centre, 60)).unwrap();
        assert!(window.space().city_count() < 160);
        let mut part = LoadedTour::new(window.space(), window.subproblem(), window.solution());
        assert!((part.objectives().time / whole.objectives().time - 1.0).abs() < 1e-3);

        // Every other window is made worse on purpose.
        let threshold = if centre % 100 == 0 { -1e-6 } else { 1e4 };
        let (before, part_before, unchanged) = (whole.value(), part.value(), whole.solution());
        for _ in 0..20_000 {
            let change = random_move(rng, part.city_count(), window.space().items().len());
            if part.change_below(change, threshold).is_some() {
                part.apply(change);
            }
        }
        if window.write_back(&part.solution(), &mut whole) {
            gains += 1;
            assert!(whole.value() < before);
            assert!(
                (whole.value() - before - (part.value() - part_before)).abs()
                    < 2e-4 * whole.objectives().profit as f64
            );
        } else {
            assert_eq!(whole.solution(), unchanged);
        }
        assert!(close(
            whole.value(),
            subproblem.cost(instance.evaluate(whole.solution()).unwrap().objectives())
        ));
    }
    assert!((5..=15).contains(&gains), "{gains}");
}
