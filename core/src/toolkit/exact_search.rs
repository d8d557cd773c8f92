//! The exact search as a sampler calls it. It alone tells the run what is proven.

use super::start::{fit_to, starting_point};
use crate::plugin::{Context, Finding, Limit, Samples};
use crate::problem::{Demand, Evaluated, Objectives, Packing, Solution, Subproblem, Tour};
use crate::quality::Front;
use crate::search::Packer;
use crate::search::exact::{Halt, Prover, least_time, prove_front, prove_optimum};
use crate::search::fit::best_of;

/// Up to this many cities and items together the whole front costs next to nothing, so every call offers it.
const MOST_ELEMENTS_OF_A_TINY_INSTANCE: usize = 24;
const LARGEST_UNSEARCHED_FRONT: usize = 2;
const OUTLINE_RATES: usize = 1000;
/// The highest of them over the lowest.
const OUTLINE_RATIO_SPAN: f64 = 1e4;
/// A proof leaves this share of the run's time for putting its result together.
const CLOSING_SHARE: f64 = 0.02;
/// No more are looked at for the least time of any tour.
const MOST_DISTANCES: usize = 200_000_000;
/// The parts of the note that a search leaves if it is cut short.
const OUT_OF_TIME: &str = "ran out of time";
const UNPROVEN: &str = "so its result is not proven optimal";

/// Solves a subproblem to proven optimality, or as far as time and memory allow.
#[derive(Clone, Copy, Debug)]
pub struct ExactSearch {
    keeps_tour: bool,
    memory_mb: usize,
}

impl ExactSearch {
    /// If it `keeps_tour`, it packs the run's given tour, or else that of the first start. `memory_mb` caps the tables of one call.
    pub fn new(keeps_tour: bool, memory_mb: usize) -> Self {
        Self { keeps_tour, memory_mb }
    }

    /// The best solution. The points of a front are offered.
    pub fn sample(&self, subproblem: &Subproblem, context: &mut Context) -> Samples {
        let given = context.run.given_tour().or_else(|| Some(subproblem.starts.first()?.tour.clone()));
        let (instance, tour) = (context.instance(), given.filter(|_| self.keeps_tour));
        if self.keeps_tour && tour.is_none() {
            context.note("a subproblem had no start, and so no tour to keep");
            return Samples::default();
        }
        let known = known_solutions(subproblem, tour.as_ref(), context);
        let mut best = match best_of(subproblem, known.iter().cloned(), instance).as_ref().or(known.first()) {
            Some(start) => fit_to(subproblem, start.solution(), context),
            None => starting_point(subproblem, context),
        };

        let closing = context.run_time_left().map(|left| left.mul_f64(CLOSING_SHARE));
        let stop = || context.run_is_ending() || context.run.recalls() || context.run_time_left() < closing;
        let time = least_time(instance, tour.as_ref(), MOST_DISTANCES, &stop);
        let prover = Prover {
            instance,
            space: context.space(),
            tour: tour.as_ref(),
            ideal: Objectives { time, profit: context.knapsack_optimum().upper_bound },
            most_bytes: self.memory_mb.saturating_mul(1_000_000),
            stop: &stop,
        };
        let Subproblem { time_weight, profit_weight, band, demand, ref frozen, .. } = *subproblem;
        let (is_free, mut front, mut steps) = (band.is_none() && frozen.is_none(), Front::default(), 0);
        // The whole front holds the optimum of any weights.
        if !(is_free && demand == Demand::WholeFront) {
            let optimum = prove_optimum(&prover, subproblem, best.as_ref());
            let limit = Limit::Score {
                ratio: time_weight / profit_weight,
                most: -optimum.least_cost / profit_weight,
            };
            self.report(&prover, (is_free && profit_weight > 0.0).then_some(limit), optimum.halt, context);
            (best, steps) = (optimum.best.and_then(|best| instance.evaluate(best).ok()), optimum.steps);
        }
        let is_tiny = instance.city_count() + instance.items().len() <= MOST_ELEMENTS_OF_A_TINY_INSTANCE;
        if demand == Demand::WholeFront || demand == Demand::Search && is_tiny && frozen.is_none() {
            let whole = prove_front(
                &prover,
                subproblem.allowed_profits(),
                outline(known.into_iter().chain(best.clone()).collect(), context),
            );
            self.report(&prover, band.is_none().then_some(Limit::Front(whole.ceiling)), whole.halt, context);
            (front, steps) = (whole.found, steps + whole.steps);
        }
        context.count_steps(steps);
        for found in front.iter() {
            if context.wants(found.objectives()) {
                context.offer(found.solution().clone());
            }
        }
        let best = best_of(subproblem, best.into_iter().chain(front), instance);
        best.iter().map(|best| best.solution().clone()).collect()
    }

    fn report(&self, prover: &Prover, limit: Option<Limit>, halt: Option<Halt>, context: &Context) {
        if let Some(limit) = limit {
            context.run.establish(Finding { tour: prover.tour.cloned(), limit, is_tight: halt.is_none() });
        }
        let cause = match halt {
            None => return,
            Some(Halt::Time) => OUT_OF_TIME.to_owned(),
            Some(Halt::Memory) => format!("needs more than {} MB (`memory_mb`)", self.memory_mb),
        };
        context.note(format!("the exact search {cause}, {UNPROVEN}"));
    }

    /// Whether a run's `note` is that of an unfinished search. In a band it leaves no other trace.
    pub(crate) fn was_cut_short(note: &str) -> bool {
        note.ends_with(UNPROVEN)
    }

    /// Whether it is, and time was the cause.
    pub(crate) fn ran_out_of_time(note: &str) -> bool {
        Self::was_cut_short(note) && note.contains(OUT_OF_TIME)
    }
}

/// The starts. If a tour is kept, those that have it, and that tour with nothing picked.
fn known_solutions(subproblem: &Subproblem, tour: Option<&Tour>, context: &Context) -> Vec<Evaluated> {
    let unloaded = tour.map(|tour| Solution {
        tour: tour.clone(),
        packing: Packing::empty(context.instance().items().len()),
    });
    let starts = subproblem.starts.iter().filter(|start| tour.is_none_or(|tour| *tour == start.tour));
    starts.cloned().chain(unloaded).filter_map(|start| context.instance().evaluate(start).ok()).collect()
}

/// A front to prune against. Its richest point's tour gets the knapsack optimum, since beyond that point any time would do. A front that
/// nothing has searched for is also given that tour's packings at many ratios.
fn outline(mut front: Front<Evaluated>, context: &Context) -> Front<Evaluated> {
    let Some(richest) = front.last().cloned() else { return front };
    let (tour, optimum) = (&richest.solution().tour, context.knapsack_optimum());
    let (packer, usual_ratio) =
        (Packer::new(context.space(), tour), optimum.profit as f64 / richest.objectives().time.max(1e-9));
    let count = if front.len() <= LARGEST_UNSEARCHED_FRONT {
        OUTLINE_RATES.min(context.instance().items().len())
    } else {
        0
    };
    let ratios =
        (0..count).map(|step| usual_ratio * OUTLINE_RATIO_SPAN.powf(step as f64 / count as f64 - 0.5));
    let packings = ratios.take_while(|_| !context.run_is_ending()).map(|ratio| packer.pack(ratio));
    for packing in packings.chain([optimum.packing.clone()]) {
        if let Ok(found) = context.instance().evaluate(Solution { tour: tour.clone(), packing }) {
            front.insert(found);
        }
    }
    front
}
