//! The recursion over all walks on a sketch, and a beam through its table that finds the best walks and marks promising arcs.

use std::collections::HashSet;

use rayon::prelude::*;

use super::sketch::{Block, Leg, NO_WAY, Sketch, add_picks, read};
use crate::pass::Halt;
use crate::walks::certificate::{Steps, Walks};
use crate::walks::memory::States;
use crate::walks::multipliers::Rewards;

/// The beam holds one walk for each state and each of so many parts of the room.
const ROOM_PARTS: f32 = 24.0;
const BEST_WALKS: usize = 8;

/// By step and city: the curve on leaving by a plain arc, and then those on arriving in each state.
pub type Table = Vec<Vec<Vec<Block>>>;

/// An arc that leaves a city in a state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Arc {
    pub city: u16,
    pub state: u32,
    pub to: u16,
}

/// The arcs of a walk, or `None` if it is not permitted.
pub fn path(states: &[States], steps: &Steps, cities: &[u16]) -> Option<Vec<Arc>> {
    let mut state = 0;
    let arcs = cities.windows(2).zip(1..).map(|(leg, step)| {
        let arc = Arc { city: leg[0], state: state as u32, to: leg[1] };
        state = states[usize::from(arc.city)].next(state, arc.to.into())?;
        steps[usize::from(arc.to)].contains(&step).then_some(arc)
    });
    arcs.collect()
}

pub struct Findings {
    /// The best few.
    pub walks: Vec<Vec<u16>>,
    /// By step.
    pub arcs: Vec<Vec<Arc>>,
}

pub struct Survey<'a> {
    pub walks: Walks<'a>,
    pub rewards: &'a Rewards,
    pub sketch: &'a Sketch,
    /// About how far a ray's hope may change by interpolation alone.
    pub blur: f32,
}

/// A walk in the beam, as it arrives in a city.
#[derive(Clone, Copy)]
struct Ray {
    city: usize,
    state: usize,
    room: f32,
    value: f32,
    /// With the best that can follow.
    hope: f32,
    parent: usize,
}

