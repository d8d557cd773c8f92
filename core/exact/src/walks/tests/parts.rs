use bittp_core::problem::{Instance, Item, Objectives, Thief, Tour};
use bittp_core::quality::Front;
use bittp_core::search::{Random, SearchSpace};
use rand::{RngExt, SeedableRng};

use super::{all_tours, any_memory, any_multipliers, any_of, each_case, everything};
use crate::lines::Weights;
use crate::pass::{Clock, Dominance, Setting};
use crate::tests::best;
use crate::walks::certificate::{Steps, Walks};
use crate::walks::grid::{Grid, Mover, add_item};
use crate::walks::labelling::span::{Side, Span};
use crate::walks::labelling::{Allowance, Labelling};
use crate::walks::memory::States;
use crate::walks::multipliers::Rewards;

/// The value at `room` of the curve that begins at the point `first`, and −∞ where it has none.
fn read(grid: &Grid, first: usize, values: &[f64], room: u64) -> f64 {
    let (point, share) = grid.cells(room);
    let at = |point: usize| {
        point.checked_sub(first).and_then(|at| values.get(at)).map_or(f64::NEG_INFINITY, |&value| value)
    };
    if share == 0.0 { at(point) } else { (1.0 - share) * at(point) + share * at(point + 1) }
}

#[test]
fn an_item_leaves_any_curve_above_both_choices_and_the_paces_are_not_too_high() {
    for seed in 0..3000 {
        let rng = &mut Random::seed_from_u64(seed);
        let thief = Thief {
            capacity: rng.random_range(0..300),
            min_speed: any_of(&[1e-6, 0.1, 1.0], rng),
            max_speed: 1.0,
        };
        let items = vec![Item { profit: 500, weight: rng.random_range(0..400), city: 0 }];
        let instance = &Instance::with_distances(1, |_, _| 0, items, thief).unwrap();
        let (space, clock, weights) =
            (&SearchSpace::new(instance), Clock::new(thief, None), Weights::new(1.0, 1.0));
        let grid = &Grid::new(
            &Setting { instance, space, clock, weights, stop: &|| false },
            rng.random_range(2..40),
        );
        let (profit, weight) = (rng.random_range(0.0..30.0), rng.random_range(0..=grid.room + 1));
        let slope = any_of(&[-9.0, 0.0, 9.0], rng);
        let curve: Vec<f64> =
            (0..grid.len()).map(|point| slope * point as f64 + rng.random_range(0.0..30.0)).collect();
        let trends: Vec<f64> = (0..grid.len()).map(|_| rng.random_range(0.0..20.0)).collect();
        // A span covers a part of the grid, and has holes.
        let first = rng.random_range(0..grid.len());
        let part = &curve[first..=rng.random_range(first..grid.len())];
        let span = Span {
            first,
            values: part
                .iter()
                .map(|&value| if rng.random_bool(0.2) { f64::NEG_INFINITY } else { value })
                .collect(),
        };

        let (mut whole, mut ahead, mut behind, mover) =
            (curve.clone(), span.clone(), span.clone(), &mut Mover::default());
        add_item(&mut whole, (profit, weight), &trends, grid, mover);
        ahead.add_item((profit, weight), Side::Ahead, &trends, grid, mover);
        behind.add_item((profit, weight), Side::Behind, &trends, grid, mover);
        let (on_curve, on) = (
            |curve: &[f64], room| read(grid, 0, curve, room),
            |span: &Span, room| read(grid, span.first, &span.values, room),
        );
        let at_least =
            |bound: f64, bounded: f64| assert!(bound >= bounded - 1e-9, "seed {seed}: {bound} < {bounded}");
        at_least(on(&Span::start(&trends, grid), grid.room), 0.0);
        for room in 0..=grid.room {
            at_least((1.0 + 1e-9) / thief.speed(grid.room - room), on_curve(&grid.paces, room));
            at_least(on_curve(&whole, room), on_curve(&curve, room));
            at_least(on(&ahead, room).min(on(&behind, room)), on(&span, room));
            if let Some(left) = room.checked_sub(weight) {
                at_least(on_curve(&whole, room), profit + on_curve(&curve, left));
                at_least(on(&ahead, room), profit + on(&span, left));
                at_least(on(&behind, left), profit + on(&span, room));
            }
        }
    }
}

