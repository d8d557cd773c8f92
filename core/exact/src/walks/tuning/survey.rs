//! The recursion over all walks on a sketch, and a beam through its table that finds the best walks and marks promising arcs.

use std::collections::HashSet;
use std::ops::Range;

use rayon::prelude::*;

use super::bundle::Route;
use super::sketch::{Block, Leg, NO_WAY, Sketch, Spare, read};
use crate::trusted::arcs::Arcs;
use crate::trusted::backward::Walks;
use crate::trusted::memory::States;
use crate::trusted::multipliers::Rewards;
use crate::trusted::problem::Halt;

/// The beam holds one walk for each state and each of so many parts of the room.
const ROOM_PARTS: f32 = 24.0;
const BEST_WALKS: usize = 8;

/// The places that a walk can reach, with room for their curves.
#[derive(Default)]
pub struct Table {
    /// By step and city.
    stops: Vec<Vec<Stop>>,
    /// By step and city: the curve on leaving by a plain arc, and then one on arriving for each state that is reached.
    curves: Vec<Vec<Vec<Block>>>,
    /// By step: the blocks that have values.
    blocks: Vec<Range<usize>>,
}

/// A city at one step.
#[derive(Default)]
struct Stop {
    /// Those that are reached.
    states: Vec<usize>,
    /// For each of them in turn, its arcs that are not plain: the next city, and the place of the state there.
    special: Vec<(u16, u16)>,
    ends: Vec<u32>,
}

impl Stop {
    fn special(&self, place: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        let range = self.ends[place] as usize..self.ends[place + 1] as usize;
        self.special[range].iter().map(|&(to, place)| (to.into(), place.into()))
    }
}

impl Table {
    pub fn new(walks: &Walks) -> Result<Self, Halt> {
        let reached = walks.reached()?.0;
        let stops_at = |(step, pair): (usize, &[Vec<Vec<usize>>])| {
            let stop = |(city, (here, states)): (usize, (&Vec<usize>, &States))| {
                let mut stop = Stop { states: here.clone(), special: Vec::new(), ends: vec![0] };
                let targets = Vec::from_iter(
                    walks.arcs.from(step, city).filter(|&to| !here.is_empty() && !states.is_plain(to)),
                );
                for &state in here {
                    let place = |to: usize| pair[1][to].binary_search(&states.next(state, to)?).ok();
                    stop.special
                        .extend(targets.iter().filter_map(|&to| Some((to as u16, place(to)? as u16))));
                    stop.ends.push(stop.special.len() as u32);
                }
                stop
            };
            pair[0].iter().zip(walks.states).enumerate().map(stop).collect()
        };
        let count = walks.states.len();
        Ok(Self {
            stops: reached.par_windows(2).enumerate().map(stops_at).collect(),
            curves: vec![vec![Vec::new(); count]; count + 1],
            blocks: vec![0..0; count],
        })
    }
}

/// An arc that leaves a city in a state.
#[derive(Clone, Copy)]
pub struct Mark {
    pub city: u16,
    pub state: u16,
    pub to: u16,
    /// The shares of the room on leaving that city, and on arriving there.
    pub rooms: [f32; 2],
}

/// The arcs of a walk, or `None` if it is not permitted.
pub fn path(states: &[States], arcs: &Arcs, Route { cities, rooms }: &Route) -> Option<Vec<Mark>> {
    let mut state = 0;
    let marks = cities.iter().zip(cities[1..].iter().chain(&[0])).enumerate().map(|(step, (&city, &to))| {
        let rooms = rooms.get(step..step + 2).map_or([0.0, 1.0], |rooms| [rooms[1], rooms[0]]);
        let mark = Mark { city, state: state as u16, to, rooms };
        state = states[usize::from(city)].next(state, to.into())?;
        arcs.has(step, city.into(), to.into()).then_some(mark)
    });
    marks.collect()
}

pub struct Findings {
    /// The best few.
    pub routes: Vec<Route>,
    /// By step.
    pub marks: Vec<Vec<Mark>>,
}

pub struct Survey<'a> {
    pub walks: Walks<'a>,
    pub rewards: &'a Rewards,
    pub sketch: &'a Sketch,
    /// About how far a ray's hope may change by interpolation alone.
    pub blur: f32,
    /// By step: the blocks of the curves that are computed.
    pub blocks: Vec<Range<usize>>,
}

/// A walk in the beam, as it arrives in a city.
#[derive(Clone, Copy)]
struct Ray {
    city: usize,
    /// That of its state, among those that are reached.
    place: usize,
    room: f32,
    value: f32,
    /// With the best that can follow.
    hope: f32,
    parent: usize,
}

