//! Which window comes next, and which results are kept.
//!
//! Windows follow the last change until nothing near it gains. Once fresh places stop gaining too, a window makes the solver break
//! some legs. The walk goes on from there, and returns to its best solution if that leads to nothing better.

use std::collections::VecDeque;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::problem::{Evaluated, Instance, Solution, Subproblem};
use crate::quadratic::windows::{Candidate, Changes, Pieces, SubQubo, cuts_from, long_leg, moves_around};
use crate::search::{LoadedTour, Random};

/// Kicks begin after this many fresh places in a row have gained nothing.
const PATIENCE: u32 = 10;
/// How often a window of items takes the place of a kick.
const REPACKING_PROBABILITY: f64 = 0.1;
/// With more pieces the solver seldom finds a good order.
const MOST_CUTS: usize = 6;
const BARRED_CUTS: usize = 3;
/// How often a kick is at the first city, whose legs decide where the tour ends.
const HOME_PROBABILITY: f64 = 0.05;
/// Beside moves, one variable in so many is an item.
const VARIABLES_PER_ITEM: usize = 4;
/// Once one variable in so many has flipped an item, the packing is far off and gets a window of its own.
const VARIABLES_PER_FLIP: usize = 16;

#[derive(Clone)]
struct Ranked {
    /// The value and, for ties, the true cost.
    rank: (f64, f64),
    found: Evaluated,
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Items,
    /// Moves and items around the aims.
    Follow,
    /// The same around long legs.
    Explore,
    /// Pieces, whose new order is kept even if it is worse.
    Kick,
}

pub(super) struct Walk<'a> {
    instance: &'a Instance,
    subproblem: &'a Subproblem,
    variables: usize,
    rng: Random,
    best: Ranked,
    current: Ranked,
    /// Cities whose legs have changed.
    aims: VecDeque<usize>,
    items_are_due: bool,
    failures: u32,
    step: Step,
}

impl<'a> Walk<'a> {
    /// It first looks where one of the subproblem's other starts has other legs, which passes gains from one subproblem to the next.
    pub fn new(
        instance: &'a Instance,
        subproblem: &'a Subproblem,
        start: Evaluated,
        variables: usize,
        mut rng: Random,
    ) -> Self {
        let value = subproblem.value(instance, &start).unwrap_or(f64::INFINITY);
        let best = Ranked { rank: (value, subproblem.cost(start.objectives())), found: start };
        let (current, aims, other) = (best.clone(), VecDeque::new(), subproblem.starts.choose(&mut rng));
        let mut walk = Self {
            instance,
            subproblem,
            variables,
            rng,
            best,
            current,
            aims,
            items_are_due: true,
            failures: 0,
            step: Step::Items,
        };
        other.into_iter().for_each(|other| walk.aim_at_new_legs(other));
        walk
    }

    pub fn best(&self) -> &Evaluated {
        &self.best.found
    }

    pub fn has_choices(&self) -> bool {
        self.has_tour() || self.has_items()
    }

    fn has_tour(&self) -> bool {
        self.instance.city_count() > 2 && self.subproblem.time_weight > 0.0
    }

    fn has_items(&self) -> bool {
        let may_pay = self.subproblem.profit_weight > 0.0
            || self.current.found.solution().packing.picked().next().is_some();
        may_pay && !self.instance.items().is_empty()
    }

    /// Decides on the next window, and gives the solution that it is to be built around.
    pub fn advance(&mut self) -> &Solution {
        self.step = if !self.has_tour() || self.items_are_due && self.has_items() {
            Step::Items
        } else if !self.aims.is_empty() {
            Step::Follow
        } else {
            self.current = self.best.clone();
            match self.failures {
                ..PATIENCE => Step::Explore,
                _ if self.has_items() && self.rng.random_bool(REPACKING_PROBABILITY) => Step::Items,
                _ => Step::Kick,
            }
        };
        self.current.found.solution()
    }

