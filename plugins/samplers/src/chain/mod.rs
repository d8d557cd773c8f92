//! A large-step Markov chain on tours: each step is a kick and a descent from it, and is kept or undone by the Metropolis rule.
//!
//! Every move is priced with the packing that suits it, in constant time. The samplers `reroute` and `recombine` run this chain.

mod exchange;
mod joins;
mod moves;
mod network;
mod route;
#[cfg(test)]
mod tests;
mod worth;

use std::collections::VecDeque;

use bittp_core::prelude::*;
use bittp_core::search::{Packer, Random};
use bittp_core::toolkit::fit_to;
use rand::RngExt;
use rand::seq::IndexedRandom;

use exchange::Exchange;
use network::Network;
use route::PiecewiseTour;
use worth::{Packed, Worths};

/// The temperature is set, and the clock read, once per batch.
const BATCH: u64 = 32;
/// In mean legs. A smaller change of the cost may be a rounding error.
const RESOLUTION: f64 = 1e-4;
/// Rounding errors could make a descent go round for ever.
const MOST_PIECES: usize = 1000;
/// About what a kick and its descent take.
const KICK_SECS: f64 = 5e-6;
/// About the links that such a descent tries.
const TRIES_PER_KICK: f64 = 20.0;
/// The prices of load are set anew this often for each kick per city, but no more often than the second number. More keep them
/// truer, and take longer.
const STAGES: (f64, f64) = (2.0, 30.0);
const ITEMS_PER_CITY_OF_WORK: f64 = 4.0;
/// The joins that an AB-cycle chooses from.
const AB_CYCLE_JOINS: usize = 7;
/// An AB-cycle is made of good links, and leaves little for a descent to win back. Its reach is this share of a kick's.
const AB_CYCLE_REACH: f64 = 0.2;

/// How a chain runs. Lengths and temperatures are in mean legs.
pub struct Schedule<'a> {
    /// By leg: whether it may be cut.
    pub is_free: Vec<bool>,
    pub kicks: f64,
    pub hot: f64,
    pub cold: f64,
    /// A kick may cost up to this much more than the temperature allows, since the descent wins some of it back.
    pub reach: f64,
    /// The places at which a kick that leaves two loops tries to join them.
    pub joins: usize,
    /// A descent goes on while this much from each link that it has yet to try would make up for the kick.
    pub hope: f64,
    /// The worth of the items counts this many times, at first and from half-way on. Above 1, that pays for detours that only a finer
    /// search can shorten.
    pub emphasis: [f64; 2],
    /// Tours that kicks take AB-cycles from, and the share of the kicks that do.
    pub donors: &'a [&'a Tour],
    pub donor_probability: f64,
}

impl Schedule<'_> {
    fn emphasis_at(&self, progress: f64) -> f64 {
        let [first, last] = self.emphasis;
        last + (first - last) * (1.0 - 2.0 * progress).max(0.0)
    }
}

/// About how many kicks the call has time for.
pub fn affordable_kicks(context: &Context) -> f64 {
    context.time_left().map_or(f64::INFINITY, |left| left.as_secs_f64() / KICK_SECS)
}

/// The best solution that the chain meets once it has left `start`. It cools faster if the call's time would not last. `None` without
/// a kick, where the order of the cities cannot matter, at frozen speeds, or if no packing of that tour meets the constraints.
pub fn anneal(
    subproblem: &Subproblem,
    start: &Solution,
    schedule: &Schedule,
    context: &mut Context,
) -> Option<Evaluated> {
    let (space, ratio) = (context.space(), subproblem.time_weight / subproblem.profit_weight);
    let mean_leg = space.length_of(&start.tour) / space.city_count() as f64;
    if space.city_count() < 3
        || schedule.kicks < 1.0
        || subproblem.time_weight * mean_leg == 0.0
        || subproblem.frozen.is_some()
        || context.should_stop()
    {
        return None;
    }
    // With no weight on profit there is no ratio to pack by, so the packing stays.
    let (packed, ratio) = if ratio.is_finite() {
        (Packed::AtRatio(ratio), ratio)
    } else {
        (Packed::Fixed(&start.packing), 1.0)
    };
    let network = &Network::new(space, &start.tour, &schedule.is_free);
    let size = space.city_count() as f64 + space.items().len() as f64 / ITEMS_PER_CITY_OF_WORK;
    let stages =
        (schedule.kicks.min(affordable_kicks(context)) / size * STAGES.0).clamp(1.0, STAGES.1) as u32;
    let worths = |tour: &Tour, stage: u32| {
        Worths::new(network, tour, packed, schedule.emphasis_at(f64::from(stage) / f64::from(stages)))
    };
    let mut chain = MarkovChain {
        route: PiecewiseTour::new(network, worths(&start.tour, 1)),
        donors: schedule.donors.iter().map(|donor| network.links_in(donor)).collect(),
        schedule,
        mean_leg,
        kicks: 0,
        spent_before: context.share_spent(),
        queue: VecDeque::new(),
        rng: context.fork_rng(),
    };
    chain.settle(context);
    let mut best: Option<Evaluated> = None;
    for stage in 1..=stages {
        let tour = network.tour(&chain.run_until(f64::from(stage) / f64::from(stages), context));
        let is_last = stage == stages || context.should_stop();
        if !is_last {
            chain.route.set_worths(worths(&tour, stage + 1));
        }
        // Hot tours seldom win, and the true score would undo an emphasis.
        if is_last || 2 * stage > stages && schedule.emphasis[1] == 1.0 {
            let packing = match packed {
                Packed::AtRatio(ratio) => Packer::new(space, &tour).pack(ratio),
                Packed::Fixed(packing) => packing.clone(),
            };
            let found = context.instance().evaluate(Solution { tour, packing }).ok();
            let score = |found: &Evaluated| found.objectives().score(ratio);
            best = best.into_iter().chain(found).max_by(|a, b| score(a).total_cmp(&score(b)));
        }
        if is_last {
            break;
        }
    }
    let best = best?;
    if subproblem.allowed_profits().contains(best.objectives().profit) {
        Some(best)
    } else {
        fit_to(subproblem, best.solution(), context)
    }
}

