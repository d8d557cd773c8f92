//! A tour as blocks of cities, and the switches that can reconnect them.

use bittp_core::prelude::*;
use bittp_core::search::{Random, SearchSpace};
use rand::RngExt;

use super::sketch::Visit;
use super::tuning::*;

/// Two legs, by the positions they leave, and the other way of connecting their four ends.
#[derive(Clone, Copy)]
pub struct Switch {
    pub legs: [usize; 2],
    /// Whether start is joined to start and end to end, as 2-opt does, or each start to the other's end.
    reverses: bool,
}

/// The cheapest switches, with some noise, on distinct legs and spread over the tour.
pub fn cheap_switches(space: &SearchSpace, tour: &Tour, rng: &mut Random) -> Vec<Switch> {
    let (count, cities, positions) = (space.city_count(), tour.cities(), tour.positions());
    let wanted =
        ((count.isqrt() * 5 / 2).min(USUAL_MOST_SWITCHES) as f64 * log_uniform(SWITCH_FACTOR, rng)) as usize;
    let spacing = count / log_uniform(SWITCH_SPACING_DIVISOR, rng) as usize;
    let ends = |leg: usize| (cities[leg] as usize, cities[(leg + 1) % count] as usize);
    let noise = space.length_of(tour) / count as f64 * log_uniform(SWITCH_NOISE, rng);
    let mut priced = Vec::new();
    for leg in 0..count {
        let (a, a_next) = ends(leg);
        for there in space.neighbours(a).iter().map(|&neighbour| positions[neighbour as usize] as usize) {
            for (other, reverses) in [(there, true), ((there + count - 1) % count, false)] {
                if leg.abs_diff(other) > 2 + 2 * spacing {
                    let (b, b_next) = ends(other);
                    let (to_a, to_a_next) = if reverses { (b, b_next) } else { (b_next, b) };
                    let added = space.distance(a, to_a) + space.distance(a_next, to_a_next);
                    let cost = added - space.distance(a, a_next) - space.distance(b, b_next);
                    priced.push((
                        cost + noise * rng.random::<f64>(),
                        Switch { legs: [leg.min(other), leg.max(other)], reverses },
                    ));
                }
            }
        }
    }
    priced.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut chosen: Vec<Switch> = Vec::new();
    for (_, switch) in priced {
        let clashes = |other: &Switch| {
            other.legs.iter().any(|leg| switch.legs.contains(leg))
                || (0..2).all(|end| other.legs[end].abs_diff(switch.legs[end]) <= spacing)
        };
        if chosen.len() == wanted {
            break;
        } else if !chosen.iter().any(clashes) {
            chosen.push(switch);
        }
    }
    chosen
}

/// The blocks between the cuts, and how they are connected now. Block `b` has port `2b` at its start and `2b + 1` at
/// its end. Block 0 is city 0 alone.
pub struct Network<'a> {
    pub blocks: Vec<&'a [u32]>,
    /// By port: the port that it leads to, and the length between the middles of the two blocks.
    links: Vec<(usize, f64)>,
    /// By switch: its four ports, each with the link that throwing the switch would give it.
    spare_links: Vec<[(usize, (usize, f64)); 4]>,
    pub thrown: Vec<bool>,
}

impl<'a> Network<'a> {
    pub fn new(space: &SearchSpace, tour: &'a Tour, switches: &[Switch]) -> Self {
        let (count, cities) = (space.city_count(), tour.cities());
        let even = (0..=EVEN_CUTS).map(|part| part * (count - 1) / EVEN_CUTS);
        let mut cuts: Vec<usize> = switches.iter().flat_map(|switch| switch.legs).chain(even).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let blocks: Vec<&[u32]> = [&cities[..1]]
            .into_iter()
            .chain(cuts.windows(2).map(|cut| &cities[cut[0] + 1..=cut[1]]))
            .collect();
        let distance = |a: u32, b: u32| space.distance(a as usize, b as usize);
        let half_lengths: Vec<f64> = blocks
            .iter()
            .map(|block| block.windows(2).map(|leg| distance(leg[0], leg[1])).sum::<f64>() / 2.0)
            .collect();

        let port_count = 2 * blocks.len();
        let city_at = |port: usize| blocks[port / 2][port % 2 * (blocks[port / 2].len() - 1)];
        let link = |from: usize, to: usize| {
            (to, half_lengths[from / 2] + distance(city_at(from), city_at(to)) + half_lengths[to / 2])
        };
        let onward =
            |port: usize| (if port % 2 == 1 { port + 1 } else { port + port_count - 1 }) % port_count;
        let spare = |switch: &Switch| {
            let [a, b] = switch.legs.map(|leg| 2 * cuts.partition_point(|&cut| cut < leg) + 1);
            let (to_a, to_a_next) = if switch.reverses { (b, onward(b)) } else { (onward(b), b) };
            [(a, to_a), (to_a, a), (onward(a), to_a_next), (to_a_next, onward(a))]
                .map(|(from, to)| (from, link(from, to)))
        };
        let links = (0..port_count).map(|port| link(port, onward(port))).collect();
        Self {
            links,
            spare_links: switches.iter().map(spare).collect(),
            thrown: vec![false; switches.len()],
            blocks,
        }
    }

    pub fn throw(&mut self, switch: usize) {
        self.spare_links[switch]
            .iter_mut()
            .for_each(|(port, spare)| std::mem::swap(&mut self.links[*port], spare));
        self.thrown[switch] ^= true;
    }

    /// Follows the links from a port of block 0, noting the port that leaves each block. Says whether all are reached.
    pub fn trace(&self, mut port: usize, route: &mut Vec<Visit>, exits: &mut Vec<usize>) -> bool {
        route.clear();
        exits.clear();
        while route.is_empty() || port > 1 {
            let (entry, length) = self.links[port];
            route.push((port / 2, length));
            exits.push(port);
            port = entry ^ 1;
        }
        route.len() == self.blocks.len()
    }

    /// The switches with ports both on and off `route`.
    pub fn joining_switches(&self, route: &[Visit]) -> Vec<usize> {
        let mut reached = vec![false; self.blocks.len()];
        route.iter().for_each(|&(block, _)| reached[block] = true);
        let joins = |&switch: &usize| {
            self.spare_links[switch].iter().filter(|(port, _)| reached[port / 2]).count() == 2
        };
        (0..self.thrown.len()).filter(joins).collect()
    }

    pub fn tour(&self, exits: &[usize]) -> Option<Tour> {
        let mut cities = Vec::new();
        for &exit in exits {
            let start = cities.len();
            cities.extend(self.blocks[exit / 2]);
            if exit % 2 == 0 {
                cities[start..].reverse();
            }
        }
        Tour::new(&cities).ok()
    }
}
