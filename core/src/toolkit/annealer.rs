//! Simulated annealing of tour and packing together: the Metropolis chain, with any source of moves.

use std::sync::LazyLock;

use rand::Rng;

use super::offers::{offer_state, offers_every_state};
use crate::plugin::Context;
use crate::problem::{Solution, Subproblem};
use crate::search::neighbourhood::{Best, Pricing};
use crate::search::{LoadedTour, Move, Packer, Proposer, Window};

/// The temperature is set, and the clock read, once per batch.
const BATCH: u64 = 1024;
const QUANTILES: usize = 1024;
/// Per city and per ten items.
const MOVES_BETWEEN_REPACKS: u64 = 100;

/// Quantiles of −ln(uniform): times the temperature, the worsening that a move may bring.
static TOLERANCES: LazyLock<[f64; QUANTILES]> =
    LazyLock::new(|| std::array::from_fn(|index| -((index as f64 + 0.5) / QUANTILES as f64).ln()));

/// A geometric cooling schedule, in mean leg times, so that it suits instances of any scale.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Temperatures {
    /// The temperature to start at.
    pub hot: f64,
    /// The temperature to end at.
    pub cold: f64,
    /// The share of the temperature at which items are flipped and swapped.
    pub item_heat: f64,
}

impl Temperatures {
    /// All three must be above 0.
    pub fn new(hot: f64, cold: f64, item_heat: f64) -> Self {
        Self { hot, cold, item_heat }
    }
}

/// The chain of the sampler `annealing`. It is compiled anew for each [`Proposer`], so one of your own runs as fast as the built-in.
///
/// ```
/// use bittp_core::prelude::*;
/// use bittp_core::search::{LoadedTour, Move, Proposer};
/// use bittp_core::toolkit::{Annealer, Temperatures};
///
/// /// Tries to move a city to the end of the tour.
/// struct Postpone;
///
/// impl Proposer for Postpone {
///     #[inline(always)]
///     fn propose(&mut self, tour: &LoadedTour, bits: u64, judge: impl Fn(Move) -> Option<Move>) -> Option<Move> {
///         let position = bits as usize % tour.city_count();
///         judge(Move::Shift { first: position, last: position, after: tour.city_count() - 1, reversed: false })
///     }
/// }
///
/// fn improve(subproblem: &Subproblem, start: &Solution, context: &mut Context) -> Solution {
///     Annealer::new(Postpone).anneal(subproblem, start, Temperatures::new(0.25, 0.02, 0.5), 100_000, context)
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Annealer<P> {
    proposer: P,
}

impl<P: Proposer> Annealer<P> {
    /// An annealer that tries the moves of `proposer`.
    pub fn new(proposer: P) -> Self {
        Self { proposer }
    }

    /// The best solution met in so many `moves` from `start`, which must meet the constraints. It cools faster if the call's time
    /// would not last.
    pub fn anneal(
        &mut self,
        subproblem: &Subproblem,
        start: &Solution,
        temperatures: Temperatures,
        moves: u64,
        context: &mut Context,
    ) -> Solution {
        let (tour, chain) = (
            LoadedTour::new(context.space(), subproblem, start),
            Cooling { subproblem, temperatures, moves, is_whole: true },
        );
        chain.run(&mut self.proposer, tour, context).unwrap_or_else(|| start.clone())
    }

    /// Anneals the [`Window`] of these `cities`, and puts the result into `tour` if it is better. At frozen speeds it does nothing.
    pub fn anneal_window(
        &mut self,
        tour: &mut LoadedTour,
        cities: &[usize],
        temperatures: Temperatures,
        moves: u64,
        context: &mut Context,
    ) {
        let Some(window) = Window::new(tour, cities) else { return };
        let chain = Cooling { subproblem: window.subproblem(), temperatures, moves, is_whole: false };
        let start = LoadedTour::new(window.space(), window.subproblem(), window.solution());
        if chain.run(&mut self.proposer, start, context).is_some_and(|part| window.write_back(&part, tour)) {
            offer_state(tour, context);
        }
    }
}

