use bittp_core::problem::{Instance, Item, Objectives, Thief, Tour};
use bittp_core::quality::Front;
use bittp_core::search::Random;
use rand::{RngExt, SeedableRng};

use super::{all_tours, any_cycles, any_multipliers, any_of, each_case, everything};
use crate::pass::Setting;
use crate::tests::best;
use crate::trusted::allowance::Allowance;
use crate::trusted::arcs::{Arcs, Split};
use crate::trusted::backward::Walks;
use crate::trusted::grid::{Grid, Mover, add_item};
use crate::trusted::memory::{Memory, States};
use crate::trusted::multipliers::{Cut, Rewards};
use crate::trusted::problem::{Dominance, Point, Terms, Weights};
use crate::trusted::span::{Side, Span};
use crate::walks::plain_problem;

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
        let terms =
            Terms { problem: &plain_problem(instance), weights: Weights::new(1.0, 1.0), stop: &|| false };
        let grid = &Grid::new(&terms, rng.random_range(2..40));
        let (profit, weight) = (rng.random_range(0.0..30.0), rng.random_range(0..=grid.room));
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
        let ((cuts, values), memory) = (any_multipliers(cities, rng), Memory::of(&any_cycles(cities, rng)));
        let states = States::of(&memory, cities).unwrap();
        let rewards = Rewards::new(&cuts, &values);
        for tour in all_tours(cities) {
            let earned: f64 = tour.edges().map(|(from, to)| rewards.legs[from][to]).sum();
            assert!(rewards.at_start + earned >= -1e-14 * rewards.magnitude, "seed {seed}");
            assert!(
                tour.edges().try_fold(0, |state, (from, to)| states[from].next(state, to)).is_some(),
                "seed {seed}"
            );
        }
    }
}

fn keeps_to(tour: &Tour, arcs: &Arcs) -> bool {
    tour.edges().enumerate().all(|(leg, (from, to))| arcs.has(leg, from, to))
}

fn any_question(cities: usize, rng: &mut Random) -> Split {
    let [first, second] = [(); 2].map(|()| rng.random_range(0..=cities));
    if rng.random() {
        Split::Visit { city: first, step: second }
    } else {
        Split::Arc { from: first, to: second }
    }
}

#[test]
fn each_tour_is_in_just_one_half_of_any_split() {
    for seed in 0..300 {
        let (rng, cities) = (&mut Random::seed_from_u64(seed), 1 + seed as usize % 6);
        let (all, question) = (Arcs::all(cities), any_question(cities, rng));
        let halves = all.split(question);
        // A question about a city that does not exist may leave a tour in both.
        let most = if matches!(question, Split::Visit { city, .. } | Split::Arc { from: city, .. } if city == cities)
        {
            2
        } else {
            1
        };
        for tour in all_tours(cities) {
            assert!(
                (1..=most).contains(&halves.iter().filter(|half| keeps_to(&tour, half)).count()),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn any_pass_holds_and_its_sieve_and_labelling_miss_nothing_that_reaches_the_floor() {
    let (mut exact, mut sieved) = (0, 0);
    each_case(4000, |Setting { instance, weights, stop, .. }, rng| {
        let cities = instance.city_count();
        let half = |arcs: Arcs, _| arcs.split(any_question(cities, rng))[rng.random_range(0..2)].clone();
        let arcs = &(0..cities % 3).fold(Arcs::all(cities), half);
        let value = |tour: Tour| (best(weights, everything(instance, Some(&tour))), tour);
        let tours: Vec<(f64, Tour)> =
            all_tours(cities).into_iter().filter(|tour| keeps_to(tour, arcs)).map(value).collect();
        let optimum = tours.iter().map(|tour| tour.0).fold(f64::NEG_INFINITY, f64::max);

        let ((cuts, values), memory) = (any_multipliers(cities, rng), Memory::of(&any_cycles(cities, rng)));
        let terms = Terms { problem: &plain_problem(instance), weights, stop };
        let (rewards, grid) =
            (Rewards::new(&cuts, &values), Grid::new(&terms, any_of(&[2, 3, 7, 20, 64], rng)));
        let walks = Walks { terms, arcs, states: &States::of(&memory, cities).unwrap() };
        let table = walks.backward(&walks.reached().unwrap(), &rewards, &grid, true).unwrap();
        assert!(table.ceiling >= optimum, "{instance:?}");
        exact += usize::from(table.ceiling < optimum + 1e-3);
        if tours.is_empty() {
            return;
        }
        let floor = any_of(&[optimum, tours[rng.random_range(0..tours.len())].0], rng);
        let kept = table.sieve(floor).unwrap();
        assert!(tours.iter().all(|(value, tour)| *value < floor || keeps_to(tour, &kept)), "{instance:?}");
        sieved += usize::from(tours.iter().any(|(_, tour)| !keeps_to(tour, &kept)));

        let (dominance, mut met) = (any_of(&[Dominance::Value, Dominance::Both], rng), Vec::new());
        let mut meet = |Point { time, profit }, cities: &[u16]| {
            let tour = Tour::new(&Vec::from_iter(cities.iter().map(|&city| city.into()))).unwrap();
            assert!(
                keeps_to(&tour, arcs)
                    && everything(instance, Some(&tour)).contains(&Objectives { time, profit })
            );
            met.push(Objectives { time, profit });
        };
        table.label(floor, dominance, &Allowance::new(usize::MAX, usize::MAX), &mut meet).unwrap();
        assert!(best(weights, met.clone()) >= optimum - 1e-12 * (1000.0 + optimum.abs()), "{instance:?}");
        let (met, all): (Front<_>, _) =
            (met.into_iter().collect(), tours.iter().flat_map(|tour| everything(instance, Some(&tour.1))));
        let mut reaching = all.filter(|&point| weights.value(point) >= floor);
        assert!(dominance == Dominance::Value || reaching.all(|point| !met.admits(point)), "{instance:?}");
    });
    assert!(exact > 300 && sieved > 500, "{exact} bounds are exact, and {sieved} sieves remove a tour");
}

#[test]
fn every_tour_meets_any_comb_that_is_accepted_and_the_rewards_count_it() {
    let (tours, rng, mut tight) = (all_tours(8), &mut Random::seed_from_u64(1), 0);
    for _ in 0..40_000 {
        let handle = Vec::from_iter((0..8).filter(|_| rng.random()));
        let mut teeth = vec![Vec::new(); rng.random_range(2..5)];
        for city in (0..8).chain([rng.random_range(0..16)]).filter(|&city| city < 8) {
            teeth.get_mut(rng.random_range(0..4)).into_iter().for_each(|tooth| tooth.push(city));
        }
        let Some(comb) = Cut::new(8, &handle, teeth).filter(|_| tight < 200) else { continue };
        let rewards =
            Rewards::new(std::slice::from_ref(&comb), &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
        let excess = |tour: &Tour| {
            let excess = tour.edges().map(|(from, to)| comb.count(from, to)).sum::<f64>() - comb.least();
            assert_eq!(
                excess,
                rewards.at_start + tour.edges().map(|(from, to)| rewards.legs[from][to]).sum::<f64>()
            );
            excess
        };
        assert_eq!(tours.iter().map(excess).reduce(f64::min), Some(0.0));
        tight += 1;
    }
    assert_eq!(tight, 200);
}
