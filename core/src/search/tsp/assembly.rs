//! Edge assembly crossover (Nagata and Kobayashi, 2013).
//!
//! The edges that two parents do not share form closed walks that alternate between them. A child is the first
//! parent with one such walk switched over, which may cut it into loops, and the loops joined by the cheapest
//! exchanges. The work depends on the size of the change, not of the cycle.

use rand::RngExt;

use crate::search::Random;
use crate::search::graph::Graph;

/// A large loop is searched for a join only this far from where it was cut.
const JOIN_REACH: usize = 20;
const NONE: u32 = u32::MAX;

pub(super) type Edge = (u32, u32);

/// A cycle in the three forms that crossover reads.
#[derive(Clone, Debug)]
pub(super) struct Parent {
    pub order: Vec<u32>,
    positions: Vec<u32>,
    pub links: Vec<[u32; 2]>,
    pub length: f64,
}

impl Parent {
    pub fn new(graph: &Graph, order: Vec<u32>) -> Self {
        let mut links = vec![[0; 2]; order.len()];
        for (&city, &next) in order.iter().zip(order.iter().cycle().skip(1)) {
            links[city as usize][1] = next;
            links[next as usize][0] = city;
        }
        let mut parent =
            Self { length: graph.cycle_length(&order), positions: vec![0; order.len()], order, links };
        parent.index();
        parent
    }

    fn index(&mut self) {
        self.order.iter().zip(0..).for_each(|(&city, position)| self.positions[city as usize] = position);
    }

    pub fn adopt(&mut self, child: &Child) {
        self.order = self.order_of(child);
        self.index();
        relink(&mut self.links, &child.removed, &child.added);
        self.length -= child.gain;
    }

    pub fn order_of(&self, child: &Child) -> Vec<u32> {
        let mut order = Vec::with_capacity(self.order.len());
        let cut = Cut::new(self, &child.removed, &child.added);
        for &(stretch, reversed) in &cut.loops[0] {
            let start = order.len();
            cut.parts(stretch, self).iter().for_each(|part| order.extend_from_slice(part));
            if reversed {
                order[start..].reverse();
            }
        }
        order
    }
}

fn relink(links: &mut [[u32; 2]], removed: &[Edge], added: &[Edge]) {
    let mut replace = |city: u32, old: u32, new: u32| {
        let pair = &mut links[city as usize];
        pair[usize::from(pair[0] != old)] = new;
    };
    for &(a, b) in removed {
        replace(a, b, NONE);
        replace(b, a, NONE);
    }
    for &(a, b) in added {
        replace(a, NONE, b);
        replace(b, NONE, a);
    }
}

/// How a child differs from its first parent. Each edge has its lower city first.
#[derive(Clone, Debug, Default)]
pub(super) struct Child {
    pub removed: Vec<Edge>,
    pub added: Vec<Edge>,
    /// The length saved.
    pub gain: f64,
}

impl Child {
    fn change(&mut self, graph: &Graph, (a, b): Edge, adding: bool) {
        let edge = (a.min(b), a.max(b));
        let (list, opposite) =
            if adding { (&mut self.added, &mut self.removed) } else { (&mut self.removed, &mut self.added) };
        match opposite.iter().position(|&other| other == edge) {
            Some(index) => _ = opposite.swap_remove(index),
            None => list.push(edge),
        }
        self.gain += if adding { -graph.distance(a, b) } else { graph.distance(a, b) };
    }
}

/// A parent cut at some edges and tied together by others.
struct Cut {
    /// Stretch `s` ends at position `ends[s]`, and starts after the end of the one before. Stretch 0 wraps round.
    ends: Vec<u32>,
    /// Each loop's stretches, and whether they are reversed.
    loops: Vec<Vec<(usize, bool)>>,
}

