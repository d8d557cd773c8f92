//! Lin-Kernighan search with 3-opt steps, and double-bridge kicks.
//!
//! Cities are named as in Lin and Kernighan (1973): the edges t1–t2, t3–t4 and t5–t6 are removed, t2–t3 and t4–t5
//! are added, and t6–t1 closes the cycle or is removed again by the next step.

use std::collections::VecDeque;
use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::cycle::Cycle;
use crate::search::Random;
use crate::search::graph::{Graph, Lists};

/// How hard a search tries.
#[derive(Clone, Copy)]
pub(crate) struct Depth {
    /// The most steps in a chain.
    steps: usize,
    /// A kick's cities lie some random steps apart: between the first number and that times the second.
    kick_walk: (f64, f64),
}

/// For a cycle that is one of many.
pub(crate) const SHALLOW: Depth = Depth { steps: 6, kick_walk: (12.0, 1.0) };
/// The depth and the random walk of the chained Lin-Kernighan search in Concorde (Applegate, Cook and Rohe, 2003).
pub(crate) const CHAINED: Depth = Depth { steps: 25, kick_walk: (50.0, 1.0) };
/// For one that gets all the time. Long chains mend grids, and wide kicks the order of clusters.
pub(super) const DEEP: Depth = Depth { steps: 50, kick_walk: (6.0, 16.0) };
const CITIES_BETWEEN_POLLS: usize = 256;

/// How a step reconnects the cycle.
#[derive(Clone, Copy)]
enum Shape {
    TwoOpt,
    TwoTwoOpts,
    SwapStretches,
    ReverseStretches,
}

#[derive(Clone, Copy)]
struct OpenMove {
    shape: Shape,
    t: [u32; 6],
    /// Removed less added length, before closing.
    open_gain: f64,
}

/// A graph with the length to each neighbour. It is made once for many searches.
pub(super) struct Candidates<'a> {
    pub graph: &'a Graph,
    near: Lists<(u32, f64)>,
}

impl<'a> Candidates<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, near: graph.neighbours.map(|city, &other| (other, graph.distance(city as u32, other))) }
    }
}

pub(super) struct LinKernighan<'a> {
    graph: &'a Graph,
    near: &'a Lists<(u32, f64)>,
    depth: Depth,
    cycle: Cycle,
    /// The cities that are worth a look, and whether each is among them.
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// The exchanges since the last state worth going back to.
    journal: Vec<[u32; 4]>,
    /// The edges that this chain has added and may not remove, and whether each city is on one.
    added: Vec<(u32, u32)>,
    on_added: Vec<bool>,
}

impl<'a> LinKernighan<'a> {
    /// A local optimum near `order`, kicked and repaired `kicks` times.
    pub fn improve(
        candidates: &'a Candidates,
        order: Vec<u32>,
        (depth, kicks): (Depth, usize),
        rng: &mut Random,
        stop: &dyn Fn() -> bool,
    ) -> Vec<u32> {
        let mut search = Self::new(candidates, order.clone(), depth);
        search.settle(order, stop);
        search.shake(0..candidates.graph.len(), kicks, rng, stop);
        search.order()
    }

    pub fn new(candidates: &'a Candidates, order: Vec<u32>, depth: Depth) -> Self {
        Self {
            graph: candidates.graph,
            near: &candidates.near,
            depth,
            queue: VecDeque::new(),
            queued: vec![false; order.len()],
            journal: Vec::new(),
            added: Vec::new(),
            on_added: vec![false; order.len()],
            cycle: Cycle::new(order),
        }
    }

    pub fn order(&self) -> Vec<u32> {
        self.cycle.order()
    }

    /// Looks for gains from each of `cities`, and from wherever those lead.
    pub fn settle(&mut self, cities: impl IntoIterator<Item = u32>, stop: &dyn Fn() -> bool) {
        self.queue.extend(cities.into_iter().filter(|_| self.graph.len() >= 4));
        self.queue.iter().for_each(|&city| self.queued[city as usize] = true);
        while !self.queue.is_empty() && !stop() {
            self.descend(CITIES_BETWEEN_POLLS);
            self.journal.clear();
        }
    }

