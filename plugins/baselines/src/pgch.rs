//! The profit-guided coordination heuristic: Namazi, Newton, Sanderson and Sattar, "Solving travelling thief problems using
//! coordination based methods", Journal of Heuristics, 2023, doi 10.1007/s10732-023-09518-7. It follows the authors' program.
//!
//! That pairs a city with its Delaunay neighbours. Our lists hold those and the nearest cities, and exist for any distances.

use bittp_core::prelude::*;
use bittp_core::search::LoadedTour;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::fixed_tour::ratio;
use crate::thresholds::Thresholds;

/// Reverses stretches of the tour and mends the packing in the same move: CoCo's tour search with the profit-guided coordination
/// heuristic (Namazi and others, 2023).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Pgch {
    /// A move must beat the best one so far by more than this much score.
    #[schemars(range(min = 0.0, max = 1e9))]
    least_gain: f64,
    /// The search ends after a move that gains less than this share of the score.
    #[schemars(range(min = 0.0, max = 1.0))]
    least_gain_share: f64,
}

impl Default for Pgch {
    fn default() -> Self {
        Self { least_gain: 0.01, least_gain_share: 0.0001 }
    }
}

register!(Refiner, Pgch);

#[typetag::serde(name = "pgch")]
impl Refiner for Pgch {
    fn refine(
        &mut self,
        subproblem: &Subproblem,
        start: &Evaluated,
        context: &mut Context,
    ) -> Result<Solution, PluginError> {
        let mut tour = LoadedTour::new(context.space(), subproblem, start.solution());
        self.search(&mut tour, subproblem, context)?;
        Ok(tour.solution())
    }
}

impl Pgch {
    /// Makes the best move again and again. Says whether there was any.
    pub fn search(
        &self,
        tour: &mut LoadedTour,
        subproblem: &Subproblem,
        context: &mut Context,
    ) -> Result<bool, PluginError> {
        let mut has_gained = false;
        while let Some(solution) = self.best_move(tour, subproblem, context)? {
            let before = tour.value();
            (*tour, has_gained) = (LoadedTour::new(tour.space(), subproblem, &solution), true);
            if before - tour.value() < self.least_gain_share * -tour.value() {
                break;
            }
        }
        Ok(has_gained)
    }

    fn best_move(
        &self,
        tour: &LoadedTour,
        subproblem: &Subproblem,
        context: &mut Context,
    ) -> Result<Option<Solution>, PluginError> {
        let margin = (self.least_gain * subproblem.profit_weight).max(tour.resolution());
        let (mut reversal, mut best, mut to_beat) = (Reversal::on(tour), None, tour.value() - margin);
        for first in (1..tour.city_count()).take_while(|first| first % 8 != 1 || !context.should_stop()) {
            let neighbours = tour.space().neighbours(tour.city_at(first)).iter();
            for last in neighbours.map(|&city| tour.position_of(city as usize)).filter(|&last| last > first) {
                reversal.mend(first, last);
                if let Some(cost) = reversal.cost_below(to_beat, subproblem) {
                    (best, to_beat) = (Some((first, last)), cost - margin);
                }
            }
        }
        let Some((first, last)) = best else { return Ok(None) };
        reversal.mend(first, last);
        reversal.solution().map(Some)
    }
}

/// PGCH(first, last): those positions in the opposite order, and the items that are flipped to suit it.
struct Reversal<'a> {
    tour: &'a LoadedTour<'a>,
    thresholds: Thresholds,
    /// When the present tour leaves each position, and when it is home.
    times: Vec<f64>,
    first: usize,
    last: usize,
    flipped: Vec<usize>,
    profit: u64,
    /// The weight picked at each position of the stretch.
    weights: Vec<u64>,
}

