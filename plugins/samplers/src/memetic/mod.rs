mod cooling;
mod cuts;
mod fan;
mod network;
mod recombine;
mod reroute;
mod rewiring;
mod sketch;
mod tangent;
#[cfg(test)]
mod tests;
mod tuning;

use bittp_core::prelude::*;
use bittp_core::search::{LoadedTour, Start, fit_to, tsp};
use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::annealing::Annealing;
use tuning::*;

/// The strongest search: recombines the starts, reorders whole regions, and anneals windows of every size.
///
/// Where only the tour's length counts, it evolves a population of tours by edge assembly crossover. At frozen speeds
/// it only recombines and anneals.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Memetic {
    /// The most tours in the search for the shortest; fewer when time is short.
    population: usize,
    /// Whether the best start takes over parts of the others.
    recombine: bool,
    /// The share of calls that try another order of regions.
    reroute_probability: f64,
    /// The annealing moves to try per city, at the usual effort.
    moves_per_city: u64,
    /// Whether it offers many other packings of each result, to fill the front.
    fill_front: bool,
    /// What the search starts from. Only with `"tuned"` does it evolve tours of its own for the shortest.
    start: Start,
}

impl Default for Memetic {
    fn default() -> Self {
        Self {
            population: 150,
            recombine: true,
            reroute_probability: 0.55,
            moves_per_city: 1000,
            fill_front: true,
            start: Start::Tuned,
        }
    }
}

register!(Sampler, Memetic);

#[typetag::serde(name = "memetic")]
impl Sampler for Memetic {
    fn sample(&mut self, subproblem: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
        if self.start == Start::Tuned
            && subproblem.profit_weight == 0.0
            && subproblem.allowed_profits().min == 0
            && subproblem.frozen.is_none()
        {
            return Ok(self.shortest_tours(subproblem, context));
        }
        let Some(start) = self.start.point(subproblem, context) else { return Ok(Samples::default()) };
        let rate = subproblem.time_weight / subproblem.profit_weight;
        if subproblem.effort < LEAST_EFFORT_TO_SEARCH && self.fill_front {
            fan::offer_spread(&start.solution().tour, rate, context);
            fan::offer_fan(start.solution(), context);
            return Ok([start.solution().clone()].into_iter().collect());
        }
        let is_small = context.instance().city_count() <= LARGEST_ANNEALED_WHOLE;

        let mut current = start.clone();
        for donor in
            subproblem.starts.iter().filter(|donor| self.recombine && donor.tour != start.solution().tour)
        {
            current = context.with_share(RECOMBINATION_TIME_SHARE, |context| {
                recombine::recombine(subproblem, current, &donor.tour, context)
            });
        }
        let safe = current.clone();
        if subproblem.frozen.is_none() && !context.should_stop() {
            current = self.reorder(subproblem, &current, is_small, context)?.unwrap_or(current);
        }

        let is_new = current.objectives() != start.objectives();
        let fits_any_window = context.instance().city_count() as f64 <= WINDOW_CITIES.start;
        let whole =
            is_small && (is_new || fits_any_window || context.rng().random_bool(WHOLE_ANNEALING_PROBABILITY));
        let mut found = context.with_share(ANNEALING_TIME_SHARE, |context| {
            if whole || subproblem.frozen.is_some() || subproblem.time_weight == 0.0 {
                self.anneal_whole(subproblem, current.solution(), context)
            } else {
                self.anneal_windows(subproblem, current.solution(), context)
            }
        });
        if subproblem.band.is_none() && !context.run_is_ending() {
            found = fit_to(subproblem, &found, context).map_or(found, |repacked| repacked.solution().clone());
        }
        if self.fill_front {
            if found.tour != start.solution().tour {
                fan::offer_spread(&found.tour, rate, context);
            }
            if is_small || !context.should_stop() {
                fan::offer_fan(&found, context);
            }
        }
        Ok([found, safe.solution().clone()].into_iter().collect())
    }

    fn check(&self, _: &Plan) -> Result<(), Refusal> {
        Refusal::unless_within("population", self.population, 1..=10_000)?;
        Refusal::unless_within("reroute_probability", self.reroute_probability, 0.0..=1.0)?;
        Refusal::unless_within("moves_per_city", self.moves_per_city, 10..=1_000_000_000)
    }
}