    /// Kicks around cities in `centres`, which may wrap round, and keeps what the repair makes no longer.
    pub fn shake(&mut self, centres: Range<usize>, kicks: usize, rng: &mut Random, stop: &dyn Fn() -> bool) {
        let count = self.graph.len();
        for _ in (0..kicks).take_while(|kick| count >= 4 && (kick % 4 != 0 || !stop())) {
            let loss = self.kick((rng.random_range(centres.clone()) % count) as u32, rng);
            if self.descend(usize::MAX) < loss {
                self.undo_to(0);
            }
            self.journal.clear();
        }
    }

    /// Works through up to `most` queued cities, and gives the length saved.
    fn descend(&mut self, most: usize) -> f64 {
        let mut saved = 0.0;
        for _ in 0..most {
            let Some(t1) = self.queue.pop_front() else { break };
            self.queued[t1 as usize] = false;
            saved += self.chain(t1, true).or_else(|| self.chain(t1, false)).unwrap_or(0.0);
        }
        saved
    }

    /// Takes the most promising step again and again until closing the cycle gains, or else takes them all back.
    fn chain(&mut self, t1: u32, forward: bool) -> Option<f64> {
        let (mark, mut t2) = (self.journal.len(), self.cycle.step(t1, forward));
        let mut open_gain = self.graph.distance(t1, t2);
        for (a, b) in self.added.drain(..) {
            (self.on_added[a as usize], self.on_added[b as usize]) = (false, false);
        }
        for steps_left in (0..self.depth.steps).rev() {
            let Some(step) = self.best_step(t1, t2, open_gain) else { break };
            (t2, open_gain) = (step.t[5], step.open_gain);
            let gain = open_gain - self.graph.distance(t2, t1);
            // The next step must add an edge at t2 that is shorter than the open gain.
            let hopeless = steps_left == 0
                || self.near.of(t2 as usize).first().is_none_or(|&(_, length)| length >= open_gain);
            if gain <= 0.0 && hopeless {
                break;
            }
            self.take(step);
            if gain > 0.0 {
                self.wake_since(mark);
                return Some(gain);
            }
        }
        self.undo_to(mark);
        None
    }

    /// The first step that gains when closed, or else the one with the largest open gain.
    fn best_step(&self, t1: u32, t2: u32, open_gain: f64) -> Option<OpenMove> {
        let (graph, cycle) = (self.graph, &self.cycle);
        let forward = cycle.step(t1, true) == t2;
        let was_added = |a: u32, b: u32| {
            self.on_added[a as usize]
                && self.on_added[b as usize]
                && self.added.iter().any(|&edge| edge == (a, b) || edge == (b, a))
        };
        let mut best: Option<OpenMove> = None;
        let after_t2 = cycle.step(t2, forward);
        for &(t3, length) in self.near.of(t2 as usize) {
            let g1 = open_gain - length;
            if g1 <= 0.0 {
                break;
            } else if t3 == t1 || t3 == after_t2 {
                continue;
            }
            for closes in [true, false] {
                let t4 = cycle.step(t3, forward != closes);
                let g2 = g1 + graph.distance(t3, t4);
                if closes && g2 > graph.distance(t4, t1) {
                    return Some(OpenMove {
                        shape: Shape::TwoOpt,
                        t: [t1, t2, t3, t4, t3, t4],
                        open_gain: g2,
                    });
                } else if was_added(t3, t4) {
                    continue;
                }
                let beyond_t4 = cycle.step(t4, forward != closes);
                for &(t5, length) in self.near.of(t4 as usize) {
                    let g3 = g2 - length;
                    if g3 <= 0.0 {
                        break;
                    } else if t5 == t3 || t5 == beyond_t4 || t5 == t1 {
                        continue;
                    }
                    let inside = cycle.between(t2, t5, t3, forward);
                    let shapes: &[(Shape, bool)] = match (closes, inside) {
                        (true, true) => &[(Shape::TwoTwoOpts, true)],
                        (true, false) => &[(Shape::TwoTwoOpts, false)],
                        (false, true) if t5 == t2 => &[(Shape::SwapStretches, true)],
                        (false, true) => &[(Shape::SwapStretches, true), (Shape::ReverseStretches, false)],
                        (false, false) => &[],
                    };
                    for &(shape, onward) in shapes {
                        let t6 = cycle.step(t5, forward == onward);
                        let step = OpenMove {
                            shape,
                            t: [t1, t2, t3, t4, t5, t6],
                            open_gain: g3 + graph.distance(t5, t6),
                        };
                        if step.open_gain > graph.distance(t6, t1) {
                            return Some(step);
                        } else if best.is_none_or(|best| step.open_gain > best.open_gain)
                            && !was_added(t5, t6)
                        {
                            best = Some(step);
                        }
                    }
                }
            }
        }
        best
    }

