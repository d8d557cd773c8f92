//! Labelling: the dynamic programme over the visited cities and the last of them, pruned by a table's curves.
//!
//! A partial solution's true value, plus the rewards of any path through its visited cities, plus the curve of that path's state, bounds
//! all that it can become. `docs/proofs.md` proves this lemma. So a node keeps the least rewards and any one state, and its partial
//! solutions are compared by their true values alone.
//!
//! A node holds them [`one_by_one`], which is exact, or under a span, which is far smaller where a city has several items. Spans forget
//! the paths, so a [`listing`] then finds the tours.

use rayon::prelude::*;

use super::allowance::Allowance;
use super::arcs::Arcs;
use super::backward::Table;
use super::problem::{Dominance, Halt, Point};
use super::stranding::{Cities, Neighbours, contains, toggled};
use super::{listing, one_by_one};

pub use super::one_by_one::pack;
pub use super::stranding::MOST_CITIES;

/// It is given a solution's objectives, and its tour from home.
pub type Meet<'a> = &'a mut dyn FnMut(Point, &[u16]);

pub struct Labelling<'a> {
    pub table: &'a Table<'a>,
    pub dominance: Dominance,
    pub allowance: &'a Allowance,
    /// Lowered by the margin for rounding.
    pub floor: f64,
    arcs: Arcs,
    neighbours: Neighbours,
}

/// The partial solutions of a node. One is dropped only if another dominates it, or if its value plus a curve is below the floor.
pub trait Labels: Default + Send + Sync {
    /// What all nodes of one step, city and state need for choosing items.
    type Choices;

    fn is_empty(&self) -> bool;
    /// The work that one operation on these labels takes.
    fn work(&self) -> usize;
    /// The bytes that it takes, once it has freed what it does not need.
    fn bytes(&mut self) -> usize;
    fn merge(&mut self, other: &mut Self, labelling: &Labelling);
    fn choices(place: Place, labelling: &Labelling) -> Result<Self::Choices, Halt>;
    fn choose(
        &mut self,
        city: usize,
        choices: &mut Self::Choices,
        floor: f64,
        labelling: &Labelling,
    ) -> Result<(), Halt>;
    /// The labels after a leg, at whose end `rest` holds.
    fn drive(&self, leg: (usize, usize), rest: &[f32], floor: f64, labelling: &Labelling) -> Self;
}

#[derive(Clone, Copy)]
pub struct Place {
    pub step: usize,
    pub city: usize,
    pub state: usize,
}

pub struct Node<L> {
    /// The cities that it has not visited.
    pub left: Cities,
    pub city: usize,
    state: usize,
    rewards: f64,
    pub labels: L,
}

/// With what sorting and the allocator take.
pub fn bytes<L: Labels>(nodes: &mut [Node<L>]) -> usize {
    nodes.iter_mut().map(|node| 2 * size_of::<Node<L>>() + node.labels.bytes()).sum()
}

impl Table<'_> {
    /// For each solution that keeps to the arcs and reaches `floor`, it meets that one or one that dominates it.
    pub fn label(
        &self,
        floor: f64,
        dominance: Dominance,
        allowance: &Allowance,
        meet: Meet,
    ) -> Result<(), Halt> {
        let problem = self.walks.terms.problem;
        if self.ceiling < floor {
            return Ok(());
        } else if problem.city_count() > MOST_CITIES {
            return Err(Halt::Memory);
        }
        let (arcs, floor) = (self.sieve(floor)?, floor - self.margin(floor));
        let neighbours = Neighbours::new(&arcs, problem.city_count());
        let labelling = Labelling { table: self, dominance, allowance, floor, arcs, neighbours };
        // Below the best value, there are too many tours to list without dominance.
        if dominance != Dominance::Value
            || problem.items.iter().map(Vec::len).sum::<usize>() <= problem.city_count()
        {
            one_by_one::label(&labelling, meet)
        } else {
            listing::label(&labelling, meet)
        }
    }
}

