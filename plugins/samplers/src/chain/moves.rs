//! Exchanges that are found by Lin and Kernighan's rule: cut t1–t2, tie t2 to a near t3, cut t3–t4, and so on, while the links that
//! are cut save more than the new ones cost. That sum is the gain.

use bittp_core::search::Random;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::exchange::{Exchange, MOST_CUTS};
use super::route::{Link, PiecewiseTour};

/// The second new link of a descent's move goes to one of so many neighbours. More find more, and take longer.
const SECOND_NEIGHBOURS: usize = 7;
/// The longest of up to 2 to this power random links is the first that a kick cuts. More go for the long legs, which shape a tour.
const MOST_DRAWS_POWER: u32 = 3;
/// The other kicks begin with two links.
const THREE_LINKS_PROBABILITY: f64 = 0.3;
/// The nodes that are tried for joining two loops. More waste fewer kicks, and make each slower.
const TRIES_TO_JOIN: usize = 8;

/// The first 2-opt or 3-opt move that cuts the link from `t1` to `t2` and lowers the cost by `least_gain`, with its price.
pub fn improvement(route: &PiecewiseTour, [t1, t2]: [u32; 2], least_gain: f64) -> Option<(Exchange, f64)> {
    let gain = route.links[t1 as usize].iter().find(|link| link.to == t2)?.saving;
    let if_better = |links: &[[u32; 2]]| {
        let exchange = route.exchange(links, links.len());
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
fn tie(route: &PiecewiseTour, one: u32, other: u32, length: f32, gain: f32) -> Option<f32> {
    let (gain, [before, after]) = (gain - length * route.pace(one, other), &route.links[one as usize]);
    (gain > 0.0 && one != other && before.to != other && after.to != other).then_some(gain)
}

#[inline(always)]
fn closed(route: &PiecewiseTour, t1: u32, loose: u32, gain: f32) -> Option<f32> {
    tie(route, t1, loose, route.network.distance(t1, loose), gain)
}

/// A random 2-opt move, 3-opt move or double bridge, unless its new links cost `slack` more than the old. Long links are cut more often.
pub fn kick(route: &PiecewiseTour, slack: f32, rng: &mut Random) -> Option<Exchange> {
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
        let gain = closed(route, t1, t6, gain)?;
        return complete(route, &[[t1, t2], [t3, t4], [t5, t6]], gain, rng);
    }
    complete(route, &[[t1, t2], [t3, t4]], closed(route, t1, t4, gain)?, rng)
}

/// An AB-cycle through a random node: a closed walk that takes turns between links that only the route has, and links that only the
/// `donor` has.
pub fn ab_cycle(route: &PiecewiseTour, donor: &[[u32; 2]], slack: f32, rng: &mut Random) -> Option<Exchange> {
    let (mut node, bits) = (rng.random_range(0..donor.len() as u32), rng.random::<u32>() as usize);
    let (mut links, mut gain) = ([[0; 2]; MOST_CUTS], slack);
    for cut in 0..MOST_CUTS - 2 {
        let either_way = |shift: usize| [0, 1].map(|side| side ^ bits >> (2 * cut + shift) & 1);
        let ours = either_way(0).map(|side| route.links[node as usize][side]).into_iter().find(|link| {
            !donor[node as usize].contains(&link.to) && !is_among(&links[..cut], [node, link.to])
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
        gain += ours.saving - route.network.distance(ours.to, node) * route.pace(ours.to, node);
        if node == links[0][0] {
            return (gain > 0.0).then(|| complete(route, &links[..=cut], gain, rng))?;
        }
    }
    None
}

fn is_among(links: &[[u32; 2]], [one, other]: [u32; 2]) -> bool {
    links.iter().any(|&link| link == [one, other] || link == [other, one])
}

/// The exchange of a closed walk's `links`. If that leaves two loops, a 2-opt move between those joins them again.
fn complete(route: &PiecewiseTour, links: &[[u32; 2]], gain: f32, rng: &mut Random) -> Option<Exchange> {
    let (walk, count) = (route.exchange(links, links.len()), route.links.len() as u32);
    if walk.is_tour() {
        return Some(walk);
    }
    // A stretch has the number of the cut after it, and stretch 0 wraps round.
    let (cuts, mut is_on_main) = (&walk.positions[..walk.cuts], [false; MOST_CUTS]);
    walk.stretches()
        .map(|[entry, _]| entry.div_ceil(2))
        .chain([0])
        .for_each(|stretch| is_on_main[stretch] = true);
    let span = |stretch: usize| match stretch {
        0 => cuts[walk.cuts - 1] + 1..cuts[0] + 1 + count,
        _ => cuts[stretch - 1] + 1..cuts[stretch] + 1,
    };
    let positions = |side: bool| (0..walk.cuts).filter(move |&stretch| is_on_main[stretch] == side).map(span);
    let on_main = positions(true).map(|span| span.len()).sum::<usize>();
    let (side, size) = (2 * on_main < count as usize, on_main.min(count as usize - on_main));
    let is_across = |node: u32| {
        let position = route.position_of(node);
        is_on_main[cuts.iter().filter(|&&cut| cut < position).count() % walk.cuts] != side
    };
    for _ in 0..size.min(TRIES_TO_JOIN) {
        let a = route.node_at(positions(side).flatten().nth(rng.random_range(0..size))? % count);
        let uncut = |node: u32| {
            route.links[node as usize].into_iter().filter(move |link| !is_among(links, [node, link.to]))
        };
        for &(b, length) in route.network.near[a as usize].iter().filter(|&&(b, _)| is_across(b)) {
            for (ours, theirs) in uncut(a).flat_map(|ours| uncut(b).map(move |theirs| (ours, theirs))) {
                let gain = tie(route, a, b, length, gain + ours.saving + theirs.saving);
                if gain.and_then(|gain| closed(route, ours.to, theirs.to, gain)).is_some() {
                    let mut both = [[0; 2]; MOST_CUTS];
                    both[..walk.cuts].copy_from_slice(links);
                    [both[walk.cuts], both[walk.cuts + 1]] = [[ours.to, a], [b, theirs.to]];
                    return Some(route.exchange(&both[..walk.cuts + 2], walk.cuts)).filter(Exchange::is_tour);
                }
            }
        }
    }
    None
}
