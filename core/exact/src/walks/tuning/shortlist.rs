//! The walks along a few promising arcs, at about the rooms that they had there. The best of them is found many times faster than the best of all.

use std::ops::Range;

use bittp_core::search::Random;
use rand::RngExt;

use super::bundle::Route;
use super::sketch::{Block, Leg, Legs, Sketch, read};
use super::survey::Mark;
use crate::trusted::memory::States;
use crate::trusted::multipliers::Rewards;

struct Node {
    city: usize,
    state: usize,
    /// Those of its curve that have values.
    blocks: Range<usize>,
    /// Places in the list of successors.
    next: Range<usize>,
}

pub struct Shortlist {
    /// By falling step, so that both the first and the last are home.
    nodes: Vec<Node>,
    /// Each a node and its city.
    successors: Vec<(u32, u32)>,
    /// By node: the curve on arriving, at the last prices.
    arriving: Vec<Block>,
}

impl Shortlist {
    /// `marks` are by step, and sorted. Those that lead nowhere are left out. `None` if that is all.
    pub fn new(states: &[States], marks: &[Vec<Mark>], sketch: &Sketch) -> Option<Self> {
        let (mut nodes, mut successors) =
            (vec![Node { city: 0, state: 0, blocks: 0..0, next: 0..0 }], Vec::new());
        let mut onward = 0..1;
        for marks in marks.iter().rev() {
            for alike in marks.chunk_by(|a, b| (a.city, a.state) == (b.city, b.state)) {
                let (city, state, first) =
                    (usize::from(alike[0].city), usize::from(alike[0].state), successors.len());
                for to in alike.chunk_by(|a, b| a.to == b.to).map(|same| usize::from(same[0].to)) {
                    let Some(next) = states[city].next(state, to) else { continue };
                    let place = nodes[onward.clone()]
                        .binary_search_by_key(&(to, next), |node| (node.city, node.state));
                    successors.extend(place.map(|place| ((onward.start + place) as u32, to as u32)));
                }
                if successors.len() > first {
                    let wider = |[low, high]: [f32; 2], mark: &Mark| {
                        [low.min(mark.rooms[0]), high.max(mark.rooms[1])]
                    };
                    let blocks = sketch.blocks_around(alike.iter().fold([1.0, 0.0], wider));
                    nodes.push(Node { city, state, blocks, next: first..successors.len() });
                }
            }
            onward = onward.end..nodes.len();
        }
        let mut arriving = vec![Block::NO_WAY; nodes.len() * sketch.blocks()];
        arriving[..sketch.blocks()].fill(Block::HOME);
        (!onward.is_empty()).then_some(Self { nodes, successors, arriving })
    }

    pub fn price(&mut self, rewards: &Rewards, sketch: &Sketch) {
        let (mut arriving, mut spare) = (std::mem::take(&mut self.arriving), sketch.spare());
        for (place, node) in self.nodes.iter().enumerate().skip(1) {
            let (done, rest) = arriving.split_at_mut(place * sketch.blocks());
            let curve = &mut rest[..sketch.blocks()];
            sketch.arrive(
                curve,
                node.blocks.clone(),
                None,
                self.legs(node, done, rewards, sketch),
                (node.city, &mut spare),
            );
        }
        self.arriving = arriving;
    }

    /// The best walk at the last prices, if each arc's value is blurred by up to `noise`.
    pub fn trace(&self, rewards: &Rewards, sketch: &Sketch, noise: f32, rng: &mut Random) -> Route {
        let (mut node, mut room, mut route) =
            (&self.nodes[self.nodes.len() - 1], sketch.room, Route::default());
        while !node.next.is_empty() {
            route.cities.push(node.city as u16);
            route.rooms.push(sketch.share(room));
            let legs = self.legs(node, &self.arriving, rewards, sketch);
            let after = |leg: Leg, room: f32| {
                leg.reward - leg.cost * read(&sketch.paces, room) + read(leg.onward, room)
            };
            let mut best = (f32::NEG_INFINITY, self.successors[node.next.start].0, room);
            for (leg, &(next, _)) in legs.zip(&self.successors[node.next.clone()]) {
                let (value, left) = sketch.best_pick(node.city, room, |room| after(leg, room));
                let value = value + noise * rng.random::<f32>();
                best = if value > best.0 { (value, next, left) } else { best };
            }
            (node, room) = (&self.nodes[best.1 as usize], best.2);
        }
        route.rooms.push(sketch.share(room));
        route
    }

    #[inline(always)]
    fn legs<'a>(
        &self,
        from: &Node,
        arriving: &'a [Block],
        rewards: &Rewards,
        sketch: &Sketch,
    ) -> impl Legs<'a> {
        let (rewards, costs, blocks) = (&rewards.legs[from.city], &sketch.costs[from.city], sketch.blocks());
        self.successors[from.next.clone()].iter().map(move |&(place, to)| Leg {
            onward: &arriving[place as usize * blocks..][..blocks],
            reward: rewards[to as usize] as f32,
            cost: costs[to as usize],
        })
    }
}
