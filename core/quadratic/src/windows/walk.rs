//! Which window comes next, and which results are kept.
//!
//! Windows follow the last change until nothing near it gains. Once fresh places stop gaining too, a window makes the solver break
//! some legs. The walk goes on from there, and returns to its best solution if that leads to nothing better.

use std::collections::VecDeque;

use bittp_core::problem::{Evaluated, Instance, Solution, Subproblem};
use bittp_core::search::{LoadedTour, Random};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::SubQubo;
use super::changes::{Candidate, Changes};
use super::choice::{cuts_from, long_leg, moves_around};
use super::pieces::Pieces;

/// Kicks begin after this many fresh places in a row have gained nothing.
const PATIENCE: u32 = 10;
/// How often a window of items takes the place of a kick.
const REPACKING_PROBABILITY: f64 = 0.1;
const BARRED_CUTS: usize = 3;
/// How often a kick is at the first city, whose legs decide where the tour ends.
const HOME_PROBABILITY: f64 = 0.05;
/// Beside moves, one variable in so many is an item.
const VARIABLES_PER_ITEM: usize = 4;
/// Once one variable in so many has flipped an item, the packing is far off and gets a window of its own.
const VARIABLES_PER_FLIP: usize = 16;
/// In a job of several windows, at most one in so many begins with the items.
const WALKS_PER_ITEM_WINDOW: usize = 3;

/// The size of a job.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The most in a window.
    pub variables: usize,
    pub pieces: usize,
    /// The number of walks, each of which has one window in the job.
    pub walks: usize,
}

#[derive(Clone)]
pub(super) struct Ranked {
    /// The value and, for ties, the true cost.
    pub rank: (f64, f64),
    pub found: Evaluated,
}

impl Ranked {
    /// None if it breaks a constraint.
    pub fn of(found: Evaluated, subproblem: &Subproblem, instance: &Instance) -> Option<Self> {
        Some(Self { rank: (subproblem.value(instance, &found)?, subproblem.cost(found.objectives())), found })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum NextWindow {
    Items,
    /// Moves and items around the aims.
    Follow,
    /// Moves and items around long legs.
    Explore,
    /// Pieces, whose new order is kept even if it is worse.
    Kick,
}

pub(super) struct Walk<'a> {
    instance: &'a Instance,
    subproblem: &'a Subproblem,
    shape: Shape,
    /// Its place among the walks that share a job.
    number: usize,
    rng: Random,
    /// The best that it knows of. Away on a kick, it does not hear of the others' gains.
    pub best: Ranked,
    current: Ranked,
    /// Cities whose legs have changed.
    aims: VecDeque<usize>,
    items_are_due: bool,
    step: NextWindow,
}

impl<'a> Walk<'a> {
    /// It first looks where one of the subproblem's other starts has other legs, which passes gains from one subproblem to the next.
    pub fn new(
        instance: &'a Instance,
        subproblem: &'a Subproblem,
        best: Ranked,
        shape: Shape,
        number: usize,
        mut rng: Random,
    ) -> Self {
        let (current, aims, other) = (best.clone(), VecDeque::new(), subproblem.starts.choose(&mut rng));
        let mut walk = Self {
            instance,
            subproblem,
            shape,
            number,
            rng,
            best,
            current,
            aims,
            items_are_due: false,
            step: NextWindow::Items,
        };
        walk.items_are_due = number < walk.item_windows();
        other.into_iter().for_each(|other| walk.aim_at_new_legs(other));
        // The walks share those places out.
        let count = walk.aims.len();
        walk.aims.truncate((number + 1) * count / shape.walks);
        walk.aims.drain(..number * count / shape.walks);
        walk
    }

