//! Random moves, each made from one word of random bits.

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move, Random};
use rand::seq::IndexedRandom;

use crate::neighbourhood::{insertion, leg_at, reversal};

/// The share of pairs that are two steps apart. Late in a tour, good legs skip the cities with nothing to pick.
const DISTANT_PAIRS: f64 = 0.3;
/// So many items count as marginal, and one more for every two cities.
const LEAST_MARGINAL_ITEMS: usize = 64;

#[derive(Clone, Copy)]
enum Kind {
    Reverse,
    ShortShift,
    LongShift,
    FlipAndShift,
    Flip,
    Swap,
}

pub struct Proposals {
    /// Each kind, as often as it is to be drawn.
    kinds: Vec<Kind>,
    turn: usize,
    /// Cities with one of their neighbours.
    pairs: Vec<[u32; 2]>,
    /// The items that flips and swaps choose from.
    marginal: Vec<usize>,
}

/// Scales the low `WIDTH` bits of `bits` to `0..count`.
#[inline(always)]
fn index_from<const WIDTH: u32>(bits: u64, count: usize) -> usize {
    (((bits & ((1 << WIDTH) - 1)) * count as u64) >> WIDTH) as usize
}

impl Proposals {
    pub fn new(tour: &LoadedTour, subproblem: &Subproblem, rng: &mut Random) -> Self {
        let space = tour.space();
        let around =
            |city: usize| space.neighbours(city).iter().map(move |&neighbour| [city as u32, neighbour]);
        let mut pairs: Vec<[u32; 2]> = (0..space.city_count()).flat_map(around).collect();
        let distant = (0..(DISTANT_PAIRS * pairs.len() as f64) as usize).filter_map(|_| {
            let [city, via] = *pairs.choose(rng)?;
            let far = *space.neighbours(via as usize).choose(rng)?;
            (far != city && !space.neighbours(city as usize).contains(&far)).then_some([city, far])
        });
        pairs.extend(distant.collect::<Vec<_>>());

        let tour_matters = !pairs.is_empty() && subproblem.time_weight > 0.0;
        let items_matter =
            !space.items().is_empty() && (subproblem.band.is_some() || subproblem.profit_weight > 0.0);
        let mix = [
            (Kind::Reverse, 8, tour_matters),
            (Kind::ShortShift, 10, tour_matters),
            (Kind::LongShift, 8, tour_matters),
            (Kind::FlipAndShift, 5, tour_matters && items_matter),
            (Kind::Flip, 2, items_matter),
            (Kind::Swap, 1, items_matter),
        ];
        let kinds = mix
            .into_iter()
            .filter(|entry| entry.2)
            .flat_map(|(kind, times, _)| std::iter::repeat_n(kind, times));
        let mut proposals = Self { kinds: kinds.collect(), turn: 0, pairs, marginal: Vec::new() };
        proposals.refresh(tour);
        proposals
    }

    /// Looks again at which items are near the margin.
    pub fn refresh(&mut self, tour: &LoadedTour) {
        self.marginal = tour.marginal_items(LEAST_MARGINAL_ITEMS + tour.city_count() / 2);
    }

    /// Makes a move from 54 random bits and hands it to `judge`. Calling it from each arm lets the compiler
    /// specialise the pricing, and taking the kinds in turn keeps the branch predictable.
    #[inline(always)]
    pub fn try_one(
        &mut self,
        tour: &LoadedTour,
        bits: u64,
        judge: impl Fn(Move) -> Option<Move>,
    ) -> Option<Move> {
        self.turn = if self.turn + 1 < self.kinds.len() { self.turn + 1 } else { 0 };
        let (outward, second) = (bits & 1 == 1, bits >> 29);
        let pair = || self.pairs[index_from::<28>(bits >> 1, self.pairs.len())].map(|city| city as usize);
        let item = |bits: u64| self.marginal[index_from::<24>(bits, self.marginal.len())];
        match self.kinds.get(self.turn)? {
            Kind::Reverse => {
                let [a, b] = pair();
                judge(reversal(tour, a, b, outward))
            }
            Kind::ShortShift => {
                let [a, b] = pair();
                let reach = [0, 0, 0, 0, 1, -1, 2, -2][second as usize % 8];
                let near = tour.position_of(a);
                judge(insertion(near, near.saturating_add_signed(reach), leg_at(tour, b, outward), outward))
            }
            Kind::LongShift => {
                let [a, b] = pair();
                let leg = leg_at(tour, b, outward);
                let candidates = tour.space().neighbours(tour.city_at(leg + usize::from(outward)));
                let far = *candidates.get(index_from::<24>(second, candidates.len()))?;
                judge(insertion(tour.position_of(a), tour.position_of(far as usize), leg, outward))
            }
            Kind::FlipAndShift => {
                let item = item(bits >> 1);
                let candidates = tour.space().neighbours(tour.space().items()[item].city);
                let host = *candidates.get(index_from::<24>(second, candidates.len()))?;
                judge(Move::FlipAndShift { item, after: leg_at(tour, host as usize, outward) })
            }
            Kind::Flip => judge(Move::Flip { item: item(second) }),
            Kind::Swap => {
                let (one, other) = (item(bits >> 1), item(second));
                let (drop, pick) = if tour.packing().contains(one) { (one, other) } else { (other, one) };
                judge(Move::Swap { drop, pick })
            }
        }
    }
}
