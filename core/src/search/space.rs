//! An instance laid out for search.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use super::graph::{Graph, Lists};
use super::tsp::Sites;
use crate::problem::{Instance, Item, Thief, Tour};

/// Neighbour lists and item tables, for a whole instance or for a [`Window`](super::Window) of it. Its memory is
/// linear in the instance.
#[derive(Clone, Debug)]
pub struct SearchSpace {
    pub(super) graph: Graph,
    /// Only a whole instance has them.
    pub(super) sites: Option<Sites>,
    pub(super) items: Vec<Item>,
    items_by_city: Lists<u32>,
    /// The same lists, with what packing reads of each item.
    pub(super) packing_items: Lists<PackingItem>,
    pub(super) lightest: f64,
    /// All profit over all weight.
    pub(super) usual_density: f64,
    /// Weight that is always picked up; it stands for what a window leaves out.
    pub(super) ballast: Vec<f64>,
    pub(super) thief: Thief,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct PackingItem {
    pub weight: f64,
    pub density: f32,
    pub item: u32,
}

impl SearchSpace {
    /// Builds the tables. In a plugin, use [`Context::space`](crate::plugin::Context::space).
    pub fn new(instance: &Instance) -> Self {
        let sites = Sites::new(instance);
        let graph = Graph { distances: instance.distances().clone(), neighbours: sites.city_neighbours() };
        let ballast = vec![0.0; instance.city_count()];
        Self {
            sites: Some(sites),
            ..Self::assemble(graph, instance.items().to_vec(), ballast, instance.thief())
        }
    }

    pub(super) fn assemble(graph: Graph, items: Vec<Item>, ballast: Vec<f64>, thief: Thief) -> Self {
        let mut by_city = vec![Vec::new(); graph.len()];
        items.iter().zip(0u32..).for_each(|(item, index)| by_city[item.city].push(index));
        for list in &mut by_city {
            list.sort_by(|&a, &b| density(&items[b as usize]).total_cmp(&density(&items[a as usize])));
        }
        let items_by_city: Lists<u32> = by_city.into_iter().collect();
        let packing_items = items_by_city.map(|_, &item| {
            let found = &items[item as usize];
            PackingItem { density: density(found) as f32, weight: found.weight as f64, item }
        });
        let lightest = items.iter().map(|item| item.weight).min().unwrap_or(1).max(1) as f64;
        let total = |of: fn(&Item) -> u64| items.iter().map(of).sum::<u64>().max(1) as f64;
        let usual_density = total(|item| item.profit) / total(|item| item.weight);
        Self {
            graph,
            sites: None,
            items,
            items_by_city,
            packing_items,
            lightest,
            usual_density,
            ballast,
            thief,
        }
    }

    /// The number of cities.
    pub fn city_count(&self) -> usize {
        self.graph.len()
    }

    /// The distance between two cities.
    #[inline(always)]
    pub fn distance(&self, a: usize, b: usize) -> f64 {
        self.graph.distances.between(a, b)
    }

    /// The sum of a tour's legs.
    pub fn length_of(&self, tour: &Tour) -> f64 {
        self.graph.cycle_length(tour.cities())
    }

    /// About eight cities, nearest first: the closest ones, and the closest in directions that those miss.
    #[inline(always)]
    pub fn neighbours(&self, city: usize) -> &[u32] {
        self.graph.neighbours.of(city)
    }

    /// Up to `count` cities around `centre`, about the nearest, found through the neighbour lists.
    pub fn region(&self, centre: usize, count: usize) -> Vec<usize> {
        let (mut region, mut seen) = (Vec::new(), HashSet::from([centre]));
        // Distances are never negative, so their bits sort as they do.
        let mut border = BinaryHeap::from([Reverse((0, centre))]);
        while let Some(Reverse((_, city))) = border.pop().filter(|_| region.len() < count) {
            region.push(city);
            let unseen =
                self.neighbours(city).iter().map(|&next| next as usize).filter(|&next| seen.insert(next));
            border.extend(unseen.map(|next| Reverse((self.distance(centre, next).to_bits(), next))));
        }
        region
    }

    /// All items.
    #[inline(always)]
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// The items in `city`, the most profit per weight first.
    #[inline(always)]
    pub fn items_in(&self, city: usize) -> &[u32] {
        self.items_by_city.of(city)
    }

    /// The capacity and the speeds.
    pub fn thief(&self) -> Thief {
        self.thief
    }
}

/// Profit per weight.
pub(super) fn density(item: &Item) -> f64 {
    if item.profit == 0 { 0.0 } else { item.profit as f64 / item.weight as f64 }
}