impl Labelling<'_> {
    pub fn city_count(&self) -> usize {
        self.table.walks.states.len()
    }

    pub fn first_node<L>(&self, labels: L) -> Node<L> {
        let left = (1..self.city_count()).fold(Cities::default(), toggled);
        Node { left, city: 0, state: 0, rewards: self.table.rewards.at_start, labels }
    }

    /// Takes the nodes that arrive at a step. Gives them as they leave, and those that arrive at the next. The allowance is charged for both.
    pub fn step<L: Labels>(&self, step: usize, mut nodes: Vec<Node<L>>) -> Result<[Vec<Node<L>>; 2], Halt> {
        let arrived = if step > 0 { bytes(&mut nodes) } else { 0 };
        self.merge(step, &mut nodes);
        nodes.par_sort_by_key(|node| (node.city, node.state));
        let peers = nodes.par_chunk_by_mut(|a, b| (a.city, a.state) == (b.city, b.state));
        let next = peers.map(|peers| self.go_on(peers, step));
        let next = next.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        self.allowance.give_back(arrived);
        nodes.retain(|node| !node.labels.is_empty());
        Ok([nodes, next])
    }

    /// Makes one node of those that have visited the same cities and stand in the same one, unless they have stranded a city.
    fn merge<L: Labels>(&self, step: usize, nodes: &mut Vec<Node<L>>) {
        nodes.par_sort_by_key(|node| (node.left, node.city));
        let remembers = |node: &Node<L>| self.table.walks.states[node.city].remembered[node.state].len();
        nodes.par_chunk_by_mut(|a, b| (a.left, a.city) == (b.left, b.city)).for_each(|alike| {
            let [node, others @ ..] = alike else { return };
            if !self.neighbours.permit(step, node.city, node.left) {
                node.labels = L::default();
            }
            for other in others {
                let mut labels = std::mem::take(&mut other.labels);
                if !node.labels.is_empty() {
                    node.rewards = node.rewards.min(other.rewards);
                    node.state = if remembers(other) > remembers(node) { other.state } else { node.state };
                    node.labels.merge(&mut labels, self);
                }
            }
        });
        nodes.retain(|node| !node.labels.is_empty());
    }

    /// Chooses the items for nodes of one city and state, and gives the nodes that they lead to.
    fn go_on<L: Labels>(&self, peers: &mut [Node<L>], step: usize) -> Result<Vec<Node<L>>, Halt> {
        let (Table { walks, rewards, .. }, city, state) = (self.table, peers[0].city, peers[0].state);
        let (mut choices, mut next) = (L::choices(Place { step, city, state }, self)?, Vec::new());
        for (rank, node) in peers.iter_mut().enumerate() {
            if rank % 64 == 0 {
                walks.terms.go_on()?;
            }
            node.labels.choose(city, &mut choices, self.floor - node.rewards, self)?;
            let (known, mut work) =
                (next.len(), 2 * node.labels.work() * walks.terms.problem.items[city].len());
            for to in self.arcs.from(step, city).filter(|&to| to == 0 || contains(&node.left, to)) {
                let state = walks.states[city].next(state, to).expect("it remembers only visited cities");
                let (rewards, rest) =
                    (node.rewards + rewards.legs[city][to], self.table.curve(step + 1, to, state));
                let labels = node.labels.drive((city, to), rest, self.floor - rewards, self);
                work += node.labels.work();
                if !labels.is_empty() {
                    next.push(Node { left: toggled(node.left, to), city: to, state, rewards, labels });
                }
            }
            if next.len() == known {
                node.labels = L::default();
            }
            let kept = if node.labels.is_empty() { 0 } else { bytes(std::slice::from_mut(node)) };
            self.allowance.spend(work, kept + bytes(&mut next[known..]))?;
        }
        Ok(next)
    }

    /// The curve on leaving a place.
    pub fn leaving(&self, Place { step, city, state }: Place) -> Vec<f64> {
        let mut curve = Vec::new();
        self.table.add_legs(
            &mut curve,
            (city, state),
            self.arcs.from(step, city),
            &self.table.curves[step + 1],
        );
        curve
    }
}