    fn take(&mut self, OpenMove { shape, t: [t1, t2, t3, t4, t5, t6], .. }: OpenMove) {
        let exchanges: &[[u32; 4]] = match shape {
            Shape::TwoOpt => &[[t1, t2, t4, t3]],
            Shape::TwoTwoOpts => &[[t1, t2, t4, t3], [t1, t4, t6, t5]],
            Shape::SwapStretches => &[[t1, t2, t3, t4], [t1, t3, t6, t5], [t3, t5, t2, t4]],
            Shape::ReverseStretches => &[[t1, t2, t6, t5], [t2, t5, t3, t4]],
        };
        self.exchange_all(exchanges);
        self.added.extend([(t2, t3), (t4, t5)]);
        [t2, t3, t4, t5].into_iter().for_each(|city| self.on_added[city as usize] = true);
    }

    /// A double bridge between four cities near one another. Gives the length added.
    fn kick(&mut self, centre: u32, rng: &mut Random) -> f64 {
        let (least, span) = self.depth.kick_walk;
        let steps = (least * span.powf(rng.random())) as usize;
        let mut walk =
            || (0..steps).fold(centre, |city, _| *self.graph.near(city).choose(rng).unwrap_or(&city));
        let mut cuts = [centre, walk(), walk(), walk()];
        cuts.sort_by_key(|&city| self.cycle.rank(city));
        if cuts.windows(2).any(|pair| pair[0] == pair[1]) {
            return 0.0;
        }
        let ([a, b, c, d], [a2, b2, c2, d2]) = (cuts, cuts.map(|city| self.cycle.step(city, true)));
        self.exchange_all(&[[a, a2, d, d2], [a, d, c2, c], [d, c, b2, b], [c, b, a2, d2]]);
        self.wake_since(0);
        let total = |edges: [(u32, u32); 4]| {
            edges.iter().map(|&(from, to)| self.graph.distance(from, to)).sum::<f64>()
        };
        total([(a, c2), (d, b2), (c, a2), (b, d2)]) - total([(a, a2), (b, b2), (c, c2), (d, d2)])
    }

    fn exchange_all(&mut self, exchanges: &[[u32; 4]]) {
        exchanges.iter().for_each(|&exchange| self.cycle.exchange(exchange));
        self.journal.extend(exchanges);
    }

    fn wake_since(&mut self, mark: usize) {
        for &city in self.journal[mark..].as_flattened() {
            if !std::mem::replace(&mut self.queued[city as usize], true) {
                self.queue.push_back(city);
            }
        }
    }

    fn undo_to(&mut self, mark: usize) {
        self.journal.drain(mark..).rev().for_each(|[a, b, c, d]| self.cycle.exchange([a, c, b, d]));
    }
}