impl Survey<'_> {
    /// The beam follows `width` arcs at each step.
    pub fn run(&self, table: &mut Table, width: usize) -> Result<Findings, Halt> {
        let blocks = self.sketch.blocks();
        table.curves[table.stops.len()][0] = vec![Block::HOME; 2 * blocks];
        for (step, stops) in table.stops.iter().enumerate().rev() {
            self.walks.terms.go_on()?;
            let (here, onward) = table.curves[step..].split_first_mut().expect("each step has curves");
            let (old, new) =
                (std::mem::replace(&mut table.blocks[step], self.blocks[step].clone()), &self.blocks[step]);
            for stale in old.filter(|at| !new.contains(at)) {
                here.iter_mut()
                    .flat_map(|curves| curves.chunks_mut(blocks))
                    .for_each(|curve| curve[stale] = Block::NO_WAY);
            }
            let cities = here.par_iter_mut().zip(stops).enumerate().with_min_len(8);
            cities.for_each_init(
                || (Vec::new(), self.sketch.spare()),
                |buffers, (city, (curves, stop))| {
                    if !stop.states.is_empty() {
                        curves.resize((1 + stop.states.len()) * blocks, Block::NO_WAY);
                        self.fill(curves, (step, city), stop, &onward[0], buffers);
                    }
                },
            );
        }
        self.beam(table, width)
    }

    fn fill<'a>(
        &self,
        curves: &mut [Block],
        (step, city): (usize, usize),
        stop: &Stop,
        onward: &'a [Vec<Block>],
        (legs, spare): &mut (Vec<Leg<'a>>, Spare),
    ) {
        let blocks = self.sketch.blocks();
        let (plain, arriving) = curves.split_at_mut(blocks);
        legs.clear();
        legs.extend(self.plain(step, city).map(|next| self.leg(city, next, onward)));
        self.sketch.leave(plain, self.blocks[step].clone(), legs.iter().copied());
        for (place, curve) in arriving.chunks_mut(blocks).enumerate() {
            let legs = stop.special(place).map(|next| self.leg(city, next, onward));
            self.sketch.arrive(curve, self.blocks[step].clone(), Some(plain), legs, (city, spare));
        }
    }

    /// Each next city with the place of state 0.
    #[inline(always)]
    fn plain(&self, step: usize, city: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.walks
            .arcs
            .from(step, city)
            .filter(move |&to| self.walks.states[city].is_plain(to))
            .map(|to| (to, 0))
    }

    #[inline(always)]
    fn leg<'a>(&self, city: usize, (to, place): (usize, usize), onward: &'a [Vec<Block>]) -> Leg<'a> {
        let blocks = self.sketch.blocks();
        let onward = &onward[to][(1 + place) * blocks..(2 + place) * blocks];
        Leg { onward, reward: self.rewards.legs[city][to] as f32, cost: self.sketch.costs[city][to] }
    }

    fn beam(&self, table: &Table, width: usize) -> Result<Findings, Halt> {
        let (blocks, room) = (self.sketch.blocks(), self.sketch.room);
        let hope = read(&table.curves[0][0][blocks..2 * blocks], room);
        let (mut layers, mut marks) =
            (vec![vec![Ray { city: 0, place: 0, room, value: 0.0, hope, parent: 0 }]], Vec::new());
        let mut spread = f32::INFINITY;
        for (step, pair) in table.curves.windows(2).enumerate() {
            self.walks.terms.go_on()?;
            let rays = &layers[step];
            let ways_on = |least: f32| -> Vec<Ray> {
                let follow = |(parent, ray): (usize, &Ray)| {
                    self.follow(Ray { parent, ..*ray }, (step, &table.stops[step][ray.city]), pair, least)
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
            let mark = |ray: &Ray| {
                let Ray { city, place, room, .. } = rays[ray.parent];
                let rooms = [ray.room, room].map(|room| self.sketch.share(room));
                Mark {
                    city: city as u16,
                    state: table.stops[step][city].states[place] as u16,
                    to: ray.city as u16,
                    rooms,
                }
            };
            marks.push(next.iter().map(mark).collect());
            let (mut seen, is_home) = (HashSet::new(), step + 1 == table.stops.len());
            next.retain(|ray| {
                is_home || seen.insert((ray.city, ray.place, (ROOM_PARTS * ray.room / room) as u32))
            });
            layers.push(next);
        }
        let route = |mut at: usize| {
            let mut route = Route { cities: vec![0; layers.len()], rooms: vec![0.0; layers.len()] };
            for (step, rays) in layers.iter().enumerate().rev() {
                (route.cities[step], route.rooms[step]) =
                    (rays[at].city as u16, self.sketch.share(rays[at].room));
                at = rays[at].parent;
            }
            route.cities.pop();
            route
        };
        let routes = (0..layers[layers.len() - 1].len().min(BEST_WALKS)).map(route).collect();
        Ok(Findings { routes, marks })
    }

    /// Picks the best items, and gives each way on whose hope is above `least`.
    fn follow(
        &self,
        ray: Ray,
        (step, stop): (usize, &Stop),
        curves: &[Vec<Vec<Block>>],
        least: f32,
    ) -> Vec<Ray> {
        let (plain, onward) = (&curves[0][ray.city][..self.sketch.blocks()], &curves[1]);
        let special = || stop.special(ray.place).map(|next| self.leg(ray.city, next, onward));
        let leaving = |room: f32| {
            let pace = read(&self.sketch.paces, room);
            special()
                .map(|leg| leg.reward - leg.cost * pace + read(leg.onward, room))
                .fold(read(plain, room), f32::max)
        };
        let (hope, room) = self.sketch.best_pick(ray.city, ray.room, leaving);
        let value = ray.value + hope - leaving(room);
        let plain = (value + read(plain, room) > least).then(|| self.plain(step, ray.city));
        let pace = read(&self.sketch.paces, room);
        let rays = stop.special(ray.place).chain(plain.into_iter().flatten()).map(|(city, place)| {
            let leg = self.leg(ray.city, (city, place), onward);
            let value = value + leg.reward - leg.cost * pace;
            Ray { city, place, room, value, hope: value + read(leg.onward, room), parent: ray.parent }
        });
        rays.filter(|ray| ray.hope > least).collect()
    }
}
