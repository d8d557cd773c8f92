//! The exact search as a sampler calls it. It alone tells the run what is proven.

use std::time::Duration;

use bittp_core::plugin::{Context, Samples};
use bittp_core::problem::{Demand, Evaluated, Instance, Objectives, Packing, Solution, Subproblem, Tour};
use bittp_core::quality::Front;
use bittp_core::search::{Packer, best_of};
use bittp_core::toolkit::{fit_to, starting_point};

use crate::capped::prove_capped;
use crate::finding::{Bound, Finding, Limit, Trees};
use crate::front::prove_front;
use crate::methods::{best_of_any_tour, fastest_in_band, foreseen_halt, front_of_any_tour, suits_the_table};
use crate::optimum::prove_optimum;
use crate::plain_bounds::least_time;
use crate::prover::Prover;
use crate::trusted::certificate::Tree;
use crate::trusted::problem::Halt;

/// Up to this many cities and items together the whole front costs next to nothing, so every call offers it.
const MOST_ELEMENTS_OF_A_TINY_INSTANCE: usize = 24;
const LARGEST_UNSEARCHED_FRONT: usize = 2;
const OUTLINE_RATES: usize = 1000;
/// The highest of them over the lowest.
const OUTLINE_RATIO_SPAN: f64 = 1e4;
/// A proof leaves this share of the run's time for putting its result together.
const CLOSING_SHARE: f64 = 0.02;
const LONGEST_CLOSING: Duration = Duration::from_secs(5);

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
        let given = context.given_tour().or_else(|| Some(subproblem.starts.first()?.tour.clone()));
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

        let time_left = context.run_time_left();
        let stop =
            context.stop_signal(time_left.unwrap_or_default().mul_f64(CLOSING_SHARE).min(LONGEST_CLOSING));
        let time = least_time(instance, tour.as_ref());
        let prover = Prover {
            instance,
            space: context.space(),
            tour: tour.as_ref(),
            ideal: Objectives { time, profit: context.knapsack_optimum().upper_bound },
            most_bytes: self.most_bytes(),
            stop: &stop,
        };
        let Subproblem { time_weight, profit_weight, band, demand, ref frozen, .. } = *subproblem;
        let is_free = band.is_none() && frozen.is_none() && subproblem.is_a_weighted_sum();
        let (mut front, mut steps) = (Front::default(), 0);
        // The walks can take all the time that there is, so they are only for a subproblem that asks for it.
        let may_walk = is_free && tour.is_none() && demand != Demand::Search;
        // Where time costs nothing, any tour with the knapsack optimum is best.
        let knapsack = context.knapsack_optimum();
        let is_knapsack = is_free && time_weight == 0.0 && knapsack.is_proven();
        if is_knapsack {
            let packed = |known: &Evaluated| {
                let (tour, packing) = (known.solution().tour.clone(), knapsack.packing.clone());
                instance.evaluate(Solution { tour, packing }).ok()
            };
            let richest = best.as_ref().and_then(packed);
            best = best_of(subproblem, best.into_iter().chain(richest), instance);
            self.report(
                &prover,
                Some(Limit::Score { ratio: 0.0, most: knapsack.profit as f64 }),
                (None, Vec::new()),
                context,
            );
        }
        // The whole front holds the optimum of any weights.
        if !(is_free && demand == Demand::WholeFront || is_knapsack && demand == Demand::Optimum) {
            let limit = |least_cost: f64| {
                let (ratio, most) = (time_weight / profit_weight, -least_cost / profit_weight);
                (is_free && profit_weight > 0.0).then_some(Limit::Score { ratio, most })
            };
            let is_a_band =
                band.is_some() && frozen.is_none() && subproblem.is_a_weighted_sum() && profit_weight == 0.0;
            let optimum = match best.as_ref().filter(|_| may_walk || is_a_band && tour.is_none()) {
                Some(start) if is_a_band => {
                    // The other subproblems of the round need their time too.
                    let own_time = context.time_left().filter(|_| demand == Demand::Search).or(time_left);
                    let own_stop = context.stop_signal(
                        time_left.unwrap_or_default().saturating_sub(own_time.unwrap_or_default()),
                    );
                    let stop = &|| stop() || !suits_the_table(instance, prover.most_bytes) && own_stop();
                    let outline = || outline(known.iter().chain([start]).cloned().collect(), context);
                    fastest_in_band(&Prover { stop, ..prover }, own_time, subproblem, start, outline)
                }
                Some(known) => best_of_any_tour(
                    &prover,
                    time_left,
                    subproblem,
                    known,
                    &mut |found, least_cost, trees| {
                        tell_on_the_way(std::slice::from_ref(found), limit(least_cost), trees, context);
                    },
                ),
                None if subproblem.is_a_weighted_sum() => prove_optimum(&prover, subproblem, best.as_ref()),
                None => prove_capped(&prover, subproblem, best.as_ref()),
            };
            self.report(&prover, limit(optimum.least_cost), (optimum.halt, optimum.trees), context);
            (best, steps) = (optimum.best.and_then(|best| instance.evaluate(best).ok()), optimum.steps);
        }
        let is_tiny = instance.city_count() + instance.items().len() <= MOST_ELEMENTS_OF_A_TINY_INSTANCE;
        if demand == Demand::WholeFront || demand == Demand::Search && is_tiny && frozen.is_none() {
            let known = outline(known.into_iter().chain(best.clone()).collect(), context);
            let whole = if may_walk && !known.is_empty() {
                front_of_any_tour(&prover, time_left, known, &mut |found, ceiling, trees| {
                    tell_on_the_way(found, Some(Limit::Front(ceiling)), trees, context);
                })
            } else {
                prove_front(&prover, subproblem.allowed_profits(), known)
            };
            self.report(
                &prover,
                band.is_none().then_some(Limit::Front(whole.ceiling)),
                (whole.halt, whole.trees),
                context,
            );
            (front, steps) = (whole.found, steps + whole.steps);
        }
        let passes_ideal =
            |Objectives { time, profit }| time < prover.ideal.time || profit > prover.ideal.profit;
        if best.iter().chain(front.iter()).map(Evaluated::objectives).any(passes_ideal) {
            self.report(&prover, None, (Some(Halt::Refuted), Vec::new()), context);
        }
        context.count_steps(steps);
        offer_all(&front, context);
        let best = best_of(subproblem, best.into_iter().chain(front), instance);
        best.iter().map(|best| best.solution().clone()).collect()
    }

    fn report(
        &self,
        prover: &Prover,
        limit: Option<Limit>,
        (halt, trees): (Option<Halt>, Vec<Tree>),
        context: &Context,
    ) {
        let limit = if halt == Some(Halt::Refuted) { Some(Limit::Refuted) } else { limit };
        let bound = limit.map(|limit| Bound {
            tour: prover.tour.cloned(),
            limit,
            is_tight: halt.is_none(),
            trees: Trees(trees),
        });
        Finding::report(bound, halt, context);
        let cause = match halt {
            None => return,
            Some(Halt::Time) => "ran out of time".to_owned(),
            Some(Halt::Memory) => format!("needs more than {} MB (`memory_mb`)", self.memory_mb),
            Some(Halt::Steps) => "needs more work than it does under a budget in rounds".to_owned(),
            Some(Halt::Dominated) => {
                "has shown that a richer solution beats all in a band of profit, and cannot rank those at this number of cities".to_owned()
            }
            Some(Halt::Refuted) => {
                context.stop_run("a bound of the exact search is false");
                "has met a solution beyond its own bound".to_owned()
            }
        };
        context.note(format!("the exact search {cause}, so its result is not proven optimal"));
    }

    fn most_bytes(&self) -> usize {
        self.memory_mb.saturating_mul(1_000_000)
    }

    /// As [`Sampler::proof_obstacle`](bittp_core::plugin::Sampler::proof_obstacle).
    pub fn obstacle(&self, instance: &Instance, time_left: Option<Duration>) -> Option<String> {
        let remedy = match foreseen_halt(instance, time_left, self.most_bytes())? {
            Halt::Dominated | Halt::Refuted => return None,
            Halt::Time => "a longer time limit",
            Halt::Memory => "more `memory_mb`",
            Halt::Steps => "a time limit in place of rounds",
        };
        Some(format!("the instance is too large for a close bound, which needs {remedy}"))
    }
}

fn offer_all(found: &[Evaluated], context: &mut Context) {
    for one in found {
        if context.wants(one.objectives()) {
            context.offer(one.solution().clone());
        }
    }
}

/// A run can be saved or ended at any moment of a long proof over all tours.
fn tell_on_the_way(found: &[Evaluated], limit: Option<Limit>, trees: Vec<Tree>, context: &mut Context) {
    offer_all(found, context);
    Finding::report(
        limit.map(|limit| Bound { tour: None, limit, is_tight: false, trees: Trees(trees) }),
        None,
        context,
    );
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
