//! The moves that an annealer tries, each made from one word of random bits.

use rand::seq::IndexedRandom;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::neighbourhood::{insertion, leg_at, reversal};
use super::{LoadedTour, Move, Random};
use crate::problem::Subproblem;

/// The share of pairs that are two steps apart. Late in a tour, good legs skip the cities with nothing to pick.
const DISTANT_PAIRS: f64 = 0.3;
/// So many items count as marginal, and one more for every two cities.
const LEAST_MARGINAL_ITEMS: usize = 64;

/// Where an [`Annealer`](crate::toolkit::Annealer) gets its moves.
pub trait Proposer {
    /// Called before each cooling run. `tour` may be a [`Window`](super::Window)'s, whose cities and items have numbers of their own.
    fn begin(&mut self, _tour: &LoadedTour, _subproblem: &Subproblem, _rng: &mut Random) {}

    /// Called now and then, when `tour` may have been packed anew.
    fn refresh(&mut self, _tour: &LoadedTour) {}

    /// Makes a move from the 54 low, random `bits`, and returns what `judge` says of it: the move, if it is to be made.
    ///
    /// For full speed, mark it `#[inline(always)]` and call `judge` wherever a kind of move is made, so that the compiler can
    /// specialise the pricing.
    fn propose(&mut self, tour: &LoadedTour, bits: u64, judge: impl Fn(Move) -> Option<Move>)
    -> Option<Move>;
}

/// How often each kind of move is tried, in proportion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
#[non_exhaustive]
pub struct MoveMix {
    /// Reverses a stretch, so that two neighbouring cities meet.
    pub two_opt: u16,
    /// Moves up to three cities next to a neighbour of theirs.
    pub or_opt: u16,
    /// Moves a stretch of any length between neighbours of its two ends.
    pub segment_insertion: u16,
    /// Picks or drops an item, and moves its city.
    pub flip_and_insertion: u16,
    /// Picks or drops an item.
    pub flip: u16,
    /// Exchanges a picked item for another.
    pub swap: u16,
}

impl Default for MoveMix {
    fn default() -> Self {
        Self { two_opt: 8, or_opt: 10, segment_insertion: 8, flip_and_insertion: 5, flip: 2, swap: 1 }
    }
}

impl MoveMix {
    /// Whether it has no move at all.
    #[doc(hidden)]
    pub fn is_empty(&self) -> bool {
        self.by_kind().iter().all(|&(_, times)| times == 0)
    }

    fn by_kind(&self) -> [(Kind, u16); 6] {
        [
            (Kind::TwoOpt, self.two_opt),
            (Kind::OrOpt, self.or_opt),
            (Kind::SegmentInsertion, self.segment_insertion),
            (Kind::FlipAndInsertion, self.flip_and_insertion),
            (Kind::Flip, self.flip),
            (Kind::Swap, self.swap),
        ]
    }
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    TwoOpt,
    OrOpt,
    SegmentInsertion,
    FlipAndInsertion,
    Flip,
    Swap,
}

/// The built-in [`Proposer`]. It takes the kinds of a [`MoveMix`] in turn, which keeps its branches predictable.
#[derive(Clone, Debug)]
pub struct MixedProposer {
    mix: MoveMix,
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

impl MixedProposer {
    /// It leaves out the kinds that cannot change a subproblem's objective.
    pub fn new(mix: MoveMix) -> Self {
        Self { mix, kinds: Vec::new(), turn: 0, pairs: Vec::new(), marginal: Vec::new() }
    }
}

impl Proposer for MixedProposer {
    fn begin(&mut self, tour: &LoadedTour, subproblem: &Subproblem, rng: &mut Random) {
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
        let matters = |kind: Kind| match kind {
            Kind::TwoOpt | Kind::OrOpt | Kind::SegmentInsertion => tour_matters,
            Kind::FlipAndInsertion => tour_matters && items_matter,
            Kind::Flip | Kind::Swap => items_matter,
        };
        let mix = self.mix.by_kind().into_iter().filter(|&(kind, _)| matters(kind));
        self.kinds = mix.flat_map(|(kind, times)| std::iter::repeat_n(kind, times.into())).collect();
        (self.turn, self.pairs) = (0, pairs);
        self.refresh(tour);
    }

    fn refresh(&mut self, tour: &LoadedTour) {
        self.marginal = tour.marginal_items(LEAST_MARGINAL_ITEMS + tour.city_count() / 2);
    }

    #[inline(always)]
    fn propose(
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
            Kind::TwoOpt => {
                let [a, b] = pair();
                judge(reversal(tour, a, b, outward))
            }
            Kind::OrOpt => {
                let [a, b] = pair();
                let reach = [0, 0, 0, 0, 1, -1, 2, -2][second as usize % 8];
                let near = tour.position_of(a);
                judge(insertion(near, near.saturating_add_signed(reach), leg_at(tour, b, outward), outward))
            }
            Kind::SegmentInsertion => {
                let [a, b] = pair();
                let leg = leg_at(tour, b, outward);
                let candidates = tour.space().neighbours(tour.city_at(leg + usize::from(outward)));
                let far = *candidates.get(index_from::<24>(second, candidates.len()))?;
                judge(insertion(tour.position_of(a), tour.position_of(far as usize), leg, outward))
            }
            Kind::FlipAndInsertion => {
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
