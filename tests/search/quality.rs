//! Dominance, hypervolume and the choice of points.

use bittp_core::prelude::*;
use bittp_core::quality::{
    Bounds, Front, additive_epsilon, attainment, best_subset, best_subset_within, hypervolume, igd_plus,
};
use proptest::prelude::*;
use rand::RngExt;

use crate::support::oracle;
use crate::support::*;

/// Few distinct values, so that ties are common.
fn points() -> impl Strategy<Value = Vec<Objectives>> {
    prop::collection::vec(
        (0..25u8, 0..25u64).prop_map(|(time, profit)| Objectives { time: time.into(), profit }),
        0..40,
    )
}

fn staircase(steps: &[(u16, u16)]) -> Front<Objectives> {
    let climb = |at: &mut Objectives, &(time, profit): &(u16, u16)| {
        *at = Objectives { time: at.time + f64::from(time), profit: at.profit + u64::from(profit) };
        Some(*at)
    };
    steps.iter().scan(Objectives { time: 100.0, profit: 0 }, climb).collect()
}

fn area(front: &[Objectives], chosen: &[usize]) -> f64 {
    chosen
        .windows(2)
        .map(|step| (front[step[1]].time - front[step[0]].time) * front[step[0]].profit as f64)
        .sum()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_front_holds_exactly_the_non_dominated_points(points in points()) {
        let mut front = Front::default();
        for (index, &point) in points.iter().enumerate() {
            let is_new = points[..index].iter().all(|old| old.time > point.time || old.profit < point.profit);
            prop_assert_eq!(front.insert(point), is_new);
        }
        prop_assert_eq!(front.to_vec(), oracle::non_dominated(&points));
        prop_assert_eq!(points.into_iter().collect::<Front<_>>().to_vec(), front.to_vec());
    }

    #[test]
    fn hypervolume_counts_the_dominated_cells(points in points()) {
        let cells = (0..20).flat_map(|time| (1..=25).map(move |profit| (f64::from(time), profit)));
        let dominated = cells.filter(|&(time, profit)| points.iter().any(|point| point.time <= time && point.profit >= profit)).count();
        let bounds = Bounds::try_from([4.0, 20.0, 22.0]).unwrap();
        prop_assert!(close(hypervolume(&points.into_iter().collect(), bounds), dominated as f64 / (16.0 * 22.0)));
    }

    #[test]
    fn distances_are_those_of_brute_force(
        steps in [prop::collection::vec((1..30u16, 1..30u16), 0..40), prop::collection::vec((1..30u16, 1..30u16), 1..40)],
        (later, richer) in (0..900u16, 0..900u16),
    ) {
        let front = staircase(&[&[(later, 1)], &steps[0][..]].concat());
        let reference = staircase(&[&[(200, richer)], &steps[1][..]].concat());
        let bounds = Bounds::try_from([0.0, 50.0, 20.0]).unwrap();
        let least = |goal: &Objectives, measure: fn(f64, f64) -> f64| {
            let to = |point: &Objectives| measure((point.time - goal.time) / 50.0, (goal.profit as f64 - point.profit as f64) / 20.0);
            front.iter().map(to).fold(f64::INFINITY, f64::min)
        };
        let sum: f64 = reference.iter().map(|goal| least(goal, |a, b| a.max(0.0).hypot(b.max(0.0)))).sum();
        prop_assert!(close(igd_plus(&front, &reference, bounds), sum / reference.len() as f64));
        let shift = reference.iter().map(|goal| least(goal, f64::max)).fold(f64::MIN, f64::max);
        prop_assert!(close(additive_epsilon(&front, &reference, bounds), shift));
        prop_assert_eq!(igd_plus(&front, &front, bounds), 0.0);
        prop_assert_eq!(igd_plus(&Front::default(), &reference, bounds), f64::INFINITY);
    }

    #[test]
    fn the_chosen_subset_is_the_best_of_all(steps in prop::collection::vec((1..4u16, 1..4u16), 3..13), count in 3..13usize, pin in 0..20usize) {
        let front = staircase(&steps);
        let (last, pinned) = (front.len() - 1, Some(pin).filter(|&pin| pin < front.len()));
        let allowed = |chosen: &Vec<usize>| chosen.len() == count.min(front.len()) && [0, last, pinned.unwrap_or(0)].iter().all(|index| chosen.contains(index));
        let subsets = oracle::all_packings(front.len()).map(|flags| flags.picked().collect()).filter(allowed);
        let chosen = best_subset(&front, count, pinned);
        prop_assert!(allowed(&chosen) && chosen.is_sorted_by(|a, b| a < b));
        prop_assert_eq!(Some(area(&front, &chosen)), subsets.map(|subset| area(&front, &subset)).reduce(f64::max));
    }

    #[test]
    #[ignore = "`tests/run --full` runs it"]
    fn large_subsets_match_the_plain_dynamic_programme(steps in prop::collection::vec((1..900u16, 1..900u16), 80..150), count in 2..80usize) {
        let front = staircase(&steps);
        let mut best: Vec<f64> = (0..front.len()).map(|index| if index == 0 { 0.0 } else { f64::MIN }).collect();
        let steps: Vec<Vec<f64>> = (0..front.len()).map(|to| (0..to).map(|from| area(&front, &[from, to])).collect()).collect();
        for _ in 1..count {
            best = steps.iter().map(|arriving| arriving.iter().zip(&best).map(|(step, before)| before + step).fold(f64::MIN, f64::max)).collect();
        }
        let chosen = best_subset(&front, count, None);
        prop_assert_eq!((chosen.len(), area(&front, &chosen)), (count, best[front.len() - 1]));
    }
}

