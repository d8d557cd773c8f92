//! Each model's energy against the exact evaluation, over all of its states.

use bittp_core::problem::{FrozenSpeeds, Instance, Item, Subproblem, Thief};
use bittp_core::search::{LoadedTour, Random, SearchSpace, random_solution};
use rand::{RngExt, SeedableRng};

use super::changes::{Candidate, Changes};
use super::choice::{cuts_from, moves_around};
use super::pieces::Pieces;
use super::*;

const CITIES: usize = 14;
/// The first items weigh this share of the others, so that an expansion in their weights is close.
const LIGHT_SHARE: f64 = 1e-4;
const LIGHT_ITEMS: usize = 5;

struct Case {
    instance: Instance,
    space: SearchSpace,
    subproblem: Subproblem,
    solution: Solution,
    rng: Random,
}

impl Case {
    /// `loading` is the most of its speed that the thief can lose.
    fn new(seed: u64, loading: f64) -> Self {
        let mut rng = Random::seed_from_u64(seed);
        let mut item = |index| {
            let scale = if index < LIGHT_ITEMS { LIGHT_SHARE } else { 1.0 };
            let weight = (scale * rng.random_range(2e5..1e6)) as u64;
            Item { profit: rng.random_range(1..100), weight, city: rng.random_range(0..CITIES) }
        };
        let items = (0..20).map(&mut item).collect();
        let lengths: Vec<u32> = (0..CITIES * CITIES).map(|_| rng.random_range(0..100)).collect();
        let thief = Thief { capacity: 16_000_000, min_speed: 1.0 - loading, max_speed: 1.0 };
        let instance =
            Instance::with_distances(CITIES, |a, b| lengths[a * CITIES + b], items, thief).unwrap();
        let (space, solution) = (SearchSpace::new(&instance), random_solution(&instance, &mut rng));
        Self { instance, space, subproblem: Subproblem::weighted(2.0, 0.001), solution, rng }
    }

    fn change_to(&self, solution: Solution) -> Option<f64> {
        let value =
            |solution| self.subproblem.value(&self.instance, &self.instance.evaluate(solution).unwrap());
        Some(value(solution)? - value(self.solution.clone())?)
    }

    /// The energy and the true change of each state that needs no repair. The ground state must be among them.
    fn sound_states(&self, window: &dyn SubQubo) -> Vec<(f64, f64)> {
        let (qubo, mut sound, mut least_broken) = (window.qubo(), Vec::new(), f64::INFINITY);
        for state in 0..1_u32 << qubo.variable_count() {
            let bits: Vec<bool> = (0..qubo.variable_count()).map(|bit| state >> bit & 1 == 1).collect();
            match window.read(&bits) {
                (solution, true) => sound.push((qubo.energy(&bits), self.change_to(solution).unwrap())),
                _ => least_broken = least_broken.min(qubo.energy(&bits)),
            }
        }
        assert!(sound.iter().any(|state| state.0 < least_broken));
        sound
    }

    fn some_moves(&mut self, count: usize) -> Vec<Candidate> {
        let tour = LoadedTour::new(&self.space, &self.subproblem, &self.solution);
        let mut all: Vec<Candidate> =
            (0..CITIES).flat_map(|city| moves_around(&tour, city, f64::INFINITY)).collect();
        // Short moves leave room for others beside them.
        all.sort_by_cached_key(|one| one.last - one.first + self.rng.random_range(0..12));
        all.truncate(count);
        all
    }
}

fn largest_error(states: &[(f64, f64)]) -> f64 {
    states.iter().map(|(energy, change)| (energy - change).abs()).fold(0.0, f64::max)
}

#[test]
fn moves_that_share_no_leg_add_up_exactly() {
    let mut combined = 0;
    for seed in 0..60 {
        let mut case = Case::new(seed, 0.9);
        case.subproblem.frozen =
            FrozenSpeeds::of(&case.instance, &case.solution).ok().filter(|_| seed % 3 == 0);
        let moves = case.some_moves(10);
        let tour = LoadedTour::new(&case.space, &case.subproblem, &case.solution);
        let states = case.sound_states(&Changes::new(&tour, &case.subproblem, moves, &[]));
        assert!(largest_error(&states) < 1e-8, "seed {seed}");
        combined += states.len().saturating_sub(11);
    }
    assert!(combined > 300, "{combined}");
}