impl Memetic {
    fn shortest_tours(&self, subproblem: &Subproblem, context: &mut Context) -> Samples {
        let mut tours = tsp::shortest_tours(context, self.population);
        tours.dedup();
        tours.truncate(SHORT_TOURS_RETURNED);
        fan::offer_sweep(&tours[0], self.fill_front, context);
        tours.extend(subproblem.starts.iter().map(|start| start.tour.clone()));
        let packing = Packing::empty(context.instance().items().len());
        tours.into_iter().map(|tour| Solution { tour, packing: packing.clone() }).collect()
    }

    /// Sometimes another order of regions, to go on from.
    fn reorder(
        &self,
        subproblem: &Subproblem,
        current: &Evaluated,
        is_small: bool,
        context: &mut Context,
    ) -> Result<Option<Evaluated>, PluginError> {
        if !context.rng().random_bool(self.reroute_probability) {
            return Ok(None);
        }
        let instance = context.instance();
        let leaps =
            context.rng().random_bool(if is_small { SMALL_BOLD_PROBABILITY } else { BOLD_PROBABILITY });
        let accepts_loss = leaps && instance.city_count() <= LARGEST_LEAPING_AT_A_LOSS;
        let order = context.with_share(REROUTE_TIME_SHARE, |context| {
            reroute::reroute(subproblem, current, if leaps { &BOLD } else { &CAREFUL }, accepts_loss, context)
        });
        let is_kept = |other: &Evaluated| {
            is_small
                || accepts_loss
                || subproblem.value(instance, other) < subproblem.value(instance, current)
        };
        Ok(self.mend(subproblem, current, order, is_small, context)?.filter(is_kept))
    }

    /// Packs a new order of `current`'s tour, and in a large one anneals the seams.
    fn mend(
        &self,
        subproblem: &Subproblem,
        current: &Evaluated,
        order: Option<(Tour, Vec<usize>)>,
        is_small: bool,
        context: &mut Context,
    ) -> Result<Option<Evaluated>, PluginError> {
        let Some((tour, seams)) = order else { return Ok(None) };
        let packed =
            fit_to(subproblem, &Solution { tour, packing: current.solution().packing.clone() }, context);
        let Some(rough) = packed.as_ref().filter(|_| !is_small) else { return Ok(packed) };

        let mending = Annealing {
            moves_per_city: self.moves_per_city / WINDOW_MOVES_DIVISOR,
            hot: SEAM_HEAT,
            window: SEAM_WINDOW_CITIES,
            ..Annealing::default()
        };
        let mut tour = LoadedTour::new(context.space(), subproblem, rough.solution());
        for seam in seams {
            if !context.should_stop() {
                mending.improve_around(seam, &mut tour, context);
            }
        }
        Ok(Some(context.instance().evaluate(tour.solution())?))
    }

    fn anneal_whole(&self, subproblem: &Subproblem, start: &Solution, context: &mut Context) -> Solution {
        // Like a small window, a small tour recovers from more heat.
        let smallness = (WINDOW_CITIES.end / context.instance().city_count() as f64).max(1.0).sqrt();
        let hot = log_uniform(WHOLE_HEAT.start..WHOLE_HEAT.end * smallness, context.rng());
        self.annealing(hot, context).improve(subproblem, start, context)
    }

    fn anneal_windows(&self, subproblem: &Subproblem, start: &Solution, context: &mut Context) -> Solution {
        let mut tour = LoadedTour::new(context.space(), subproblem, start);
        let count = tour.city_count();
        let mut moves_left = subproblem.effort * self.moves_per_city as f64 * count as f64;
        let moves_per_city =
            ((self.moves_per_city / WINDOW_MOVES_DIVISOR) as f64 * subproblem.effort.min(1.0)).ceil() as u64;
        while moves_left > 0.0 && !context.should_stop() {
            // A small window recovers from more heat than a large one.
            let window = log_uniform(WINDOW_CITIES, context.rng());
            let hot = log_uniform(WINDOW_HEAT, context.rng()) * (WINDOW_CITIES.start / window).sqrt();
            let annealing =
                Annealing { window: window as usize, moves_per_city, ..self.annealing(hot, context) };
            let from_end = count as f64 * context.rng().random::<f64>().powi(LATE_WINDOW_BIAS);
            annealing.improve_around(tour.city_at(count - 1 - from_end as usize), &mut tour, context);
            moves_left -= window * moves_per_city as f64;
        }
        tour.solution()
    }

    fn annealing(&self, hot: f64, context: &mut Context) -> Annealing {
        let item_heat = log_uniform(ITEM_HEAT, context.rng());
        Annealing {
            moves_per_city: self.moves_per_city,
            hot,
            cold: FINAL_HEAT,
            item_heat,
            window: LARGEST_ANNEALED_WHOLE / 2,
            start: self.start,
        }
    }
}