#[test]
fn a_single_point_is_the_one_with_the_largest_rectangle() {
    assert_eq!(best_subset(&staircase(&[(1, 1), (1, 8), (5, 1), (3, 1)]), 1, None), [1]);
}

/// A look at every pair of points would take many minutes.
#[test]
fn large_fronts_that_lie_far_apart_are_measured() {
    const COUNT: u64 = 500_000;
    let line = |later: u64, richer: u64| -> Front<Objectives> {
        (0..COUNT).map(|step| Objectives { time: (later + step) as f64, profit: richer + step }).collect()
    };
    let (front, reference) = (line(COUNT, 0), line(0, COUNT));
    let bounds = Bounds::try_from([0.0, COUNT as f64, COUNT as f64]).unwrap();
    assert!(close(igd_plus(&front, &reference, bounds), 2_f64.sqrt()));
    assert!(close(additive_epsilon(&front, &reference, bounds), 1.0));
    assert_eq!(attainment(&[&front, &reference], 2).to_vec(), front.to_vec());
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn thinning_within_bounds_is_the_best_choice_that_holds_both_ends(seed: u64, size in 3..11usize, count in 2..8usize, edge in 1.0..120.0) {
        let (rng, mut point) = (&mut rng(seed), Objectives { time: 0.0, profit: 0 });
        let next = |_| {
            point = Objectives { time: point.time + rng.random_range(0.5..20.0), profit: point.profit + rng.random_range(1..30) };
            point
        };
        let (front, bounds): (Front<Objectives>, Bounds) = ((0..size).map(next).collect(), [0.0, edge, 300.0].try_into().unwrap());
        let volume = |chosen: &[usize]| hypervolume(&chosen.iter().map(|&index| front[index]).collect(), bounds);
        let choices = (0..1_u32 << size).filter(|set| set & 1 == 1 && set >> (size - 1) == 1 && set.count_ones() as usize <= count);
        let best = choices.map(|set| volume(&Vec::from_iter((0..size).filter(|index| set >> index & 1 == 1)))).fold(0.0, f64::max);
        let chosen = best_subset_within(&front, count, None, Some(bounds));
        prop_assert!(close(volume(&chosen), best) && chosen.len() <= count);
        prop_assert_eq!((chosen[0], chosen[chosen.len() - 1]), (0, size - 1));
        prop_assert!(count >= size || chosen[1..chosen.len() - 1].iter().all(|&index| front[index].time < edge));
    }
}
