//! A few cities of a large solution, as a small problem of their own.

use std::collections::HashMap;

use super::graph::Graph;
use super::{LoadedTour, SearchSpace};
use crate::problem::{Distances, Item, ProfitBand, Solution, Subproblem, Tour};

/// A stand-in covers a stretch over which the speed falls by at most this share.
const SPEED_STEP: f64 = 0.06;

/// Some cities with their items, and the rest of the tour shrunk to a few dozen stand-ins.
///
/// A stand-in has the weight of the stretch that it replaces, placed at that stretch's centre of mass, and can only
/// be reached from the two ends of the stretch. Every [`Move`](super::Move) works in a window, even between distant
/// parts of the tour, at a cost that depends on the window's size alone. Times in it are close estimates;
/// [`write_back`](Self::write_back) checks the result exactly.
#[derive(Clone, Debug)]
pub struct Window {
    space: SearchSpace,
    subproblem: Subproblem,
    solution: Solution,
    /// For each city of the window, the first and last position of the whole tour that it covers.
    spans: Vec<(usize, usize)>,
    /// For each item of the window, its index in the whole.
    items: Vec<usize>,
}

impl Window {
    /// Frees `cities` of `whole`, for instance a [`region`](SearchSpace::region). It holds a table of their
    /// distances, so keep them to some hundreds. `None` at frozen speeds, which belong to positions.
    pub fn new(whole: &LoadedTour, cities: &[usize]) -> Option<Self> {
        if whole.frozen.is_some() {
            return None;
        }
        let mut free: Vec<usize> =
            cities.iter().map(|&city| whole.position_of(city)).chain([0, whole.city_count()]).collect();
        free.sort_unstable();
        free.dedup();

        let (mut spans, mut free_nodes) = (Vec::new(), Vec::new());
        for pair in free.windows(2) {
            free_nodes.push((whole.city_at(pair[0]), spans.len()));
            spans.push((pair[0], pair[0]));
            let mut first = pair[0] + 1;
            while first < pair[1] {
                let speed = whole.max_speed - whole.slowdown * whole.loads[first];
                let within_step =
                    |load: &f64| whole.slowdown * (load - whole.loads[first]) <= SPEED_STEP * speed;
                let last = first + whole.loads[first + 1..pair[1]].partition_point(within_step);
                spans.push((first, last));
                first = last + 1;
            }
        }
        let side = spans.len();
        let mut ballast: Vec<f64> =
            spans.iter().map(|&(first, last)| weight_of(whole, first, last)).collect();
        let mut cells = vec![f64::INFINITY; side * side];
        let mileposts = spans.iter().map(|&(first, last)| centre_of_mass(whole, first, last));
        let mileposts: Vec<f64> = mileposts.chain([whole.sums[whole.city_count()].length]).collect();
        for (node, next) in (0..side).map(|node| (node, (node + 1) % side)) {
            let length = (mileposts[node + 1] - mileposts[node]).max(0.0);
            (cells[node * side + next], cells[next * side + node]) = (length, length);
        }

        let node_of: HashMap<usize, usize> = free_nodes.iter().copied().collect();
        let (mut neighbours, mut items, mut local_items) = (vec![Vec::new(); side], Vec::new(), Vec::new());
        for &(city, node) in &free_nodes {
            ballast[node] = whole.space.ballast[city];
            free_nodes
                .iter()
                .for_each(|&(other, column)| cells[node * side + column] = whole.space.distance(city, other));
            let near =
                whole.space.neighbours(city).iter().filter_map(|&other| node_of.get(&(other as usize)));
            neighbours[node].extend(near.map(|&other| other as u32));
            for item in whole.space.items_in(city).iter().map(|&item| item as usize) {
                items.push(item);
                local_items.push(Item { city: node, ..whole.space.items[item] });
            }
        }

        let picked_inside = items.iter().filter(|&&item| whole.packing.contains(item));
        let outside = whole.profit - picked_inside.map(|&item| whole.space.items[item].profit).sum::<u64>();
        let mut subproblem = Subproblem::weighted(whole.time_weight, whole.profit_weight);
        subproblem.band = (whole.band != ProfitBand::ANY).then(|| ProfitBand {
            min: whole.band.min.saturating_sub(outside),
            max: whole.band.max.saturating_sub(outside),
        });
        let graph = Graph {
            distances: Distances::Table { side, cells: cells.into() },
            neighbours: neighbours.into_iter().collect(),
        };
        let solution = Solution {
            tour: Tour::from_cycle(&(0..side as u32).collect::<Vec<_>>()),
            packing: items.iter().map(|&item| whole.packing.contains(item)).collect(),
        };
        Some(Self {
            space: SearchSpace::assemble(graph, local_items, ballast, whole.space.thief),
            subproblem,
            solution,
            spans,
            items,
        })
    }

    /// The window's cities, stand-ins and items. Stand-ins have no neighbours.
    pub fn space(&self) -> &SearchSpace {
        &self.space
    }

    /// The weights of the whole, and what its band leaves for the window's items.
    pub fn subproblem(&self) -> &Subproblem {
        &self.subproblem
    }

    /// The window's part of the solution that it was cut from.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// Puts a solution of the window into `whole`, which must be unchanged since the cut, if that lowers its value.
    /// Says whether it did.
    pub fn write_back(&self, part: &Solution, whole: &mut LoadedTour) -> bool {
        let mut cities = Vec::with_capacity(whole.cities.len());
        let mut previous = 0;
        for node in part.tour.cities().iter().map(|&node| node as usize) {
            let stretch = &whole.cities[self.spans[node].0..=self.spans[node].1];
            if previous + 1 == node {
                cities.extend(stretch);
            } else {
                cities.extend(stretch.iter().rev());
            }
            previous = node;
        }
        cities.push(0);

        let to_beat = whole.value() - whole.resolution();
        let changed = (0..self.items.len())
            .filter(|&item| part.packing.contains(item) != self.solution.packing.contains(item));
        let flips: Vec<usize> = changed.map(|item| self.items[item]).collect();
        let mut toggle = |whole: &mut LoadedTour| {
            std::mem::swap(&mut whole.cities, &mut cities);
            flips.iter().for_each(|&item| _ = whole.flip(item));
            whole.rebuild();
        };
        toggle(whole);
        let fits = whole.load_at(whole.city_count() - 1) <= whole.space.thief.capacity;
        let better = fits && whole.band.contains(whole.profit) && whole.value() < to_beat;
        if !better {
            toggle(whole);
        }
        better
    }
}

fn weight_of(whole: &LoadedTour, first: usize, last: usize) -> f64 {
    whole.loads[last] - first.checked_sub(1).map_or(0.0, |before| whole.loads[before])
}

/// How far along the tour the weight picked at positions `first..=last` lies, on average.
fn centre_of_mass(whole: &LoadedTour, first: usize, last: usize) -> f64 {
    let (weight, inside) = (weight_of(whole, first, last), whole.sums[last].plus(-1.0, whole.sums[first]));
    let carried = if weight > 0.0 {
        (inside.moment - inside.length * (whole.loads[last] - weight)) / weight
    } else {
        0.0
    };
    whole.sums[last].length - carried
}
