//! A closed walk may cut a route into loops, which have to be joined again.
//!
//! The place of a join decides the order of the regions, and most places give a far worse order. So many are priced, which takes less
//! time than one descent.

use bittp_core::search::Random;
use rand::RngExt;

use super::exchange::{Exchange, Walks};
use super::moves::{Donor, ab_cycle, closed, differs, is_among, tie};
use super::route::PiecewiseTour;

/// Some nodes of a loop have no neighbour outside it, so this many more are tried than joins are wanted.
const SPARE_TRIES: usize = 7;
/// A join from a node goes to one of so many neighbours outside its loop.
const NEIGHBOURS_ACROSS: usize = 2;

/// The exchange of `walks` with the joins that make it a tour, and its price, unless the joins use up the `gain`. The smallest loop is
/// joined first. Each join is the best of about `choices`: a 2-opt move, or an AB-cycle of the `donor`.
pub fn completed<const N: usize>(
    route: &PiecewiseTour,
    (mut walks, mut gain): (Walks<N>, f32),
    choices: usize,
    donor: Option<&Donor>,
    rng: &mut Random,
) -> Option<(Exchange<N>, f64)> {
    loop {
        let exchange = route.exchange(&walks);
        if exchange.is_tour() {
            return Some((exchange, route.price(&exchange)));
        }
        let (inner, loops) = Loop::smallest(route, &exchange);
        let room = N.checked_sub(exchange.cuts + 2 * (loops - 2)).filter(|&room| room >= 2)?;
        let (mut best, mut least, mut seen) = (None, f64::INFINITY, 0);
        let mut consider = |joined: Walks<N>, gain: f32| {
            // Only a tour has a price.
            let cost = if loops == 2 { route.price(&route.exchange(&joined)) } else { -f64::from(gain) };
            if cost < least {
                (best, least) = (Some((joined, gain)), cost);
            }
        };
        let (tries, offset) = (inner.size.min(choices + SPARE_TRIES), rng.random_range(0..inner.size));
        for node in (0..tries).map(|step| inner.node(offset + step * inner.size / tries)) {
            let near = route.network.near[node as usize].iter();
            let mut across = near.filter(|near| !inner.contains(near.0)).take(NEIGHBOURS_ACROSS).peekable();
            // What a donor has gained mostly takes two of its AB-cycles, of which each alone leaves two loops.
            if let Some(donor) = donor.filter(|donor| across.peek().is_some() && differs(route, donor, node))
                && let Some((partner, gain)) = ab_cycle::<N>(route, donor, node, gain, rng)
                && partner.links().len() <= room
                && !partner.links().iter().any(|&link| is_among(walks.links(), link))
                && route.exchange(&walks.and(partner.links())).loops().count() < loops
            {
                consider(walks.and(partner.links()), gain);
            }
            if let Some((links, gain)) = cheapest_two_opt(route, walks.links(), node, across, gain) {
                consider(walks.and(&links), gain);
                seen += 1;
            }
            if seen == choices {
                break;
            }
        }
        (walks, gain) = best?;
    }
}

/// The 2-opt move that ties `node` to one of `others`, and leaves most of the `gain`. It spares the links that are `cut` already.
#[inline(always)]
fn cheapest_two_opt<'a>(
    route: &PiecewiseTour,
    cut: &[[u32; 2]],
    node: u32,
    others: impl Iterator<Item = &'a (u32, f32)>,
    gain: f32,
) -> Option<([[u32; 2]; 2], f32)> {
    let uncut = |node: u32| {
        route.links[node as usize].into_iter().filter(move |link| !is_among(cut, [node, link.to]))
    };
    let mut best: Option<([[u32; 2]; 2], f32)> = None;
    for &(other, length) in others {
        for ours in uncut(node) {
            for theirs in uncut(other) {
                if let Some(gain) = tie(route, node, other, length, gain + ours.saving + theirs.saving)
                    && let Some(gain) = closed(route, ours.to, theirs.to, gain)
                    && best.is_none_or(|best| gain > best.1)
                {
                    best = Some(([[ours.to, node], [other, theirs.to]], gain));
                }
            }
        }
    }
    best
}

/// One of the loops that an exchange leaves.
struct Loop<'a> {
    route: &'a PiecewiseTour<'a>,
    cuts: &'a [u32],
    /// As [`Exchange::loops`] has them.
    stretches: u64,
    size: usize,
}

impl<'a> Loop<'a> {
    /// It comes with the number of loops.
    fn smallest<const N: usize>(route: &'a PiecewiseTour<'a>, exchange: &'a Exchange<N>) -> (Self, usize) {
        let cuts = &exchange.positions[..exchange.cuts];
        let (mut smallest, mut count) = (Self { route, cuts, stretches: 0, size: usize::MAX }, 0);
        for stretches in exchange.loops() {
            let size = Self { stretches, ..smallest }.positions().map(|span| span.len()).sum();
            if size < smallest.size {
                (smallest.stretches, smallest.size) = (stretches, size);
            }
            count += 1;
        }
        (smallest, count)
    }

    /// Those of stretch 0 go on past the route's end.
    fn positions(&self) -> impl Iterator<Item = std::ops::Range<u32>> {
        let (cuts, count) = (self.cuts, self.route.links.len() as u32);
        (0..cuts.len()).filter(|stretch| self.stretches >> stretch & 1 == 1).map(move |stretch| match stretch
        {
            0 => cuts[cuts.len() - 1] + 1..cuts[0] + 1 + count,
            _ => cuts[stretch - 1] + 1..cuts[stretch] + 1,
        })
    }

    fn node(&self, index: usize) -> u32 {
        let position = self.positions().flatten().nth(index % self.size).unwrap_or(0);
        self.route.node_at(position % self.route.links.len() as u32)
    }

    #[inline(always)]
    fn contains(&self, node: u32) -> bool {
        let position = self.route.position_of(node);
        let stretch = self.cuts.iter().filter(|&&cut| cut < position).count();
        self.stretches >> if stretch == self.cuts.len() { 0 } else { stretch } & 1 == 1
    }
}