impl Cut {
    fn new(parent: &Parent, removed: &[Edge], added: &[Edge]) -> Self {
        let count = parent.order.len() as u32;
        let end_of = |&(a, b): &Edge| {
            let (a, b) = (parent.positions[a as usize], parent.positions[b as usize]);
            if a.abs_diff(b) == 1 { a.min(b) } else { count - 1 }
        };
        let mut cut = Self { ends: removed.iter().map(end_of).collect(), loops: Vec::new() };
        cut.ends.sort_unstable();

        // Port 2s is the start of stretch s, and port 2s + 1 its end.
        let mut tied_to = vec![usize::MAX; 2 * cut.ends.len()];
        for &(a, b) in added {
            let [a, b] = [a, b].map(|city| {
                let position = parent.positions[city as usize];
                let stretch = cut.stretch_at(position);
                2 * stretch
                    + usize::from(position == cut.ends[stretch] && tied_to[2 * stretch + 1] == usize::MAX)
            });
            (tied_to[a], tied_to[b]) = (b, a);
        }
        let mut visited = vec![false; cut.ends.len()];
        for first in 0..cut.ends.len() {
            let (mut stretches, mut port) = (Vec::new(), 2 * first);
            while !std::mem::replace(&mut visited[port / 2], true) {
                stretches.push((port / 2, port % 2 == 1));
                port = tied_to[port ^ 1];
            }
            cut.loops.extend((!stretches.is_empty()).then_some(stretches));
        }
        cut
    }

    #[inline(always)]
    fn stretch_at(&self, position: u32) -> usize {
        let stretch = self.ends.partition_point(|&end| end < position);
        if stretch == self.ends.len() { 0 } else { stretch }
    }

    fn parts<'a>(&self, stretch: usize, parent: &'a Parent) -> [&'a [u32]; 2] {
        let end = self.ends[stretch] as usize;
        match stretch.checked_sub(1) {
            Some(before) => [&parent.order[self.ends[before] as usize + 1..=end], &[]],
            None => [&parent.order[self.ends[self.ends.len() - 1] as usize + 1..], &parent.order[..=end]],
        }
    }
}

/// The children of two parents, one alternating walk after another.
pub(super) struct Offspring<'a> {
    graph: &'a Graph,
    parent: &'a Parent,
    /// The cities where the parents differ, in rising order.
    differing: Vec<u32>,
    /// By city: its index among them.
    indices: Vec<u32>,
    /// For each of them, its unused edges in the first parent only, and in the second only.
    unused: Vec<[[u32; 2]; 2]>,
    /// The walk in progress, as indices into `differing`. It leaves even places by an edge of the first parent.
    path: Vec<usize>,
    /// For each of them, the last even and the last odd place that it had on the path. The path may since have been cut back.
    places: Vec<[usize; 2]>,
    links: Vec<[u32; 2]>,
}

impl<'a> Offspring<'a> {
    pub fn new(graph: &'a Graph, parent: &'a Parent, donor: &Parent) -> Self {
        let (mut differing, mut indices, mut unused) = (Vec::new(), vec![0; parent.links.len()], Vec::new());
        for ((ours, theirs), city) in parent.links.iter().zip(&donor.links).zip(0..) {
            // Minimum and xor tell two pairs apart in either order without a branch that is hard to predict.
            if (ours[0].min(ours[1]), ours[0] ^ ours[1]) != (theirs[0].min(theirs[1]), theirs[0] ^ theirs[1])
            {
                let only = |of: &[u32; 2], not: &[u32; 2]| {
                    of.map(|other| if not.contains(&other) { NONE } else { other })
                };
                indices[city as usize] = differing.len() as u32;
                differing.push(city);
                unused.push([only(ours, theirs), only(theirs, ours)]);
            }
        }
        let places = vec![[usize::MAX; 2]; differing.len()];
        Self {
            graph,
            parent,
            differing,
            indices,
            unused,
            path: Vec::new(),
            places,
            links: parent.links.clone(),
        }
    }