#[test]
fn items_are_priced_to_second_order_and_with_the_moves_to_first() {
    let items: Vec<usize> = (0..LIGHT_ITEMS).collect();
    for seed in 0..40 {
        let mut case = Case::new(seed, 0.9);
        let moves = case.some_moves(5);
        let tour = LoadedTour::new(&case.space, &case.subproblem, &case.solution);
        // Each limit lies well below the terms of the model's highest order.
        let alone = case.sound_states(&Changes::new(&tour, &case.subproblem, Vec::new(), &items));
        assert!(alone.len() == 32 && largest_error(&alone) < 1e-9, "seed {seed}: {}", largest_error(&alone));
        let both = case.sound_states(&Changes::new(&tour, &case.subproblem, moves, &items));
        assert!(largest_error(&both) < 3e-6, "seed {seed}: {}", largest_error(&both));
    }
}

#[test]
fn any_flips_are_brought_within_the_capacity_and_the_band() {
    for seed in 0..200 {
        let mut case = Case::new(seed, 0.9);
        let profit = case.instance.evaluate(case.solution.clone()).unwrap().objectives().profit;
        case.subproblem.band =
            Some(bittp_core::problem::ProfitBand { min: profit.saturating_sub(40), max: profit + seed });
        let bits: Vec<bool> = (0..20).map(|_| case.rng.random()).collect();
        let tour = LoadedTour::new(&case.space, &case.subproblem, &case.solution);
        let window = Changes::new(&tour, &case.subproblem, Vec::new(), &Vec::from_iter(0..20));
        assert!(case.change_to(window.read(&bits).0).is_some(), "seed {seed}");
    }
}

#[test]
#[ignore = "`tests/run --full` runs it"]
fn pieces_are_exact_at_one_speed_and_of_first_order_inside_a_piece() {
    for (seed, loading) in (0..12).zip([0.0, 1e-3].into_iter().cycle()) {
        let mut case = Case::new(seed, loading);
        let tour = LoadedTour::new(&case.space, &case.subproblem, &case.solution);
        let cuts = cuts_from(&tour, 1, 4, &mut case.rng);
        let window = Pieces::new(&tour, case.subproblem.time_weight, cuts.clone(), 0);
        let states = case.sound_states(&window);
        assert_eq!(states.len(), 6 * 8);
        if loading == 0.0 {
            assert!(largest_error(&states) < 1e-8, "seed {seed}");
            continue;
        }
        // Only the two inner links have another load than the model's. With those priced truly, the rest is of second order.
        let (mut cuts, qubo) = (cuts, window.qubo());
        cuts.sort_unstable();
        for order in [[0, 2, 4], [1, 3, 5], [4, 2, 0], [3, 4, 1], [5, 0, 3]] {
            let bits: Vec<bool> = (0..18).map(|bit| order[bit / 6] == bit % 6).collect();
            let (solution, _) = window.read(&bits);
            let (loads, edges) =
                (case.instance.loads(&solution).unwrap(), Vec::from_iter(solution.tour.edges()));
            let (mut leg, mut links) = (cuts[0], 0.0);
            for slot in 1..3 {
                leg += cuts[order[slot - 1] / 2 + 1] - cuts[order[slot - 1] / 2];
                let [is, modelled] = [loads[leg], tour.load_at(cuts[slot])]
                    .map(|load| case.instance.thief().speed(load).recip());
                links += case.subproblem.time_weight
                    * case.instance.distance(edges[leg].0, edges[leg].1)
                    * (is - modelled);
            }
            let error = qubo.energy(&bits) + links - case.change_to(solution).unwrap();
            assert!(error.abs() < 3e-4, "seed {seed}: {error}");
        }
    }
}
