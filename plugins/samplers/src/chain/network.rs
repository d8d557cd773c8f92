//! A tour in which only some legs may be cut. Their ends are its nodes, and each stretch between two of them is one fixed link.

use bittp_core::prelude::*;
use bittp_core::search::SearchSpace;

/// The nodes are numbered in the order of the tour, so node 0 is city 0.
pub struct Network<'a> {
    pub space: &'a SearchSpace,
    tour: &'a Tour,
    /// By node: its position in the tour, and its city.
    positions: Vec<u32>,
    cities: Vec<u32>,
    /// By node: the length of the link to the next, and whether it is fixed.
    pub onward: Vec<(f32, bool)>,
    /// By city: the node at or before it, and how far it lies on the way to the next.
    places: Vec<(u32, f32)>,
    /// By node: those that are worth linking it to, with their distances, the nearest first.
    pub near: Vec<Vec<(u32, f32)>>,
}

impl<'a> Network<'a> {
    /// `is_free` says of each leg whether it may be cut. The two at city 0 always may.
    pub fn new(space: &'a SearchSpace, tour: &'a Tour, is_free: &[bool]) -> Self {
        let (order, last) = (tour.cities(), is_free.len() - 1);
        let is_free = |leg: usize| is_free[leg] || leg == 0 || leg == last;
        let positions: Vec<u32> =
            (0..=last).filter(|&at| is_free(at) || is_free(at - 1)).map(|at| at as u32).collect();
        let legs: Vec<f64> = tour.edges().map(|(from, to)| space.distance(from, to)).collect();
        let (mut places, mut onward) = (vec![(0, 0.0); order.len()], Vec::new());
        for (node, &first) in positions.iter().enumerate() {
            let link = first as usize..positions.get(node + 1).map_or(order.len(), |&next| next as usize);
            let (length, mut walked) = (legs[link.clone()].iter().sum::<f64>(), 0.0);
            onward.push((length as f32, !is_free(link.start)));
            for leg in link {
                places[order[leg] as usize] = (node as u32, (walked / length.max(1e-9)) as f32);
                walked += legs[leg];
            }
        }
        let cities = positions.iter().map(|&position| order[position as usize]).collect();
        let mut network = Self { space, tour, positions, cities, onward, places, near: Vec::new() };
        network.near = network.neighbours();
        network
    }

    /// The nodes' regions grow at one pace through the cities' neighbour lists. Two nodes are near if their regions meet.
    fn neighbours(&self) -> Vec<Vec<(u32, f32)>> {
        let (mut owners, mut queue) = (vec![u32::MAX; self.places.len()], self.cities.clone());
        queue.iter().zip(0..).for_each(|(&city, node)| owners[city as usize] = node);
        let (mut near, mut done) = (vec![Vec::<(u32, f32)>::with_capacity(10); self.len()], 0);
        while let Some(&city) = queue.get(done) {
            let node = owners[city as usize];
            for &other in self.space.neighbours(city as usize) {
                let (owner, list) = (owners[other as usize], &mut near[node as usize]);
                if owner == u32::MAX {
                    owners[other as usize] = node;
                    queue.push(other);
                } else if owner != node && list.iter().all(|&(known, _)| known != owner) {
                    list.push((owner, self.distance(node, owner)));
                }
            }
            done += 1;
        }
        near.iter_mut().for_each(|list| list.sort_by(|a, b| a.1.total_cmp(&b.1)));
        near
    }

    pub fn len(&self) -> usize {
        self.cities.len()
    }

    #[inline(always)]
    pub fn distance(&self, one: u32, other: u32) -> f32 {
        self.space.distance(self.cities[one as usize] as usize, self.cities[other as usize] as usize) as f32
    }

    /// The node at or before `city`, and the share of its link to the next that lies between them.
    pub fn place_of(&self, city: usize) -> (usize, f64) {
        (self.places[city].0 as usize, self.places[city].1.into())
    }

    /// By node: the two next to it in another tour. A city that is no node is `u32::MAX`.
    pub fn links_in(&self, other: &Tour) -> Vec<[u32; 2]> {
        let node_of =
            |city: usize| Some(self.places[city].0).filter(|&node| self.cities[node as usize] == city as u32);
        let mut links = vec![[u32::MAX; 2]; self.len()];
        for (from, to) in other.edges().filter_map(|(from, to)| node_of(from).zip(node_of(to))) {
            (links[from as usize][1], links[to as usize][0]) = (to, from);
        }
        links
    }

    /// The tour that visits the nodes in this order, which must keep the fixed links.
    pub fn tour(&self, nodes: &[u32]) -> Tour {
        let mut cities = vec![0];
        for pair in nodes.windows(2) {
            let (low, high) = (pair[0].min(pair[1]) as usize, pair[0].max(pair[1]) as usize);
            if low + 1 == high && self.onward[low].1 {
                let between =
                    &self.tour.cities()[self.positions[low] as usize + 1..self.positions[high] as usize];
                if pair[0] < pair[1] { cities.extend(between) } else { cities.extend(between.iter().rev()) }
            }
            cities.push(self.cities[pair[1] as usize]);
        }
        Tour::new(&cities).expect("exchanges keep the fixed links")
    }
}
