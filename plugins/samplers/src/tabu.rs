use bittp_core::prelude::*;
use bittp_core::search::neighbourhood::{Best, Pricing, insertion, leg_at, reversal};
use bittp_core::search::{LoadedTour, Move};
use bittp_core::toolkit::{Start, offer_state, offers_every_state};
use rand::RngExt;
use rand::seq::IndexedRandom;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The items near the margin that those in focus may be swapped with.
const SWAP_PARTNERS: usize = 32;
/// A walk that keeps finding new bests is still ended after this many times its patience, to move the focus.
const LONGEST_WALK: u64 = 50;

/// Tabu search over tour and packing together: always the best move in a region, even uphill, but never straight back.
///
/// Each walk focuses on the cities around a random one, and the next starts from the best state so far.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Tabu {
    /// The cities whose moves are all priced at each step.
    #[schemars(range(min = 2, max = 10_000))]
    focus: usize,
    /// The steps for which a moved city or flipped item stays put, unless moving it gives a new best. Each time it is
    /// drawn from this to twice this.
    #[schemars(range(min = 1, max = 10_000))]
    tenure: u64,
    /// The steps without a new best that end a walk.
    #[schemars(range(min = 1, max = 1_000_000))]
    patience: u64,
    /// How often the walks cover the map, at the usual effort.
    #[schemars(range(min = 1, max = 1_000_000))]
    passes: u32,
    /// What the search starts from.
    start: Start,
}

impl Default for Tabu {
    fn default() -> Self {
        Self { focus: 24, tenure: 3, patience: 25, passes: 2, start: Start::Tuned }
    }
}

register!(Sampler, Tabu);

#[typetag::serde(name = "tabu")]
impl Sampler for Tabu {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        let Some(start) = self.start.point(subproblem, context) else { return Ok(Samples::default()) };
        let space = context.space();
        let mut incumbent = LoadedTour::new(space, subproblem, start.solution());
        let walks =
            subproblem.effort * f64::from(self.passes) * space.city_count().div_ceil(self.focus) as f64;
        for _ in 0..walks.ceil() as u64 {
            if context.should_stop() {
                break;
            } else if let Some(better) = self.walk(incumbent.clone(), subproblem, context) {
                incumbent = LoadedTour::new(space, subproblem, &better);
            }
        }
        Ok([incumbent.solution()].into_iter().collect())
    }
}

impl Tabu {
    /// The best state of one walk, if any beat its start.
    fn walk(&self, mut tour: LoadedTour, subproblem: &Subproblem, context: &mut Context) -> Option<Solution> {
        let (space, pricing) = (tour.space(), Pricing::new(subproblem));
        let focus = space.region(context.rng().random_range(0..space.city_count()), self.focus);
        let marginal = tour.marginal_items(4 * SWAP_PARTNERS);
        let partners: Vec<usize> = marginal.sample(context.rng(), SWAP_PARTNERS).copied().collect();
        // By city, and then by item: the first step at which it may change again.
        let mut free_from = vec![0; space.city_count() + space.items().len()];
        let (mut best, mut last_gain, mut moves) = (Best::starting_at(&tour), 0, Vec::new());

        for step in 0..self.patience * LONGEST_WALK {
            if step - last_gain > self.patience || context.should_stop() {
                break;
            }
            moves.clear();
            focus.iter().for_each(|&city| list_moves(&tour, city, subproblem, &partners, &mut moves));
            context.count_steps(moves.len() as u64);

            let (mut chosen, mut least, aspiration) = (None, f64::INFINITY, best.change_needed(&tour));
            for &change in &moves {
                let Some(cost) = pricing.change_below(&tour, change, least) else { continue };
                let is_free = touched(&tour, change).iter().all(|&attribute| free_from[attribute] <= step);
                // Moves that change nothing would use up the walk.
                if cost.abs() > tour.resolution() && (is_free || cost < aspiration) {
                    (chosen, least) = (Some(change), cost);
                }
            }
            let Some(change) = chosen else { break };
            let tenure = context.rng().random_range(self.tenure..=2 * self.tenure);
            touched(&tour, change).into_iter().for_each(|attribute| free_from[attribute] = step + 1 + tenure);
            tour.apply(change);
            if offers_every_state(&tour) {
                offer_state(&tour, context);
            }
            if best.consider(&tour) {
                last_gain = step;
            }
        }
        best.solution
    }
}

fn list_moves(
    tour: &LoadedTour,
    city: usize,
    subproblem: &Subproblem,
    partners: &[usize],
    moves: &mut Vec<Move>,
) {
    let (space, here) = (tour.space(), tour.position_of(city));
    if subproblem.time_weight > 0.0 {
        for neighbour in space.neighbours(city).iter().map(|&neighbour| neighbour as usize) {
            for outward in [true, false] {
                moves.push(reversal(tour, city, neighbour, outward));
                let leg = leg_at(tour, neighbour, outward);
                moves.extend(
                    (here.saturating_sub(2)..=here + 2).map(|far| insertion(here, far, leg, outward)),
                );
            }
        }
    }
    for item in space.items_in(city).iter().map(|&item| item as usize) {
        let swap = |&other: &usize| match tour.packing().contains(item) {
            true => Move::Swap { drop: item, pick: other },
            false => Move::Swap { drop: other, pick: item },
        };
        moves.push(Move::Flip { item });
        moves.extend(partners.iter().map(swap));
    }
}

/// The two cities or items that a move makes tabu. They are the same for the move that would undo it.
fn touched(tour: &LoadedTour, change: Move) -> [usize; 2] {
    match change {
        Move::Reverse { first, last } | Move::Shift { first, last, .. } => {
            [tour.city_at(first), tour.city_at(last)]
        }
        Move::Swap { drop, pick } => [tour.city_count() + drop, tour.city_count() + pick],
        Move::Flip { item } => [tour.city_count() + item; 2],
        _ => unreachable!("`list_moves` lists no other move"),
    }
}
