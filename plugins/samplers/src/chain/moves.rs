//! Exchanges that are found by Lin and Kernighan's rule: cut t1–t2, tie t2 to a near t3, cut t3–t4, and so on, while the links that
//! are cut save more than the new ones cost. That sum is the gain.

use bittp_core::search::Random;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::exchange::{Exchange, Walks};
use super::route::{Link, PiecewiseTour};

/// The second new link of a descent's move goes to one of so many neighbours. More find more, and take longer.
const SECOND_NEIGHBOURS: usize = 7;
/// The longest of up to 2 to this power random links is the first that a kick cuts. More go for the long legs, which shape a tour.
const MOST_DRAWS_POWER: u32 = 6;
/// The other kicks begin with two links.
const THREE_LINKS_PROBABILITY: f64 = 0.3;
/// Most nodes have the same links as in a donor, so this many are tried.
const TRIES_FOR_AN_AB_CYCLE: usize = 30;
/// In cuts. A longer one seldom keeps the order of the regions.
const LONGEST_AB_CYCLE: usize = 8;
/// The most cuts of a kick with its joins, without a donor and with one.
const KICK_CUTS: usize = 5;
const CROSSOVER_CUTS: usize = 20;

/// By node: the two next to it in another tour.
pub type Donor = [[u32; 2]];

/// The first 2-opt or 3-opt move that cuts the link from `t1` to `t2` and lowers the cost by `least_gain`, with its price.
pub fn improvement(route: &PiecewiseTour, [t1, t2]: [u32; 2], least_gain: f64) -> Option<(Exchange<3>, f64)> {
    let gain = route.links[t1 as usize].iter().find(|link| link.to == t2)?.saving;
    let if_better = |links: &[[u32; 2]]| {
        let exchange = route.exchange(&Walks::of(links));
        exchange
            .is_tour()
            .then(|| (exchange, route.price(&exchange)))
            .filter(|&(_, price)| price < -least_gain)
    };
    for &(t3, length) in route.network.near[t2 as usize].iter().take_while(|near| near.1 < gain) {
        let Some(gain) = tie(route, t2, t3, length, gain).filter(|_| t3 != t1) else { continue };
        for &Link { to: t4, saving, .. } in &route.links[t3 as usize] {
            let gain = gain + saving;
            if let Some(found) = closed(route, t1, t4, gain).and_then(|_| if_better(&[[t1, t2], [t3, t4]])) {
                return Some(found);
            }
            for &(t5, length) in route.network.near[t4 as usize]
                .iter()
                .take(SECOND_NEIGHBOURS)
                .take_while(|near| near.1 < gain)
            {
                let Some(gain) = tie(route, t4, t5, length, gain).filter(|_| t5 != t1) else { continue };
                for &Link { to: t6, saving, .. } in &route.links[t5 as usize] {
                    if closed(route, t1, t6, gain + saving).is_some()
                        && let Some(found) = if_better(&[[t1, t2], [t3, t4], [t5, t6]])
                    {
                        return Some(found);
                    }
                }
            }
        }
    }
    None
}

/// The gain after tying two nodes that are `length` apart, unless none is left or they are tied already.
#[inline(always)]
pub fn tie(route: &PiecewiseTour, one: u32, other: u32, length: f32, gain: f32) -> Option<f32> {
    let (gain, [before, after]) = (gain - length * route.pace(one, other), &route.links[one as usize]);
    (gain > 0.0 && one != other && before.to != other && after.to != other).then_some(gain)
}

/// The same for the link that closes a walk.
#[inline(always)]
pub fn closed(route: &PiecewiseTour, t1: u32, loose: u32, gain: f32) -> Option<f32> {
    tie(route, t1, loose, route.network.distance(t1, loose), gain)
}