#[test]
fn every_tour_is_a_permitted_walk_whose_rewards_are_not_negative() {
    for seed in 0..600 {
        let (rng, cities) = (&mut Random::seed_from_u64(seed), 1 + seed as usize % 7);
        let (multipliers, states) =
            (any_multipliers(cities, rng), States::of(&any_memory(cities, rng), cities));
        let rewards = Rewards::new(&multipliers.cuts, &multipliers.values);
        for tour in all_tours(cities) {
            let earned: f64 = tour.edges().map(|(from, to)| rewards.legs[from][to]).sum();
            assert!(rewards.at_start + earned >= -1e-14 * rewards.magnitude, "seed {seed}");
            assert!(
                tour.edges()
                    .take(cities - 1)
                    .try_fold(0, |state, (from, to)| states[from].next(state, to))
                    .is_some(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn any_certificate_holds_and_its_labelling_misses_nothing_that_reaches_the_floor() {
    let (mut exact, mut pruned) = (0, 0);
    each_case(4000, |setting @ Setting { instance, weights, .. }, rng| {
        let cities = instance.city_count();
        let mut steps: Steps =
            (0..cities).map(|city| if city == 0 { 0..=0 } else { 1..=cities - 1 }).collect();
        for steps in steps.iter_mut().skip(1) {
            let step = rng.random_range(steps.clone());
            *steps = [1..=step, step..=cities - 1].get(rng.random_range(0..8)).unwrap_or(steps).clone();
        }
        let is_permitted = |tour: &Tour| {
            tour.cities().iter().enumerate().all(|(step, &city)| steps[city as usize].contains(&step))
        };
        let value = |tour: Tour| (best(weights, everything(instance, Some(&tour))), tour);
        let tours: Vec<(f64, Tour)> = all_tours(cities).into_iter().filter(is_permitted).map(value).collect();
        let optimum = tours.iter().map(|tour| tour.0).fold(f64::NEG_INFINITY, f64::max);

        let (multipliers, states) =
            (any_multipliers(cities, rng), &States::of(&any_memory(cities, rng), cities));
        let (rewards, grid) = (
            &Rewards::new(&multipliers.cuts, &multipliers.values),
            &Grid::new(&setting, any_of(&[2, 3, 7, 20, 64], rng)),
        );
        let walks = Walks { setting, states, steps: &steps };
        let certificate = &walks.certify(rewards, grid, true).unwrap();
        assert!(certificate.ceiling >= optimum, "{instance:?}");
        exact += usize::from(certificate.ceiling < optimum + 1e-3);
        if tours.is_empty() {
            return;
        }
        let (level, mut listed) =
            (any_of(&[optimum, tours[rng.random_range(0..tours.len())].0], rng), Vec::new());
        let floor = level - 1e-9 * (1000.0 + level.abs());
        let (dominance, allowance) =
            (any_of(&[Dominance::Value, Dominance::Both], rng), Allowance::new(usize::MAX, usize::MAX));
        let labelling = Labelling { walks, rewards, grid, certificate, dominance, allowance };
        let mut meet = |tour: &Tour| {
            listed.push(tour.clone());
            Ok(floor)
        };
        labelling.list_tours(floor, &mut meet).unwrap();
        let met: Vec<Objectives> = listed.iter().flat_map(|tour| everything(instance, Some(tour))).collect();
        assert!(best(weights, met.clone()) >= optimum - 1e-12 * (1000.0 + optimum.abs()), "{instance:?}");
        if dominance == Dominance::Both {
            let (met, all): (Front<_>, _) = (
                met.into_iter().collect(),
                tours.iter().flat_map(|tour| everything(instance, Some(&tour.1))),
            );
            assert!(
                all.filter(|&point| weights.value(point) >= level).all(|point| !met.admits(point)),
                "{instance:?}"
            );
        } else if instance.items().len() > cities {
            assert!(
                tours.iter().all(|(value, tour)| *value < level || listed.contains(tour)),
                "{instance:?}"
            );
        }
        assert!(listed.iter().all(is_permitted));
        pruned += usize::from(listed.len() < tours.len());
    });
    assert!(exact > 300 && pruned > 1000, "{exact} bounds are exact, and {pruned} lists are short");
}
