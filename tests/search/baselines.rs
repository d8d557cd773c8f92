//! The literature's methods, against plain transcriptions of their definitions and against brute force.

use bittp_core::plugin::Workbench;
use bittp_core::prelude::*;
use bittp_core::problem::Item;
use bittp_suites::{Cities, Generator};
use proptest::prelude::*;

use super::refiners::refine;
use crate::support::oracle;
use crate::support::*;

struct Case {
    instance: Instance,
    subproblem: Subproblem,
    start: Evaluated,
}

impl Case {
    /// Its ratios differ, so that no tie is left to chance.
    fn new(seed: u64, cities: usize, items_per_city: usize, ratio: f64) -> Self {
        let mut generator = Generator::new(Cities::random(cities), items_per_city);
        generator.seed = seed;
        let instance = generator.generate().unwrap();
        let subproblem = Subproblem::weighted(ratio * instance.renting_ratio().unwrap(), 1.0);
        Self { start: random_solution(&mut rng(seed), &instance), instance, subproblem }
    }

    fn score(&self, solution: &Solution) -> f64 {
        oracle::value(&self.instance, &self.subproblem, solution).map_or(f64::MIN, |cost| -cost)
    }

    fn refined(&self, name: &str, options: &str) -> Solution {
        refine(name, options, &self.instance, &self.subproblem, &self.start)
    }

    /// The items in `city` with their ratios, the highest first.
    fn items_in(&self, city: u32) -> Vec<(usize, f64)> {
        let rated = |(index, item): (usize, &Item)| (index, item.profit as f64 / item.weight as f64);
        let here = self.instance.items().iter().enumerate().filter(|(_, item)| item.city == city as usize);
        let mut items: Vec<_> = here.map(rated).collect();
        items.sort_by(|a, b| b.1.total_cmp(&a.1));
        items
    }

    /// CoCo's thresholds: the least ratio picked in `cities`, and the greatest left there.
    fn thresholds(&self, packing: &Packing, cities: &[u32]) -> (f64, f64) {
        let (picked, left): (Vec<_>, Vec<_>) =
            cities.iter().flat_map(|&city| self.items_in(city)).partition(|item| packing.contains(item.0));
        (
            picked.iter().map(|item| item.1).fold(f64::INFINITY, f64::min),
            left.iter().map(|item| item.1).fold(0.0, f64::max),
        )
    }

    fn pgch(&self, Solution { tour, packing: before }: &Solution, first: usize, last: usize) -> Solution {
        let (old, mut cities, mut packing, mut room) =
            (tour.cities(), tour.cities().to_vec(), before.clone(), 0);
        cities[first..=last].reverse();
        for position in first..=last {
            for (item, ratio) in self.items_in(cities[position]) {
                if before.contains(item) && ratio < self.thresholds(before, &old[..=position]).0 {
                    packing.set(item, false);
                    room += self.instance.items()[item].weight;
                }
            }
        }
        for position in (first..=last).rev() {
            for (item, ratio) in self.items_in(cities[position]) {
                let weight = self.instance.items()[item].weight;
                if !before.contains(item)
                    && ratio > self.thresholds(before, &old[position..]).1
                    && weight <= room
                {
                    packing.set(item, true);
                    room -= weight;
                }
            }
        }
        Solution { tour: Tour::new(&cities).unwrap(), packing }
    }
}

