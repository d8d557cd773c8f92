//! One cooling run of the Metropolis chain.

use std::sync::LazyLock;

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Move, Packer};
use rand::Rng;

use super::proposals::Proposals;
use crate::neighbourhood::{Best, Pricing, offer_state, offers_every_state};

/// The temperature is set, and the clock read, once per batch.
const BATCH: u64 = 1024;
const QUANTILES: usize = 1024;
/// Per city and per ten items.
const MOVES_BETWEEN_REPACKS: u64 = 100;

/// Quantiles of −ln(uniform): times the temperature, the worsening that a move may bring.
static TOLERANCES: LazyLock<[f64; QUANTILES]> =
    LazyLock::new(|| std::array::from_fn(|index| -((index as f64 + 0.5) / QUANTILES as f64).ln()));

/// As the options of the same names.
#[derive(Clone, Copy)]
pub struct Temperatures {
    pub hot: f64,
    pub cold: f64,
    pub item_heat: f64,
}

pub struct Chain<'a> {
    pub subproblem: &'a Subproblem,
    pub temperatures: Temperatures,
    pub moves: u64,
    /// Whether the tour is the instance's and not a window's. It then cools within the call's time, and its states
    /// can be offered to the front.
    pub is_whole: bool,
}

impl Chain<'_> {
    /// The best state met, if any beat the start.
    pub fn run(&self, mut tour: LoadedTour, context: &mut Context) -> Option<Solution> {
        let (Temperatures { hot, cold, item_heat }, mut rng) = (self.temperatures, context.fork_rng());
        let (pricing, unit, tolerances) = (Pricing::new(self.subproblem), self.unit(&tour), &*TOLERANCES);
        let mut proposals = Proposals::new(&tour, self.subproblem, &mut rng);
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
                let accepted = proposals.try_one(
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
                proposals.refresh(&tour);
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