    /// The next closed alternating walk, as a change that may leave several loops.
    pub fn next_walk(&mut self, rng: &mut Random) -> Option<Child> {
        loop {
            if self.path.len() <= 1 {
                let count = self.differing.len();
                let start = rng.random_range(0..count.max(1));
                self.path =
                    vec![(start..count).chain(0..start).find(|&index| self.unused[index][0] != [NONE; 2])?];
                self.places[self.path[0]][0] = 0;
            }
            let (from, side) = (self.path[self.path.len() - 1], (self.path.len() - 1) % 2);
            let options = &mut self.unused[from][side];
            let choice = if options.contains(&NONE) { options[0] == NONE } else { rng.random() };
            let city = std::mem::replace(&mut options[usize::from(choice)], NONE);
            let to = self.indices[city as usize] as usize;
            let back = &mut self.unused[to][side];
            back[usize::from(back[0] != self.differing[from])] = NONE;

            let last_place = &mut self.places[to][1 - side];
            let closing = Some(*last_place).filter(|&place| self.path.get(place) == Some(&to));
            *last_place = closing.unwrap_or(self.path.len());
            self.path.push(to);
            if let Some(start) = closing {
                let mut walk = Child::default();
                for place in start..self.path.len() - 1 {
                    let (a, b) = (self.differing[self.path[place]], self.differing[self.path[place + 1]]);
                    let length = self.graph.distance(a, b);
                    let (edges, gain) =
                        if place % 2 == 0 { (&mut walk.removed, length) } else { (&mut walk.added, -length) };
                    edges.push((a.min(b), a.max(b)));
                    walk.gain += gain;
                }
                self.path.truncate(start + 1);
                return Some(walk);
            }
        }
    }

    /// Joins a walk's loops into one cycle, the smallest loop first. `None` if that fails, undoes the walk, or
    /// brings the gain down to `least_gain`.
    pub fn complete(&mut self, mut child: Child, least_gain: f64) -> Option<Child> {
        let cut = Cut::new(self.parent, &child.removed, &child.added);
        let (mut loop_of, mut sizes) = (vec![0; cut.ends.len()], vec![0; cut.loops.len()]);
        for (index, stretches) in cut.loops.iter().enumerate() {
            for &(stretch, _) in stretches {
                loop_of[stretch] = index;
                sizes[index] += cut.parts(stretch, self.parent).iter().map(|part| part.len()).sum::<usize>();
            }
        }
        relink(&mut self.links, &child.removed, &child.added);
        let joined = (1..cut.loops.len()).try_for_each(|_| {
            let smallest =
                (0..sizes.len()).filter(|&index| sizes[index] > 0).min_by_key(|&index| sizes[index])?;
            let [a, a_next, b, b_next] =
                self.cheapest_join(&cut, &loop_of, smallest, child.gain - least_gain)?;
            let (removed, added) = ([(a, a_next), (b, b_next)], [(a, b), (a_next, b_next)]);
            relink(&mut self.links, &removed, &added);
            removed.into_iter().for_each(|edge| child.change(self.graph, edge, false));
            added.into_iter().for_each(|edge| child.change(self.graph, edge, true));
            let host = loop_of[cut.stretch_at(self.parent.positions[b as usize])];
            loop_of.iter_mut().filter(|index| **index == smallest).for_each(|index| *index = host);
            sizes[host] += std::mem::take(&mut sizes[smallest]);
            Some(())
        });
        relink(&mut self.links, &child.added, &child.removed);
        (joined.is_some() && child.gain > least_gain && !child.added.is_empty()).then_some(child)
    }

    /// The exchange of two edges, cheaper than `limit`, that ties loop `inner` to another at the least cost.
    fn cheapest_join(&self, cut: &Cut, loop_of: &[usize], inner: usize, mut limit: f64) -> Option<[u32; 4]> {
        let (graph, mut best) = (self.graph, None);
        let stretches = (0..loop_of.len()).filter(|&stretch| loop_of[stretch] == inner);
        for part in stretches.flat_map(|stretch| cut.parts(stretch, self.parent)) {
            let (head, rest) = part.split_at(part.len().min(JOIN_REACH));
            for &a in head.iter().chain(&rest[rest.len().saturating_sub(JOIN_REACH)..]) {
                let ours = self.links[a as usize].map(|a_next| (a_next, graph.distance(a, a_next)));
                let longest = ours[0].1.max(ours[1].1);
                for &b in graph.near(a) {
                    if loop_of[cut.stretch_at(self.parent.positions[b as usize])] == inner {
                        continue;
                    }
                    let bridge = graph.distance(a, b);
                    // Neighbours come nearest first, and a long bridge is seldom made up for by the other one.
                    if bridge - longest >= limit.max(0.0) {
                        break;
                    }
                    for b_next in self.links[b as usize] {
                        let partial = bridge - graph.distance(b, b_next);
                        for (a_next, length) in ours {
                            let cost = partial - length + graph.distance(a_next, b_next);
                            if cost < limit {
                                (limit, best) = (cost, Some([a, a_next, b, b_next]));
                            }
                        }
                    }
                }
            }
        }
        best
    }
}