/// A random closed walk of two or three links, with its gain, unless its new links cost `slack` more than the old. Long links are cut
/// more often.
pub fn random_walk(route: &PiecewiseTour, slack: f32, rng: &mut Random) -> Option<(Walks<KICK_CUTS>, f32)> {
    let count = route.links.len() as u32;
    let free_link = |node: u32, rng: &mut Random| {
        let (links, side) = (&route.links[node as usize], usize::from(rng.random::<bool>()));
        links[side ^ usize::from(links[side].saving < 0.0)]
    };
    let tries = 1 << rng.random_range(0..=MOST_DRAWS_POWER);
    let draw = |_| {
        let node = rng.random_range(0..count);
        (node, free_link(node, rng))
    };
    let (t1, Link { to: t2, saving, .. }) =
        (0..tries).map(draw).max_by(|a, b| a.1.length.total_cmp(&b.1.length))?;
    let step = |loose: u32, gain: f32, rng: &mut Random| {
        let (node, _) = *route.network.near[loose as usize].choose(rng)?;
        let gain = closed(route, loose, node, gain).filter(|_| node != t1)?;
        let link = free_link(node, rng);
        Some(([node, link.to], gain + link.saving))
    };
    let ([t3, t4], gain) = step(t2, slack + saving, rng)?;
    if rng.random_bool(THREE_LINKS_PROBABILITY) {
        let ([t5, t6], gain) = step(t4, gain, rng)?;
        return Some((Walks::of(&[[t1, t2], [t3, t4], [t5, t6]]), closed(route, t1, t6, gain)?));
    }
    Some((Walks::of(&[[t1, t2], [t3, t4]]), closed(route, t1, t4, gain)?))
}

/// The same for a random AB-cycle of the route and the `donor`.
pub fn random_ab_cycle(
    route: &PiecewiseTour,
    donor: &Donor,
    slack: f32,
    rng: &mut Random,
) -> Option<(Walks<CROSSOVER_CUTS>, f32)> {
    let mut nodes = (0..TRIES_FOR_AN_AB_CYCLE).map(|_| rng.random_range(0..donor.len() as u32));
    let node = nodes.find(|&node| differs(route, donor, node))?;
    ab_cycle(route, donor, node, slack, rng)
}

/// Whether a link at `node` may be cut, and is not the donor's.
pub fn differs(route: &PiecewiseTour, donor: &Donor, node: u32) -> bool {
    route.links[node as usize]
        .iter()
        .any(|link| link.saving >= 0.0 && !donor[node as usize].contains(&link.to))
}

/// Walks from `node`, in turn by a link that only the route has and by one that only the `donor` has, until it meets itself. Gives that
/// AB-cycle and what it makes of `gain`, if any is left.
pub fn ab_cycle<const N: usize>(
    route: &PiecewiseTour,
    donor: &Donor,
    mut node: u32,
    gain: f32,
    rng: &mut Random,
) -> Option<(Walks<N>, f32)> {
    let (mut links, mut gains) = ([[0; 2]; LONGEST_AB_CYCLE], [0.0; LONGEST_AB_CYCLE]);
    let bits = rng.random::<u32>() as usize;
    for cut in 0..LONGEST_AB_CYCLE.min(N) {
        let either_way = |shift: usize| [0, 1].map(|side| side ^ bits >> (2 * cut + shift) & 1);
        let ours = either_way(0).map(|side| route.links[node as usize][side]).into_iter().find(|link| {
            link.saving >= 0.0
                && !donor[node as usize].contains(&link.to)
                && !is_among(&links[..cut], [node, link.to])
        })?;
        links[cut] = [node, ours.to];
        let was_tied = |other: u32| {
            (0..cut).any(|tie| is_among(&[[links[tie][1], links[tie + 1][0]]], [ours.to, other]))
        };
        node = either_way(1).map(|side| donor[ours.to as usize][side]).into_iter().find(|&other| {
            other < donor.len() as u32
                && route.links[ours.to as usize].iter().all(|link| link.to != other)
                && !was_tied(other)
        })?;
        gains[cut] = ours.saving - route.network.distance(ours.to, node) * route.pace(ours.to, node);
        if let Some(first) = links[..cut].iter().rposition(|link| link[0] == node) {
            let gain = gain + gains[first..=cut].iter().sum::<f32>();
            return (gain > 0.0).then(|| (Walks::of(&links[first..=cut]), gain));
        }
    }
    None
}

pub fn is_among(links: &[[u32; 2]], [one, other]: [u32; 2]) -> bool {
    links.iter().any(|&link| link == [one, other] || link == [other, one])
}
