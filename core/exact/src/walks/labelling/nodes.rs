//! The nodes of one step, and how they lead to those of the next.

use bittp_core::problem::{Item, Tour};
use rayon::prelude::*;

use super::allowance::Allowance;
use crate::labels::WORKING_COPIES;
use crate::pass::{Dominance, Halt};
use crate::walks::certificate::{Certificate, Walks};
use crate::walks::grid::{Grid, Mover, add_item};
use crate::walks::multipliers::Rewards;

pub type Visited = [u64; 4];
pub const MOST_CITIES: usize = 8 * size_of::<Visited>();

/// A node with more is checked against time and memory after each item.
const WORK_WORTH_A_LOOK: usize = 50_000;

/// It is given a tour, and answers with the floor from then on.
pub type MeetTour<'a> = &'a mut dyn FnMut(&Tour) -> Result<f64, Halt>;

pub struct Labelling<'a> {
    pub walks: Walks<'a>,
    pub rewards: &'a Rewards,
    pub grid: &'a Grid,
    pub certificate: &'a Certificate,
    pub dominance: Dominance,
    pub allowance: Allowance,
}

/// An item, with the curve that holds after its choice.
pub struct Choice<'a> {
    pub item: &'a Item,
    pub after: Vec<f64>,
    pub trends: Vec<f64>,
}

/// The partial solutions of a node. One is dropped only if another dominates it, or if its value plus a curve is below the floor.
pub trait Labels: Default + Send + Sync {
    fn is_empty(&self) -> bool;
    /// The work that one operation on these labels takes.
    fn work(&self) -> usize;
    /// The bytes that it takes, once it has freed what it does not need.
    fn bytes(&mut self) -> usize;
    fn merge(&mut self, other: &mut Self, labelling: &Labelling);
    fn decide(&mut self, choice: &Choice, floor: f64, labelling: &Labelling, mover: &mut Mover);
    /// The labels after a leg, at whose end `rest` holds.
    fn drive(&self, leg: (usize, usize), rest: &[f32], floor: f64, labelling: &Labelling) -> Self;
}

pub struct Node<L> {
    pub visited: Visited,
    pub city: usize,
    pub state: usize,
    pub rewards: f64,
    pub labels: L,
}

/// With what sorting and the allocator take.
pub fn bytes<L: Labels>(nodes: &mut [Node<L>]) -> usize {
    nodes.iter_mut().map(|node| 2 * size_of::<Node<L>>() + node.labels.bytes()).sum()
}

pub fn toggled(mut visited: Visited, city: usize) -> Visited {
    visited[city / 64] ^= 1 << (city % 64);
    visited
}

impl Labelling<'_> {
    pub fn first_node<L>(&self, labels: L) -> Node<L> {
        Node {
            visited: toggled(Visited::default(), 0),
            city: 0,
            state: 0,
            rewards: self.rewards.at_start,
            labels,
        }
    }

    /// Takes the nodes that arrive at a step. Gives them as they leave, and those that arrive at the next. The allowance is charged for both.
    pub fn step<L: Labels>(
        &self,
        step: usize,
        mut nodes: Vec<Node<L>>,
        floor: f64,
    ) -> Result<[Vec<Node<L>>; 2], Halt> {
        let arrived = if step > 0 { bytes(&mut nodes) } else { 0 };
        self.merge(&mut nodes);
        nodes.par_sort_by_key(|node| (node.city, node.state));
        let peers = nodes.par_chunk_by_mut(|a, b| (a.city, a.state) == (b.city, b.state));
        let next = peers.map(|peers| self.go_on(peers, step, floor - self.certificate.rounding));
        let next = next.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        self.allowance.give_back(arrived);
        nodes.retain(|node| !node.labels.is_empty());
        Ok([nodes, next])
    }

    /// Makes one node of those that have visited the same cities and stand in the same one.
    fn merge<L: Labels>(&self, nodes: &mut Vec<Node<L>>) {
        nodes.par_sort_by_key(|node| (node.visited, node.city));
        let are_alike = |a: &Node<L>, b: &Node<L>| (a.visited, a.city) == (b.visited, b.city);
        let remembers = |node: &Node<L>| self.walks.states[node.city].remembered[node.state].len();
        nodes.par_chunk_by_mut(are_alike).for_each(|alike| {
            let [node, others @ ..] = alike else { return };
            for other in others {
                node.rewards = node.rewards.min(other.rewards);
                node.state = if remembers(other) > remembers(node) { other.state } else { node.state };
                node.labels.merge(&mut other.labels, self);
            }
        });
        nodes.dedup_by(|other, node| are_alike(other, node));
    }

    /// Decides the items for nodes of one city and state, and gives the nodes that they lead to.
    fn go_on<L: Labels>(&self, peers: &mut [Node<L>], step: usize, floor: f64) -> Result<Vec<Node<L>>, Halt> {
        let (city, state, mut mover, mut next) =
            (peers[0].city, peers[0].state, Mover::default(), Vec::new());
        let (choices, onward) = (self.choices(step, city, state)?, self.certificate.onward(step));
        for node in peers {
            self.walks.setting.go_on()?;
            for (rank, choice) in choices.iter().rev().enumerate() {
                self.walks.setting.go_on_at(rank)?;
                node.labels.decide(choice, floor - node.rewards, self, &mut mover);
                self.allowance.spend(2 * node.labels.work(), 0)?;
                if node.labels.work() > WORK_WORTH_A_LOOK {
                    self.walks.setting.go_on()?;
                    self.allowance.could_hold(WORKING_COPIES * node.labels.bytes())?;
                }
            }
            let (known, work) = (next.len(), node.labels.work() * (onward.len().saturating_sub(step)) / 2);
            let unvisited = (1..onward.len()).filter(|to| node.visited[to / 64] >> (to % 64) & 1 == 0);
            for to in unvisited.filter(|_| !node.labels.is_empty()) {
                let state =
                    self.walks.states[city].next(state, to).expect("it remembers only visited cities");
                let (rewards, rest) =
                    (node.rewards + self.rewards.legs[city][to], &onward[to].arriving[state]);
                let labels = node.labels.drive((city, to), rest, floor - rewards, self);
                if !labels.is_empty() {
                    next.push(Node { visited: toggled(node.visited, to), city: to, state, rewards, labels });
                }
            }
            if next.len() == known && !onward.is_empty() {
                node.labels = L::default();
            }
            let kept = if node.labels.is_empty() { 0 } else { bytes(std::slice::from_mut(node)) };
            self.allowance.spend(work, kept + bytes(&mut next[known..]))?;
        }
        Ok(next)
    }

    /// The last choice first.
    fn choices(&self, step: usize, city: usize, state: usize) -> Result<Vec<Choice<'_>>, Halt> {
        let mut curve = self.certificate.table[step][city].plain.iter().map(|&value| value.into()).collect();
        self.walks.add_special_legs(
            &mut curve,
            (city, state),
            self.certificate.onward(step),
            self.rewards,
            self.grid,
        );
        let (mut choices, mut mover) = (Vec::<Choice>::new(), Mover::default());
        for item in self.walks.setting.items_in(city) {
            self.walks.setting.go_on_at(choices.len())?;
            if let Some(later) = choices.last() {
                add_item(&mut curve, self.walks.weighted(later.item), &later.trends, self.grid, &mut mover);
            }
            choices.push(Choice { item, after: curve.clone(), trends: self.grid.trends(&curve) });
        }
        Ok(choices)
    }
}
