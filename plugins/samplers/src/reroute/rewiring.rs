//! Moves that link a network's blocks in another way.

use bittp_core::search::Random;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::network::Network;
use super::tangent::Stretch;
use super::tuning::{THREE_OPT_PROBABILITY, TRIES_TO_JOIN, TURN_PROBABILITY};

/// New links, in the place of those that their ports had.
#[derive(Default)]
pub struct Rewiring {
    links: Vec<([usize; 2], f64)>,
    /// The old links, by the position that each leaves.
    legs: Vec<usize>,
    pub added_length: f64,
    /// Whether the tour is also turned round.
    turns: bool,
}

impl Rewiring {
    /// Becomes a random 2-opt move, 3-opt move or double bridge, unless that would add more length than `slack`.
    pub fn draw(
        &mut self,
        network: &Network,
        jump_probability: f64,
        slack: f64,
        rng: &mut Random,
    ) -> Option<()> {
        self.links.clear();
        self.legs.clear();
        (self.added_length, self.turns) = (0.0, rng.random_bool(TURN_PROBABILITY));
        // Each new link cuts another port loose. The last of those is linked to the partner that the first one left.
        let mut loose = rng.random_range(0..network.port_count());
        let left = network.partner(loose);
        for _ in 0..=usize::from(rng.random_bool(THREE_OPT_PROBABILITY)) {
            let port = match jump_probability > 0.0 && rng.random_bool(jump_probability) {
                true => rng.random_range(0..network.port_count()),
                false => *network.near[loose].choose(rng)?,
            };
            self.link(network, [loose, port]).filter(|()| self.added_length <= slack)?;
            loose = network.partner(port);
        }
        self.link(network, [loose, left]).filter(|()| self.added_length <= slack)?;
        if self.links.len() == 2 && network.is_exit(loose) != network.is_exit(left) {
            self.join_loops(network, rng).filter(|()| self.added_length <= slack)?;
        }
        Some(())
    }

    /// Two new links have left two loops. Any exchange between those joins them again.
    fn join_loops(&mut self, network: &Network, rng: &mut Random) -> Option<()> {
        let (first, last) = (self.legs[0].min(self.legs[1]), self.legs[0].max(self.legs[1]));
        let count = network.route.len();
        let smaller = if 2 * (last - first) < count { first + 1..last } else { last + 1..first + count };
        let is_inside = |port: usize| (first..last).contains(&network.leg_at(port));
        let bridge = |_| {
            let exit = network.exits[rng.random_range(smaller.clone()) % count];
            let loose = if rng.random() { exit } else { network.partner(exit) };
            Some([loose, *network.near[loose].choose(rng)?])
                .filter(|&[one, other]| is_inside(one) != is_inside(other))
        };
        let [one, other] = (0..smaller.len().min(TRIES_TO_JOIN)).find_map(bridge)?;
        self.link(network, [one, other])?;
        self.link(network, [network.partner(other), network.partner(one)])
    }

    /// Links `loose` to `port` in the place of its partner, unless that link has changed already.
    #[inline(always)]
    fn link(&mut self, network: &Network, [loose, port]: [usize; 2]) -> Option<()> {
        let (leg, (partner, old)) = (network.leg_at(loose), network.links[loose]);
        if self.legs.contains(&leg) {
            return None;
        }
        let length = network.length([loose, port]);
        self.legs.push(leg);
        self.links.push(([loose, port], length));
        self.added_length +=
            length - network.half_lengths[port / 2] - (old - network.half_lengths[partner / 2]);
        Some(())
    }

    /// Lists the stretches of the route as they would follow one another, and says whether they are one tour.
    pub fn preview(&self, network: &Network, stretches: &mut Vec<Stretch>) -> bool {
        let (mut from, mut to, mut visited) = (0, 0, 1);
        let (mut port, count) = (self.first_port(network), network.route.len());
        stretches.clear();
        loop {
            let new = self.links.iter().find(|(ports, _)| ports.contains(&port));
            let (entry, onward) = new.map_or(network.links[port], |&([one, other], length)| {
                (if one == port { other } else { one }, length)
            });
            stretches.push(Stretch { from, to, onward });
            from = network.positions[entry / 2];
            if from == 0 {
                return visited == count;
            } else if network.is_exit(entry) {
                to = 1 + self.legs.iter().fold(0, |end, &leg| if leg < from { leg.max(end) } else { end });
                port = network.exits[to] ^ 1;
            } else {
                to = self
                    .legs
                    .iter()
                    .fold(count - 1, |end, &leg| if leg >= from { leg.min(end) } else { end });
                port = network.exits[to];
            }
            visited += from.abs_diff(to) + 1;
        }
    }

    pub fn make(&self, network: &mut Network) {
        self.links.iter().for_each(|&(ports, length)| network.link(ports, length));
        network.trace(self.first_port(network));
    }

    fn first_port(&self, network: &Network) -> usize {
        network.exits[0] ^ usize::from(self.turns)
    }
}