    /// How many of a job's windows can be of different items that are worth a look.
    fn item_windows(&self) -> usize {
        let needed = self.instance.items().len().div_ceil(self.shape.variables);
        needed.min(self.shape.walks.div_ceil(WALKS_PER_ITEM_WINDOW)).max(1)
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

    /// Decides on the next window, and gives the solution that it is to be built around. `best` is that of all walks.
    pub fn advance(&mut self, best: &Ranked, failures: u32) -> &Evaluated {
        self.step = if !self.has_tour() || self.items_are_due && self.has_items() {
            NextWindow::Items
        } else if !self.aims.is_empty() {
            NextWindow::Follow
        } else {
            self.current = self.best.clone();
            match failures {
                ..PATIENCE => NextWindow::Explore,
                _ if self.has_items() && self.rng.random_bool(REPACKING_PROBABILITY) => NextWindow::Items,
                _ => NextWindow::Kick,
            }
        };
        if self.current.rank <= self.best.rank {
            (self.best, self.current) = (best.clone(), best.clone());
        }
        &self.current.found
    }

    pub fn window<'t>(&mut self, tour: &'t LoadedTour) -> Box<dyn SubQubo + 't> {
        let changes = match self.step {
            NextWindow::Items => Some(Changes::new(tour, self.subproblem, Vec::new(), &self.own_items(tour))),
            NextWindow::Follow | NextWindow::Explore => {
                Some(self.moves_and_items(tour)).filter(|changes| !changes.is_empty())
            }
            NextWindow::Kick => None,
        };
        if let Some(changes) = changes {
            return Box::new(changes);
        }
        let city = if self.rng.random_bool(HOME_PROBABILITY) { 0 } else { long_leg(tour, &mut self.rng) };
        let most_cuts = Pieces::most_cuts(self.shape.variables).min(self.shape.pieces + 1);
        let mut cuts = cuts_from(tour, city, most_cuts, &mut self.rng);
        if cuts.len() < 2 {
            cuts = vec![0, tour.city_count() - 1];
        }
        let barred = if self.step == NextWindow::Kick { BARRED_CUTS } else { 0 };
        Box::new(Pieces::new(tour, self.subproblem.time_weight, cuts, barred))
    }

    /// The first walk takes those nearest the margin, the second the next nearest, and so on.
    fn own_items(&mut self, tour: &LoadedTour) -> Vec<usize> {
        let (count, tier) = (self.shape.variables, self.number % self.item_windows());
        let nearer = tour.marginal_items(tier * count);
        let mut items = if tier == 0 { Vec::new() } else { tour.marginal_items((tier + 1) * count) };
        items.retain(|item| !nearer.contains(item));
        items.truncate(count);
        if items.is_empty() { self.marginal_items(tour, count) } else { items }
    }

    fn marginal_items(&mut self, tour: &LoadedTour, count: usize) -> Vec<usize> {
        tour.marginal_items(2 * count).sample(&mut self.rng, count).copied().collect()
    }

    /// Up to half of the items lie in the cities that are aimed at, where a move changes their price the most.
    fn moves_and_items<'t>(&mut self, tour: &'t LoadedTour) -> Changes<'t> {
        let item_count = if self.has_items() { self.shape.variables / VARIABLES_PER_ITEM } else { 0 };
        let usual_leg = self.subproblem.time_weight * tour.objectives().time / tour.city_count() as f64;
        let (mut moves, mut items, room) =
            (Vec::<Candidate>::new(), Vec::new(), self.shape.variables - item_count);
        for _ in 0..room {
            let aim = match self.step {
                NextWindow::Follow => self.aims.pop_front(),
                _ => Some(long_leg(tour, &mut self.rng)),
            };
            let Some(city) = aim else { break };
            let mut found = moves_around(tour, city, usual_leg);
            if !moves.is_empty() && moves.len() + found.len() > room {
                self.aims.extend((self.step == NextWindow::Follow).then_some(city));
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
    pub fn take(&mut self, results: Vec<Evaluated>, failures: &mut u32) -> bool {
        let rank = |found: Evaluated| Ranked::of(found, self.subproblem, self.instance);
        let changed = results.into_iter().filter(|found| found.solution() != self.current.found.solution());
        let chosen = changed.filter_map(rank).reduce(|a, b| if b.rank < a.rank { b } else { a });
        let gains = chosen.as_ref().is_some_and(|chosen| chosen.rank < self.current.rank);
        self.items_are_due = false;
        if self.step == NextWindow::Explore {
            *failures = if gains { 0 } else { *failures + 1 };
        }
        if let Some(chosen) = chosen.filter(|_| gains || self.step == NextWindow::Kick) {
            let [old, new] = [&self.current, &chosen].map(|ranked| ranked.found.solution().packing.words());
            let flips: u32 = old.iter().zip(new).map(|(old, new)| (old ^ new).count_ones()).sum();
            self.items_are_due = flips as usize * VARIABLES_PER_FLIP >= self.shape.variables;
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
