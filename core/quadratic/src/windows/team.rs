//! Several walks from one solution, whose windows share a job. What any of them gains is passed on to all.

use std::cell::OnceCell;

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Random, SearchSpace};

use super::SubQubo;
use super::walk::{Ranked, Shape, Walk};

pub(super) struct Team<'a> {
    instance: &'a Instance,
    space: &'a SearchSpace,
    subproblem: &'a Subproblem,
    shape: Shape,
    start: Ranked,
    /// Those that have set out. That takes a pass over the tour, so all but the first wait until a job has room for them.
    walks: Vec<Walk<'a>>,
    /// The generators of the others.
    waiting: std::vec::IntoIter<Random>,
    best: Ranked,
    /// The fresh places in a row that have gained nothing, whichever walk looked at them.
    failures: u32,
}

impl<'a> Team<'a> {
    pub fn new<'c: 'a>(
        subproblem: &'a Subproblem,
        start: Evaluated,
        shape: Shape,
        context: &mut Context<'c>,
    ) -> Self {
        let instance = context.instance();
        let value = subproblem.value(instance, &start).unwrap_or(f64::INFINITY);
        let best = Ranked { rank: (value, subproblem.cost(start.objectives())), found: start };
        let waiting = Vec::from_iter((0..shape.walks).map(|_| context.fork_rng())).into_iter();
        let (space, start, walks) = (context.space(), best.clone(), Vec::new());
        let mut team = Self { instance, space, subproblem, shape, start, walks, waiting, best, failures: 0 };
        team.set_out();
        team
    }

    fn set_out(&mut self) {
        let (start, number) = (self.start.clone(), self.walks.len());
        let walk = |rng| Walk::new(self.instance, self.subproblem, start, self.shape, number, rng);
        self.walks.extend(self.waiting.next().map(walk));
    }

    pub fn best(&self) -> &Evaluated {
        &self.best.found
    }

    pub fn has_choices(&self) -> bool {
        self.walks[0].has_choices()
    }

    /// A place for each tour that the windows of a job may be built around.
    pub fn room_for_tours(&self) -> Vec<OnceCell<LoadedTour<'a>>> {
        vec![OnceCell::new(); self.shape.walks]
    }

    /// The next window of each walk in turn. Walks that stand at the same solution share one of `tours`.
    pub fn windows<'t>(
        &mut self,
        tours: &'t [OnceCell<LoadedTour<'a>>],
    ) -> impl Iterator<Item = Box<dyn SubQubo + 't>> {
        let mut loaded: Vec<Evaluated> = Vec::new();
        (0..self.shape.walks).map(move |number| {
            if number == self.walks.len() {
                self.set_out();
            }
            let walk = &mut self.walks[number];
            let current = walk.advance(&self.best, self.failures).clone();
            let is_same = |other: &Evaluated| std::ptr::eq(other.solution(), current.solution());
            let place = loaded.iter().position(is_same).unwrap_or(loaded.len());
            loaded.extend((place == loaded.len()).then(|| current.clone()));
            walk.window(
                tours[place].get_or_init(|| LoadedTour::new(self.space, self.subproblem, current.solution())),
            )
        })
    }

    /// Hands walk number `walk` the results of its window, and says whether it gained.
    pub fn take(&mut self, walk: usize, results: Vec<Evaluated>, context: &mut Context) -> bool {
        let walk = &mut self.walks[walk];
        let base = walk.best.clone();
        let gains = walk.take(results, &mut self.failures);
        let found = &walk.best;
        if found.rank < base.rank && base.found.solution() != self.best.found.solution() {
            let both = grafted(base.found.solution(), found.found.solution(), self.best.found.solution());
            let both = both.and_then(|both| {
                Ranked::of(context.instance().evaluate(both).ok()?, self.subproblem, context.instance())
            });
            if let Some(both) = both.filter(|both| both.rank < self.best.rank) {
                if context.wants(both.found.objectives()) {
                    context.offer(both.found.solution().clone());
                }
                self.best = both;
            }
        }
        if found.rank <= self.best.rank {
            self.best = found.clone();
        }
        gains
    }
}

/// `onto`, with the legs and items in which `changed` differs from `base`. None if the two changes are in each other's way.
fn grafted(base: &Solution, changed: &Solution, onto: &Solution) -> Option<Solution> {
    let [before, after, mut links] = [base, changed, onto].map(|solution| neighbours(&solution.tour));
    for (city, own) in links.iter_mut().enumerate() {
        let lost = before[city].iter().filter(|other| !after[city].contains(other));
        for (lost, &won) in lost.zip(after[city].iter().filter(|other| !before[city].contains(other))) {
            own[own.iter().position(|other| other == lost)?] = won;
        }
    }
    // The tour sets out as the one does that has changed its first leg.
    let [old, new, other] = [base, changed, onto].map(|solution| solution.tour.cities().get(1).copied());
    let first = if new != old { new } else { other };
    let (mut cities, mut previous) = (vec![0], links[0][usize::from(Some(links[0][0]) == first)]);
    while cities.len() < links.len() {
        let city = cities[cities.len() - 1];
        cities.push(links[city as usize][usize::from(links[city as usize][0] == previous)]);
        previous = city;
    }
    let mut packing = onto.packing.clone();
    for item in (0..packing.item_count())
        .filter(|&item| base.packing.contains(item) != changed.packing.contains(item))
    {
        packing.set(item, changed.packing.contains(item));
    }
    // Links that form several cycles lead to a city twice.
    Some(Solution { tour: Tour::new(&cities).ok()?, packing })
}

/// For each city, the one before it and the one after it.
fn neighbours(tour: &Tour) -> Vec<[u32; 2]> {
    let mut links = vec![[0; 2]; tour.cities().len()];
    for (from, to) in tour.edges() {
        (links[from][1], links[to][0]) = (to as u32, from as u32);
    }
    links
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use bittp_core::problem::Packing;

    /// The cities in order, with each of `stretches` reversed and its first number picked as an item.
    fn changed(stretches: &[[usize; 2]]) -> Solution {
        let (mut cities, mut packing) = (Vec::from_iter(0..20), Packing::empty(20));
        for &[first, last] in stretches {
            cities[first..=last].reverse();
            packing.set(first, true);
        }
        Solution { tour: Tour::new(&cities).unwrap(), packing }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn changes_with_no_leg_in_common_are_both_made(early in (1..5_usize, 5..9_usize), late in (10..15_usize, 15..20_usize)) {
            let stretches = [early.into(), late.into()];
            let (base, one, other) = (changed(&[]), changed(&stretches[..1]), changed(&stretches[1..]));
            prop_assert_eq!(grafted(&base, &one, &other), Some(changed(&stretches)));
            prop_assert_eq!(grafted(&base, &other, &one), Some(changed(&stretches)));
            prop_assert_eq!(grafted(&base, &one, &changed(&[[early.0, 17]])), None);
        }
    }
}