impl Survey<'_> {
    /// `table` is only for its memory. The beam follows `width` arcs at each step.
    pub fn run(&self, table: &mut Table, width: usize) -> Result<Findings, Halt> {
        let (count, blocks) = (self.walks.states.len(), self.sketch.blocks());
        table.resize(count, vec![Vec::new(); count]);
        for step in (0..count).rev() {
            let (here, onward) = table[step..].split_first_mut().expect("each step has curves");
            let onward = onward.first().map_or(&[][..], Vec::as_slice);
            let plain: Vec<_> = onward.iter().map(|curves| curves.get(blocks..2 * blocks)).collect();
            here.par_iter_mut().enumerate().try_for_each(|(city, curves)| {
                self.walks.setting.go_on()?;
                if self.walks.steps[city].contains(&step) {
                    curves.resize((1 + self.walks.states[city].len()) * blocks, Block::NO_WAY);
                    self.fill(curves, city, onward, &plain);
                }
                Ok(())
            })?;
        }
        self.beam(table, width)
    }

    /// `ends` has the next step's curves in state 0, where there are any.
    fn fill(&self, curves: &mut [Block], city: usize, onward: &[Vec<Block>], ends: &[Option<&[Block]>]) {
        let (blocks, states) = (self.sketch.blocks(), &self.walks.states[city]);
        let (rewards, costs, home) =
            (&self.rewards.legs[city], &self.sketch.costs[city], vec![Block::HOME; blocks]);
        let mut legs = Vec::with_capacity(states.plain.len());
        if ends.is_empty() {
            legs.push(Leg { onward: &home, reward: rewards[0] as f32, cost: costs[0] });
        }
        for &to in &states.plain {
            if let Some(&Some(onward)) = ends.get(to) {
                legs.push(Leg { onward, reward: rewards[to] as f32, cost: costs[to] });
            }
        }
        let ((plain, arriving), mut spare) = (curves.split_at_mut(blocks), Vec::new());
        plain.fill(Block::NO_WAY);
        self.sketch.add_legs(plain, &legs);
        for (state, curve) in arriving.chunks_mut(blocks).enumerate() {
            legs.clear();
            self.legs(city, state, &states.special, onward).for_each(|(_, _, leg)| legs.push(leg));
            curve.copy_from_slice(plain);
            self.sketch.add_legs(curve, &legs);
            add_picks(curve, &self.sketch.picks[city], &mut spare);
        }
    }

    /// Those that are open, each with its city and the state there.
    #[inline(always)]
    fn legs<'a>(
        &self,
        city: usize,
        state: usize,
        targets: &[usize],
        onward: &'a [Vec<Block>],
    ) -> impl Iterator<Item = (usize, usize, Leg<'a>)> {
        let (states, rewards, costs) =
            (&self.walks.states[city], &self.rewards.legs[city], &self.sketch.costs[city]);
        targets.iter().filter_map(move |&to| {
            let (next, blocks) = (states.next(state, to)?, self.sketch.blocks());
            let onward = onward.get(to)?.get((1 + next) * blocks..(2 + next) * blocks)?;
            Some((to, next, Leg { onward, reward: rewards[to] as f32, cost: costs[to] }))
        })
    }

    fn beam(&self, table: &Table, width: usize) -> Result<Findings, Halt> {
        let (blocks, room) = (self.sketch.blocks(), self.sketch.room);
        let hope = read(&table[0][0][blocks..2 * blocks], room);
        let (mut layers, mut arcs) =
            (vec![vec![Ray { city: 0, state: 0, room, value: 0.0, hope, parent: 0 }]], Vec::new());
        let mut spread = f32::INFINITY;
        for (step, pair) in table.windows(2).enumerate() {
            self.walks.setting.go_on()?;
            let rays = &layers[step];
            let ways_on = |least: f32| -> Vec<Ray> {
                let follow = |(parent, ray): (usize, &Ray)| {
                    self.follow(Ray { parent, ..*ray }, &pair[0][ray.city], &pair[1], least)
                };
                rays.par_iter().enumerate().with_min_len(32).flat_map_iter(follow).collect()
            };
            // Few that are much worse than the worst in the beam could get into it.
            let best = rays.first().map_or(NO_WAY, |ray| ray.hope);
            let mut next = ways_on((best - 1.5 * spread - self.blur).max(NO_WAY / 2.0));
            if next.is_empty() {
                next = ways_on(NO_WAY / 2.0);
            }
            if next.len() > width {
                next.select_nth_unstable_by(width, |a, b| b.hope.total_cmp(&a.hope));
                next.truncate(width);
            }
            next.sort_by(|a, b| b.hope.total_cmp(&a.hope));
            spread = next.get(width - 1).map_or(1.5 * spread, |worst| next[0].hope - worst.hope);
            let arc = |ray: &Ray| Arc {
                city: rays[ray.parent].city as u16,
                state: rays[ray.parent].state as u32,
                to: ray.city as u16,
            };
            arcs.push(next.iter().map(arc).collect());
            let mut seen = HashSet::new();
            next.retain(|ray| seen.insert((ray.city, ray.state, (ROOM_PARTS * ray.room / room) as u32)));
            layers.push(next);
        }
        let walk = |mut at: usize| {
            let mut cities = vec![0; layers.len()];
            for (city, rays) in cities.iter_mut().zip(&layers).rev() {
                (*city, at) = (rays[at].city as u16, rays[at].parent);
            }
            cities
        };
        let walks = (0..layers[layers.len() - 1].len().min(BEST_WALKS)).map(walk).collect();
        Ok(Findings { walks, arcs })
    }

    /// Picks the best items, and gives each way on whose hope is above `least`.
    fn follow(&self, ray: Ray, curves: &[Block], onward: &[Vec<Block>], least: f32) -> Vec<Ray> {
        let (states, mut leaving) = (&self.walks.states[ray.city], curves[..self.sketch.blocks()].to_vec());
        let special = self.legs(ray.city, ray.state, &states.special, onward);
        self.sketch.add_legs(&mut leaving, &special.map(|(_, _, leg)| leg).collect::<Vec<_>>());
        let pick = self.sketch.best_pick(ray.city, ray.room, &leaving);
        let (room, value) = (ray.room - pick.weight, ray.value + pick.profit);
        let plain =
            if value + read(&curves[..self.sketch.blocks()], room) > least { &states.plain[..] } else { &[] };
        let legs = [&states.special[..], plain]
            .into_iter()
            .flat_map(|targets| self.legs(ray.city, ray.state, targets, onward));
        let pace = read(&self.sketch.paces, room);
        let rays = legs.map(|(city, state, leg)| {
            let value = value + leg.reward - leg.cost * pace;
            Ray { city, state, room, value, hope: value + read(leg.onward, room), parent: ray.parent }
        });
        rays.filter(|ray| ray.hope > least).collect()
    }
}
