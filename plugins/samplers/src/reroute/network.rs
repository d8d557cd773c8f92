//! A tour as blocks of cities, and the links between them.

use bittp_core::prelude::*;
use bittp_core::search::SearchSpace;

use super::cuts::least;
use super::sketch::Visit;
use super::tuning::{EVEN_CUTS, PORTS_NEAR_LONG_LEG};

/// Block `b` has port `2b` at its start and `2b + 1` at its end. Block 0 is city 0 alone.
pub struct Network<'a> {
    space: &'a SearchSpace,
    pub blocks: Vec<&'a [u32]>,
    pub half_lengths: Vec<f64>,
    /// By port.
    cities: Vec<usize>,
    /// By port: those that are worth linking it to.
    pub near: Vec<Vec<usize>>,
    /// By port: its partner, and the length between the middles of the two blocks.
    pub links: Vec<(usize, f64)>,
    pub route: Vec<Visit>,
    /// By position on the route: the port that leaves its block.
    pub exits: Vec<usize>,
    /// By block.
    pub positions: Vec<usize>,
}

impl<'a> Network<'a> {
    pub fn new(
        space: &'a SearchSpace,
        tour: &'a Tour,
        crossings: &[[usize; 2]],
        long_legs: &[usize],
    ) -> Self {
        let (count, order) = (space.city_count(), tour.cities());
        let even = (0..=EVEN_CUTS).map(|part| part * (count - 1) / EVEN_CUTS);
        let mut cuts: Vec<usize> =
            crossings.as_flattened().iter().chain(long_legs).copied().chain(even).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let blocks: Vec<&[u32]> =
            [&order[..1]].into_iter().chain(cuts.windows(2).map(|cut| &order[cut[0] + 1..=cut[1]])).collect();
        let length = |leg: &[u32]| space.distance(leg[0] as usize, leg[1] as usize);
        let half_lengths =
            blocks.iter().map(|block| block.windows(2).map(length).sum::<f64>() / 2.0).collect();
        let cities: Vec<usize> = blocks
            .iter()
            .flat_map(|block| [block[0], block[block.len() - 1]])
            .map(|city| city as usize)
            .collect();

        let port_count = cities.len();
        let onward =
            |port: usize| (if port % 2 == 1 { port + 1 } else { port + port_count - 1 }) % port_count;
        let ports_of = |leg: usize| {
            let exit = 2 * cuts.partition_point(|&cut| cut < leg) + 1;
            [exit, onward(exit)]
        };
        let mut network = Self {
            space,
            half_lengths,
            cities,
            near: (0..port_count).map(|port| vec![onward(port)]).collect(),
            links: vec![(0, 0.0); port_count],
            route: Vec::new(),
            exits: Vec::new(),
            positions: vec![0; blocks.len()],
            blocks,
        };
        for [one, other] in crossings.iter().map(|legs| legs.map(ports_of)) {
            one.into_iter().for_each(|port| network.bring_near(port, other));
        }
        for port in long_legs.iter().chain(&[0, count - 1]).flat_map(|&leg| ports_of(leg)) {
            network.bring_near(port, network.nearest(port));
        }
        for ports in (1..port_count).step_by(2).map(|exit| [exit, onward(exit)]) {
            network.link(ports, network.length(ports));
        }
        network.trace(1);
        network
    }

    fn bring_near(&mut self, port: usize, others: impl IntoIterator<Item = usize>) {
        for other in others {
            self.near[port].push(other);
            self.near[other].push(port);
        }
    }

    fn nearest(&self, port: usize) -> Vec<usize> {
        let others = (0..self.port_count()).filter(|&other| other != port);
        least(others.map(|other| (self.gap([port, other]), other)).collect(), PORTS_NEAR_LONG_LEG)
    }

    pub fn port_count(&self) -> usize {
        self.cities.len()
    }

    pub fn partner(&self, port: usize) -> usize {
        self.links[port].0
    }

    fn gap(&self, [one, other]: [usize; 2]) -> f64 {
        self.space.distance(self.cities[one], self.cities[other])
    }

    /// Between the middles of the two ports' blocks.
    pub fn length(&self, ports: [usize; 2]) -> f64 {
        self.half_lengths[ports[0] / 2] + self.gap(ports) + self.half_lengths[ports[1] / 2]
    }

    /// The route stays as it is until it is traced.
    pub fn link(&mut self, [one, other]: [usize; 2], length: f64) {
        (self.links[one], self.links[other]) = ((other, length), (one, length));
    }

    /// Follows the links from a port of block 0.
    pub fn trace(&mut self, mut port: usize) {
        self.route.clear();
        self.exits.clear();
        for position in 0..self.blocks.len() {
            let (entry, length) = self.links[port];
            self.route.push((port / 2, length));
            self.exits.push(port);
            self.positions[port / 2] = position;
            port = entry ^ 1;
        }
    }

    pub fn is_exit(&self, port: usize) -> bool {
        self.exits[self.positions[port / 2]] == port
    }

    /// The position that the link at `port` leaves.
    pub fn leg_at(&self, port: usize) -> usize {
        self.positions[if self.is_exit(port) { port } else { self.partner(port) } / 2]
    }

    /// The tour that leaves the blocks at `exits`, and a city at each place where it was reconnected.
    pub fn tour(&self, exits: &[usize]) -> Option<(Tour, Vec<usize>)> {
        let mut cities = Vec::new();
        for &exit in exits {
            let start = cities.len();
            cities.extend(self.blocks[exit / 2]);
            if exit % 2 == 0 {
                cities[start..].reverse();
            }
        }
        Some((Tour::new(&cities).ok()?, self.seams(exits)))
    }

    /// The latest first, and none within two neighbours of another.
    fn seams(&self, exits: &[usize]) -> Vec<usize> {
        let (mut seams, mut is_covered) = (Vec::new(), vec![false; self.space.city_count()]);
        let new_links = exits.windows(2).rev().filter(|pair| pair[0].abs_diff(pair[1]) != 2);
        for city in new_links.flat_map(|pair| [pair[0], pair[1] ^ 1]).map(|port| self.cities[port]) {
            if !is_covered[city] {
                seams.push(city);
                for near in self.space.neighbours(city) {
                    let around = self.space.neighbours(*near as usize).iter().chain([near]);
                    around.for_each(|&other| is_covered[other as usize] = true);
                }
            }
        }
        seams
    }
}