impl<'a> Reversal<'a> {
    fn on(tour: &'a LoadedTour<'a>) -> Self {
        let (space, mut times) = (tour.space(), vec![0.0]);
        for position in 0..tour.city_count() {
            let leg = space.distance(tour.city_at(position), tour.city_at(position + 1));
            times.push(times[position] + leg / space.thief().speed(tour.load_at(position)));
        }
        let (thresholds, weights) = (Thresholds::of(tour), vec![0; tour.city_count()]);
        Self { tour, thresholds, times, first: 0, last: 0, flipped: Vec::new(), profit: 0, weights }
    }

    /// The thresholds are those from before the reversal. No more weight is picked than was dropped, so the plan still fits.
    fn mend(&mut self, first: usize, last: usize) {
        let (tour, Thresholds { lowest_picked, highest_left, low, high }) = (self.tour, &self.thresholds);
        let items_at = |position: usize| {
            let listed = tour.space().items_in(tour.city_at(position)).iter().map(|&index| index as usize);
            listed.map(|index| (index, &tour.space().items()[index], tour.packing().contains(index)))
        };
        (self.first, self.last, self.profit) = (first, last, tour.objectives().profit);
        self.flipped.clear();

        let mut room = 0;
        for (new, old) in (first..=last).zip((first..=last).rev()) {
            self.weights[new] = tour.load_at(old) - tour.load_at(old - 1);
            if lowest_picked[old].ratio < low[new] {
                for (index, item, _) in
                    items_at(old).filter(|&(_, item, is_picked)| is_picked && ratio(item) < low[new])
                {
                    self.flipped.push(index);
                    self.weights[new] -= item.weight;
                    (room, self.profit) = (room + item.weight, self.profit - item.profit);
                }
            }
        }
        for (new, old) in
            (first..=last).rev().zip(first..=last).filter(|&(new, old)| highest_left[old].ratio > high[new])
        {
            for (index, item, is_picked) in items_at(old) {
                if !is_picked && item.weight <= room && ratio(item) > high[new] {
                    self.flipped.push(index);
                    self.weights[new] += item.weight;
                    (room, self.profit) = (room - item.weight, self.profit + item.profit);
                }
            }
        }
    }

    /// The subproblem's cost after the move, if that is below `limit` and the profit is allowed.
    fn cost_below(&self, limit: f64, subproblem: &Subproblem) -> Option<f64> {
        let (&Self { tour, first, last, profit, .. }, space) = (self, self.tour.space());
        let (end, thief) = (tour.city_count(), space.thief());
        let (mut time, mut load, mut city) =
            (self.times[first - 1], tour.load_at(first - 1), tour.city_at(first - 1));
        let slowdown = thief.slowdown();
        let pace = |load: u64| 1.0 / (thief.max_speed - slowdown * load as f64);
        for new in first..=last {
            let next = tour.city_at(first + last - new);
            time += space.distance(city, next) * pace(load);
            (load, city) = (load + self.weights[new], next);
        }
        time += space.distance(city, tour.city_at(last + 1)) * pace(load);

        // Each further unit of weight that is shed saves less than the first, so most moves fail without a pass over the rest.
        let (shed, cost) = (tour.load_at(last) - load, |time| subproblem.cost(Objectives { time, profit }));
        let least_rest = self.times[end] - self.times[last + 1] - shed as f64 * tour.load_price_at(last + 1);
        if cost(time + least_rest) >= limit || !subproblem.allowed_profits().contains(profit) {
            return None;
        }
        for position in last + 1..end {
            time += space.distance(tour.city_at(position), tour.city_at(position + 1))
                * pace(tour.load_at(position) - shed);
        }
        Some(cost(time)).filter(|&cost| cost < limit)
    }

    fn solution(&self) -> Result<Solution, PluginError> {
        let Solution { tour, mut packing } = self.tour.solution();
        let mut cities = tour.cities().to_vec();
        cities[self.first..=self.last].reverse();
        self.flipped.iter().for_each(|&item| packing.set(item, !packing.contains(item)));
        Ok(Solution { tour: Tour::new(&cities)?, packing })
    }
}