struct MarkovChain<'a> {
    route: PiecewiseTour<'a>,
    /// By donor and node: the two nodes next to it.
    donors: Vec<Vec<[u32; 2]>>,
    schedule: &'a Schedule<'a>,
    mean_leg: f64,
    kicks: u64,
    /// The share of the call's time that had gone before the chain began.
    spent_before: f64,
    /// The links that a descent has yet to try, each from its first node.
    queue: VecDeque<[u32; 2]>,
    rng: Random,
}

impl MarkovChain<'_> {
    /// Goes on to this share of the schedule, and gives the best order on the way.
    fn run_until(&mut self, end: f64, context: &mut Context) -> Vec<u32> {
        let (mut least, mut best) = (self.route.cost(), self.route.nodes());
        loop {
            let by_time = (context.share_spent() - self.spent_before) / (1.0 - self.spent_before);
            let progress = by_time.max(self.kicks as f64 / self.schedule.kicks);
            if progress >= end || context.should_stop() {
                return best;
            }
            let temperature = self.schedule.hot * (self.schedule.cold / self.schedule.hot).powf(progress);
            for _ in 0..BATCH {
                if self.step(temperature) && self.route.cost() < least {
                    (least, best) = (self.route.cost(), self.route.nodes());
                }
            }
            self.kicks += BATCH;
            context.count_steps(BATCH);
        }
    }

    /// Says whether the route has changed.
    fn step(&mut self, temperature: f64) -> bool {
        let (&Schedule { reach, joins, .. }, route, rng) = (self.schedule, &self.route, &mut self.rng);
        let threshold = -temperature * self.mean_leg * rng.random::<f64>().ln();
        let donor = self.donors.choose(rng).filter(|_| rng.random_bool(self.schedule.donor_probability));
        let share = rng.random::<f64>();
        if let Some(donor) = donor {
            let slack = threshold + reach * self.mean_leg * share * AB_CYCLE_REACH;
            let kick = moves::random_ab_cycle(route, donor, slack as f32, rng)
                .and_then(|walk| joins::completed(route, walk, AB_CYCLE_JOINS, Some(donor), rng));
            kick.is_some_and(|(kick, price)| price < slack && self.descend(&kick, price, threshold))
        } else {
            // Cheap kicks are kept more often, and dear ones lead further.
            let slack = threshold + reach * self.mean_leg * share * share.sqrt();
            let kick = moves::random_walk(route, slack as f32, rng)
                .and_then(|walk| joins::completed(route, walk, joins, None, rng));
            kick.is_some_and(|(kick, price)| price < slack && self.descend(&kick, price, threshold))
        }
    }

    /// Makes a kick that costs `change`, and descends from it. Says whether the result was kept, as it is below the `threshold`.
    fn descend<const N: usize>(&mut self, kick: &Exchange<N>, mut change: f64, threshold: f64) -> bool {
        let resolution = RESOLUTION * self.mean_leg;
        self.make(kick);
        while let Some(link) = self.queue.pop_front() {
            let is_hopeless =
                change > threshold + self.schedule.hope * self.mean_leg * (self.queue.len() + 1) as f64;
            if is_hopeless || self.route.piece_count() > MOST_PIECES {
                break;
            } else if let Some((exchange, price)) = moves::improvement(&self.route, link, resolution) {
                change += price;
                // Most descents lead back to where the kick began.
                if change.abs() < resolution {
                    break;
                }
                self.make(&exchange);
            }
        }
        self.queue.clear();
        let is_kept = change.abs() >= resolution && change < threshold;
        if is_kept {
            self.route.keep()
        } else {
            self.route.undo()
        }
        is_kept
    }

    /// Descends from every link, unless that would be more work than all kicks.
    fn settle(&mut self, context: &Context) {
        let nodes = self.route.links.iter().enumerate().rev();
        self.queue.extend(nodes.flat_map(|(node, links)| links.map(|link| [node as u32, link.to])));
        for tried in 0..(10 * self.queue.len() as u64).min((TRIES_PER_KICK * self.schedule.kicks) as u64) {
            let Some(link) = self.queue.pop_front().filter(|_| tried % BATCH > 0 || !context.should_stop())
            else {
                break;
            };
            if let Some((exchange, _)) = moves::improvement(&self.route, link, RESOLUTION * self.mean_leg) {
                self.make(&exchange);
                self.route.keep();
            }
        }
        self.queue.clear();
    }

    fn make<const N: usize>(&mut self, exchange: &Exchange<N>) {
        self.route.make(exchange);
        let nodes = exchange.nodes();
        self.queue.extend((0..nodes.len()).map(|end| [nodes[end], nodes[exchange.tie(end)]]));
    }
}