    pub fn window<'t>(&mut self, tour: &'t LoadedTour) -> Box<dyn SubQubo + 't> {
        let changes = match self.step {
            Step::Items => Some(Changes::new(
                tour,
                self.subproblem,
                Vec::new(),
                &self.marginal_items(tour, self.variables),
            )),
            Step::Follow | Step::Explore => {
                Some(self.moves_and_items(tour)).filter(|changes| !changes.is_empty())
            }
            Step::Kick => None,
        };
        if let Some(changes) = changes {
            return Box::new(changes);
        }
        let city = if self.rng.random_bool(HOME_PROBABILITY) { 0 } else { long_leg(tour, &mut self.rng) };
        let mut cuts = cuts_from(tour, city, Pieces::most_cuts(self.variables).min(MOST_CUTS), &mut self.rng);
        if cuts.len() < 2 {
            cuts = vec![0, tour.city_count() - 1];
        }
        let barred = if self.step == Step::Kick { BARRED_CUTS } else { 0 };
        Box::new(Pieces::new(tour, self.subproblem.time_weight, cuts, barred))
    }

    fn marginal_items(&mut self, tour: &LoadedTour, count: usize) -> Vec<usize> {
        tour.marginal_items(2 * count).sample(&mut self.rng, count).copied().collect()
    }

    /// Up to half of the items lie in the cities that are aimed at, where a move changes their price the most.
    fn moves_and_items<'t>(&mut self, tour: &'t LoadedTour) -> Changes<'t> {
        let item_count = if self.has_items() { self.variables / VARIABLES_PER_ITEM } else { 0 };
        let usual_leg = self.subproblem.time_weight * tour.objectives().time / tour.city_count() as f64;
        let (mut moves, mut items, room) = (Vec::<Candidate>::new(), Vec::new(), self.variables - item_count);
        for _ in 0..room {
            let aim = match self.step {
                Step::Follow => self.aims.pop_front(),
                _ => Some(long_leg(tour, &mut self.rng)),
            };
            let Some(city) = aim else { break };
            let mut found = moves_around(tour, city, usual_leg);
            if !moves.is_empty() && moves.len() + found.len() > room {
                self.aims.extend((self.step == Step::Follow).then_some(city));
                break;
            }
            found.shuffle(&mut self.rng);
            for new in found.into_iter().take(room) {
                moves.extend(moves.iter().all(|known| known.change != new.change).then_some(new));
            }
            items.extend(tour.space().items_in(city).choose(&mut self.rng).map(|&item| item as usize));
        }
        items.truncate(item_count / 2);
        if item_count > 0 {
            items.extend(self.marginal_items(tour, item_count - items.len()));
        }
        items.sort_unstable();
        items.dedup();
        Changes::new(tour, self.subproblem, moves, &items)
    }

    /// Goes on from the best of a window's results if it gains, and says whether it did.
    pub fn take(&mut self, results: Vec<Evaluated>) -> bool {
        let rank = |found: Evaluated| {
            let value = self.subproblem.value(self.instance, &found)?;
            Some(Ranked { rank: (value, self.subproblem.cost(found.objectives())), found })
        };
        let changed = results.into_iter().filter(|found| found.solution() != self.current.found.solution());
        let chosen = changed.filter_map(rank).reduce(|a, b| if b.rank < a.rank { b } else { a });
        let gains = chosen.as_ref().is_some_and(|chosen| chosen.rank < self.current.rank);
        self.items_are_due = false;
        if self.step == Step::Explore {
            self.failures = if gains { 0 } else { self.failures + 1 };
        }
        if let Some(chosen) = chosen.filter(|_| gains || self.step == Step::Kick) {
            let [old, new] = [&self.current, &chosen].map(|ranked| ranked.found.solution().packing.words());
            let flips: u32 = old.iter().zip(new).map(|(old, new)| (old ^ new).count_ones()).sum();
            self.items_are_due = flips as usize * VARIABLES_PER_FLIP >= self.variables;
            self.aim_at_new_legs(chosen.found.solution());
            self.current = chosen;
        }
        if self.current.rank <= self.best.rank {
            self.best = self.current.clone();
        }
        gains
    }

    fn aim_at_new_legs(&mut self, other: &Solution) {
        let (positions, count) = (self.current.found.solution().tour.positions(), self.instance.city_count());
        let is_new = |&(from, to): &(usize, usize)| {
            ![1, count as u32 - 1].contains(&positions[from].abs_diff(positions[to]))
        };
        let mut is_aimed = vec![false; count];
        self.aims.iter().for_each(|&city| is_aimed[city] = true);
        let cities = other.tour.edges().filter(is_new).flat_map(|(from, to)| [from, to]);
        self.aims.extend(cities.filter(|&city| !std::mem::replace(&mut is_aimed[city], true)));
    }
}