fn flipped(solution: &Solution, item: usize) -> Solution {
    let mut changed = solution.clone();
    changed.packing.set(item, !solution.packing.contains(item));
    changed
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn bitflip_is_one_pass_from_the_end_of_the_tour(seed: u64, cities in 2..15usize, each in 1..4usize, ratio in 0.1..2.0) {
        let case = Case::new(seed, cities, each, ratio);
        let mut expected = case.start.solution().clone();
        for (item, _) in case.start.solution().tour.cities().iter().rev().flat_map(|&city| case.items_in(city)) {
            if case.score(&flipped(&expected, item)) > case.score(&expected) + 1e-7 {
                expected = flipped(&expected, item);
            }
        }
        prop_assert!(close(case.score(&case.refined("bitflip", "")), case.score(&expected)));
    }

    #[test]
    fn insertion_moves_each_city_to_its_best_later_place(seed: u64, cities in 2..15usize, ratio in 0.1..2.0) {
        let case = Case::new(seed, cities, 2, ratio);
        let mut expected = case.start.solution().clone();
        for position in (1..cities - 1).rev() {
            let before = expected.clone();
            for later in position + 1..cities {
                let mut order = before.tour.cities().to_vec();
                order[position..=later].rotate_left(1);
                let moved = Solution { tour: Tour::new(&order).unwrap(), ..before.clone() };
                if case.score(&moved) > case.score(&expected) + 1e-7 {
                    expected = moved;
                }
            }
        }
        prop_assert!(close(case.score(&case.refined("insertion", "")), case.score(&expected)));
    }

    /// With so few cities, all are neighbours.
    #[test]
    fn pgch_makes_the_best_move_until_none_gains(seed: u64, cities in 3..9usize, each in 1..4usize, ratio in 0.1..2.0) {
        let case = Case::new(seed, cities, each, ratio);
        let (bench, mut expected) = (Workbench::new(&case.instance), case.start.solution().clone());
        loop {
            let (positions, space) = (expected.tour.positions(), bench.context(1).space());
            let lasts = |first: usize| space.neighbours(expected.tour.cities()[first] as usize).iter().map(|&city| positions[city as usize] as usize);
            let moves = (1..cities).flat_map(|first| lasts(first).filter(move |&last| last > first).map(move |last| (first, last)));
            let better = |best: Solution, next: Solution| if case.score(&next) > case.score(&best) + 0.01 { next } else { best };
            let best = moves.map(|(first, last)| case.pgch(&expected, first, last)).fold(expected.clone(), better);
            if best == expected {
                break;
            }
            expected = best;
        }
        prop_assert!(close(case.score(&case.refined("pgch", "least_gain_share = 0.0")), case.score(&expected)));
    }

    #[test]
    fn mbfs_ends_where_no_marginal_item_gains(seed: u64, cities in 2..15usize, each in 1..4usize, ratio in 0.1..2.0) {
        let case = Case::new(seed, cities, each, ratio);
        let result = case.refined("mbfs", "");
        let (order, packing) = (result.tour.cities(), &result.packing);
        for position in 0..cities {
            let (picked, left): (Vec<_>, Vec<_>) = case.items_in(order[position]).into_iter().partition(|item| packing.contains(item.0));
            let lowest = picked.last().filter(|item| item.1 < case.thresholds(packing, &order[..position]).0);
            let highest = left.first().filter(|item| item.1 > case.thresholds(packing, &order[position + 1..]).1);
            for &(item, _) in lowest.into_iter().chain(highest) {
                prop_assert!(case.score(&flipped(&result, item)) <= case.score(&result) + 1e-6);
            }
        }
    }

    /// With under 200 items, Pack tries each alone.
    #[test]
    fn pack_takes_the_items_by_rank_unless_they_hurt(seed: u64, cities in 2..15usize, each in 1..4usize, ratio in 0.1..2.0) {
        let mut case = Case::new(seed, cities, each, ratio);
        let (tour, mut ranked) = (case.start.solution().tour.clone(), Vec::new());
        let mut expected = Solution { tour: tour.clone(), packing: Packing::empty(case.instance.items().len()) };
        case.start = case.instance.evaluate(expected.clone()).unwrap();
        for (position, &city) in tour.cities().iter().enumerate() {
            let legs = tour.cities()[position..].windows(2).map(|leg| case.instance.distance(leg[0] as usize, leg[1] as usize));
            let distance = legs.sum::<f64>().max(1e-30);
            ranked.extend(case.items_in(city).into_iter().map(|(item, ratio)| (item, ratio.powi(5) / distance)));
        }
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (item, _) in ranked {
            if case.score(&flipped(&expected, item)) >= case.score(&expected) {
                expected = flipped(&expected, item);
            }
        }
        prop_assert!(close(case.score(&case.refined("pack-iterative", "max_rounds = 0")), case.score(&expected)));
        prop_assert!(case.score(&case.refined("pack-iterative", "")) >= case.score(&expected) - 1e-7);
    }
}

#[test]
fn the_presets_come_near_the_truth_with_no_component_of_ours() {
    let desk = Desk::new();
    desk.write("made.ttp", text_of(&generated(9, 2)));
    let truth = desk.solve("made.ttp", "--preset exact");
    let bounds = format!("--set front.bounds={}", truth["front"]["bounds"]);
    for (preset, rounds, measure) in [
        ("s5", 20, "best_score"),
        ("coco", 20, "best_score"),
        ("wsm", 10, "hypervolume"),
        ("nds-brkga", 60, "hypervolume"),
        ("nsga2", 60, "hypervolume"),
    ] {
        let record = desk.solve("made.ttp", &format!("--preset {preset} --rounds {rounds} {bounds}"));
        let [found, best] = [&record, &truth].map(|record| record["front"][measure].as_f64().unwrap());
        assert!(found <= best + 1e-9 && found > 0.6 * best, "{preset}: {found} of {best}");
        let names: Vec<_> = record["components"]
            .as_array()
            .unwrap()
            .iter()
            .map(|row| row["name"].as_str().unwrap())
            .collect();
        assert_eq!(names, ["once", preset, "unbounded"]);
    }
}

#[test]
fn wsm_draws_its_weights_from_the_chosen_distribution() {
    let desk = Desk::new();
    desk.write("made.ttp", text_of(&generated(30, 2)));
    let flags = "--preset wsm --rounds 2 --set sampler.two_opt=false --set sampler.flip_probability=0";
    let [never, seldom, mostly] = ["normal=[0,0]", "beta=[20,20]", "beta=[20,1]"].map(|distribution| {
        let record = desk.solve("made.ttp", &format!("{flags} --set sampler.{distribution}"));
        record["front"]["richest"]["profit"].as_u64().unwrap()
    });
    assert!(never == 0 && 0 < seldom && seldom < mostly, "{never} {seldom} {mostly}");
}

#[test]
fn the_refiners_work_as_steps() {
    let desk = Desk::new();
    desk.write("made.ttp", text_of(&generated(40, 6)));
    let names = ["pack-iterative", "pgch", "mbfs", "insertion", "bitflip"];
    let steps = names.map(|name| format!("{{ refiner = {{ type = '{name}' }} }}")).join(", ");
    desk.write("run.toml", format!("sampler = {{ type = 'memetic', steps = [{steps}] }}"));
    let record = desk.solve("made.ttp", "--config run.toml --rounds 3");
    let rows = record["components"].as_array().unwrap();
    assert!(
        names
            .iter()
            .all(|name| rows.iter().any(|row| row["name"] == *name && row["calls"].as_u64() > Some(0)))
    );
}
