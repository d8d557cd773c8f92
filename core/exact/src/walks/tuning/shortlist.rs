//! The walks along a few promising arcs. The best of them is found many times faster than the best of all.

use std::collections::HashMap;
use std::ops::Range;

use bittp_core::search::Random;
use rand::RngExt;

use super::sketch::{Block, Leg, Sketch, add_picks, read};
use super::survey::Arc;
use crate::walks::certificate::Walks;
use crate::walks::multipliers::Rewards;

struct Node {
    city: usize,
    /// Places in the list of successors. It is empty at the last step.
    next: Range<usize>,
}

pub struct Shortlist {
    /// By falling step, so that home is the last.
    nodes: Vec<Node>,
    /// Each a node and its city.
    successors: Vec<(usize, usize)>,
    /// By node: the curve on arriving, at the last prices.
    arriving: Vec<Block>,
}

impl Shortlist {
    /// `arcs` are by step, and sorted. Those that lead nowhere are left out.
    pub fn new(walks: &Walks, arcs: &[Vec<Arc>]) -> Self {
        let (mut nodes, mut successors) = (Vec::new(), Vec::new());
        let mut onward: HashMap<(usize, usize), usize> = HashMap::new();
        for (step, arcs) in arcs.iter().enumerate().rev() {
            let mut here = HashMap::new();
            for alike in arcs.chunk_by(|a, b| (a.city, a.state) == (b.city, b.state)) {
                let (city, state, first) =
                    (usize::from(alike[0].city), alike[0].state as usize, successors.len());
                for to in alike.iter().map(|arc| arc.to.into()) {
                    let Some(next) = walks.states[city].next(state, to) else { continue };
                    if step + 2 == walks.states.len() {
                        onward.entry((to, next)).or_insert_with(|| {
                            nodes.push(Node { city: to, next: 0..0 });
                            nodes.len() - 1
                        });
                    }
                    successors.extend(onward.get(&(to, next)).map(|&node| (node, to)));
                }
                if successors.len() > first {
                    here.insert((city, state), nodes.len());
                    nodes.push(Node { city, next: first..successors.len() });
                }
            }
            onward = here;
        }
        if onward.is_empty() {
            nodes.clear();
        }
        Self { nodes, successors, arriving: Vec::new() }
    }

    pub fn price(&mut self, rewards: &Rewards, sketch: &Sketch) {
        let (mut arriving, mut spare) = (std::mem::take(&mut self.arriving), Vec::new());
        arriving.resize(self.nodes.len() * sketch.blocks(), Block::NO_WAY);
        for (at, node) in self.nodes.iter().enumerate() {
            let (done, rest) = arriving.split_at_mut(at * sketch.blocks());
            self.leave(node, &mut rest[..sketch.blocks()], done, rewards, sketch);
            add_picks(&mut rest[..sketch.blocks()], &sketch.picks[node.city], &mut spare);
        }
        self.arriving = arriving;
    }

    /// The best walk at the last prices, if each arc's value is blurred by up to `noise`.
    pub fn trace(
        &self,
        rewards: &Rewards,
        sketch: &Sketch,
        noise: f32,
        rng: &mut Random,
    ) -> Option<Vec<u16>> {
        let (mut node, mut room, mut cities) = (self.nodes.last()?, sketch.room, Vec::new());
        let mut leaving = vec![Block::NO_WAY; sketch.blocks()];
        loop {
            cities.push(node.city as u16);
            self.leave(node, &mut leaving, &self.arriving, rewards, sketch);
            room -= sketch.best_pick(node.city, room, &leaving).weight;
            let pace = read(&sketch.paces, room);
            let hopes = self.successors[node.next.clone()].iter().map(|&next| {
                let Leg { onward, reward, cost } = leg(node, next, &self.arriving, rewards, sketch);
                (reward - cost * pace + read(onward, room) + noise * rng.random::<f32>(), next.0)
            });
            match hopes.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, best)) => node = &self.nodes[best],
                None => return Some(cities),
            }
        }
    }

    /// Makes `curve` the one on leaving `node`.
    #[inline]
    fn leave(
        &self,
        node: &Node,
        curve: &mut [Block],
        arriving: &[Block],
        rewards: &Rewards,
        sketch: &Sketch,
    ) {
        curve.fill(Block::NO_WAY);
        if node.next.is_empty() {
            sketch.add_legs(curve, &[leg(node, (0, 0), &vec![Block::HOME; curve.len()], rewards, sketch)]);
        }
        for &next in &self.successors[node.next.clone()] {
            sketch.add_legs(curve, &[leg(node, next, arriving, rewards, sketch)]);
        }
    }
}

#[inline]
fn leg<'a>(
    from: &Node,
    (node, to): (usize, usize),
    arriving: &'a [Block],
    rewards: &Rewards,
    sketch: &Sketch,
) -> Leg<'a> {
    let onward = &arriving[node * sketch.blocks()..][..sketch.blocks()];
    Leg { onward, reward: rewards.legs[from.city][to] as f32, cost: sketch.costs[from.city][to] }
}