/// One cooling run.
struct Cooling<'a> {
    subproblem: &'a Subproblem,
    temperatures: Temperatures,
    moves: u64,
    /// Whether the tour is the instance's and not a window's. It then cools within the call's time, and its states
    /// can be offered to the front.
    is_whole: bool,
}

impl Cooling<'_> {
    /// The best state met, if any beat the start.
    fn run(
        &self,
        proposer: &mut impl Proposer,
        mut tour: LoadedTour,
        context: &mut Context,
    ) -> Option<Solution> {
        let (Temperatures { hot, cold, item_heat }, mut rng) = (self.temperatures, context.fork_rng());
        let (pricing, unit, tolerances) = (Pricing::new(self.subproblem), self.unit(&tour), &*TOLERANCES);
        proposer.begin(&tour, self.subproblem, &mut rng);
        let mut best = Best::starting_at(&tour);
        let offers = self.is_whole && offers_every_state(&tour);
        let size = tour.city_count() + tour.space().items().len() / 10;
        let batches_per_repack = (size as u64 * MOVES_BETWEEN_REPACKS).div_ceil(BATCH);
        let (batches, spent_before) = (self.moves.div_ceil(BATCH), context.share_spent());

        for batch in 0..batches {
            let spent = context.share_spent();
            if spent >= 1.0 {
                break;
            }
            let by_time = if self.is_whole { (spent - spent_before) / (1.0 - spent_before) } else { 0.0 };
            let progress = by_time.max(batch as f64 / batches as f64);
            let temperature = unit * hot * (cold / hot).powf(progress);
            for _ in 0..BATCH {
                let bits = rng.next_u64();
                let threshold = temperature * tolerances[bits as usize % QUANTILES];
                let accepted = proposer.propose(
                    &tour,
                    bits / QUANTILES as u64,
                    #[inline(always)]
                    |change| {
                        let heat = if matches!(change, Move::Flip { .. } | Move::Swap { .. }) {
                            item_heat
                        } else {
                            1.0
                        };
                        pricing.change_below(&tour, change, threshold * heat).map(|_| change)
                    },
                );
                if let Some(change) = accepted {
                    tour.apply(change);
                    best.consider(&tour);
                    if offers {
                        offer_state(&tour, context);
                    }
                }
            }
            context.count_steps(BATCH);
            if batch % batches_per_repack == batches_per_repack - 1 {
                self.repack(&mut tour);
                proposer.refresh(&tour);
                best.consider(&tour);
            }
        }
        best.solution
    }

    /// The cost of a mean leg, or of part of a mean item where time counts for nothing.
    fn unit(&self, tour: &LoadedTour) -> f64 {
        let space = tour.space();
        if self.subproblem.time_weight == 0.0 {
            let profit: u64 = space.items().iter().map(|item| item.profit).sum();
            return 0.2 * self.subproblem.profit_weight * profit as f64 / space.items().len().max(1) as f64;
        }
        let (mut time, mut legs) = (0.0, 0.0f64);
        for position in 0..tour.city_count() {
            let ends = [tour.city_at(position), tour.city_at(position + 1)];
            // A window's stand-ins have no neighbours, and their legs are whole stretches.
            if ends.iter().all(|&city| !space.neighbours(city).is_empty()) {
                let frozen_speed = self.subproblem.frozen.as_ref().map(|frozen| frozen.speeds()[position]);
                time += space.distance(ends[0], ends[1])
                    / frozen_speed.unwrap_or(space.thief().speed(tour.load_at(position)));
                legs += 1.0;
            }
        }
        self.subproblem.time_weight * time / legs.max(1.0)
    }

    /// With several items a city, flips alone leave the packing behind the tour, and it holds the tour in place.
    fn repack(&self, tour: &mut LoadedTour) {
        if self.subproblem.band.is_some() || self.subproblem.frozen.is_some() {
            return;
        }
        let order = tour.solution().tour;
        let packing = Packer::new(tour.space(), &order)
            .pack(self.subproblem.time_weight / self.subproblem.profit_weight);
        let repacked = LoadedTour::new(tour.space(), self.subproblem, &Solution { tour: order, packing });
        if repacked.value() < tour.value() {
            *tour = repacked;
        }
    }
}
