//! The best solution of a subproblem.

use bittp_core::problem::{Evaluated, Objectives, ProfitBand, Solution, Subproblem};
use bittp_core::search::Packer;

use super::pass::Clock;
use super::prover::{Prover, Quest, Terms};
use super::trusted::certificate::Tree;
use super::trusted::problem::{Dominance, Halt, Weights};

const RATE_BISECTIONS: usize = 40;

pub(crate) struct Optimum {
    /// `None` if no solution meets the constraints, or none was found before the halt.
    pub best: Option<Solution>,
    /// No solution costs less. Without a halt it is the cost of the best.
    pub least_cost: f64,
    pub halt: Option<Halt>,
    pub steps: u64,
    /// The certificate of that cost, if it comes from the walks.
    pub trees: Vec<Tree>,
}

struct Search {
    weights: Weights,
    band: ProfitBand,
    /// With its time as the subproblem reckons it.
    best: Option<(Objectives, Solution)>,
}

impl Quest for Search {
    /// A solution that is as good as the best lies in the band, on or above the best's level. That stretch of line is lowest at one of its ends.
    fn worst_wanted(&self, guide: Weights) -> Option<Objectives> {
        let (best, rate) = (self.best.as_ref()?.0, self.weights.profit / self.weights.time);
        if (guide.profit, guide.time) == (self.weights.profit, self.weights.time) {
            return Some(best);
        }
        let level_at = |profit: u64| Objectives {
            profit,
            time: best.time + rate * (profit as f64 - best.profit as f64),
        };
        [self.band.min, self.band.max]
            .map(level_at)
            .into_iter()
            .min_by(|a, b| guide.value(*a).total_cmp(&guide.value(*b)))
    }

    fn meet(&mut self, point: Objectives, build: &dyn Fn() -> Solution) {
        let rank = |point: Objectives| (self.weights.value(point), -point.time);
        if self.best.as_ref().is_none_or(|best| rank(point) > rank(best.0)) {
            self.best = Some((point, build()));
        }
    }
}

/// `known` must meet the subproblem's constraints.
pub(crate) fn prove_optimum(prover: &Prover, subproblem: &Subproblem, known: Option<&Evaluated>) -> Optimum {
    let (instance, allowed) = (prover.instance, subproblem.allowed_profits());
    let reckoned = |known: &Evaluated| {
        let (clock, solution) = (Clock::new(instance.thief(), subproblem.frozen.as_ref()), known.solution());
        let legs = solution.tour.edges().zip(instance.loads(solution).ok()?).enumerate();
        let times = legs.map(|(leg, ((from, to), load))| clock.time(leg, instance.distance(from, to), load));
        Some((Objectives { time: times.sum::<Option<f64>>()?, ..known.objectives() }, solution.clone()))
    };
    let mut band = ProfitBand { max: allowed.max.min(prover.ideal.profit), ..allowed };
    let mut search = Search {
        weights: Weights::new(subproblem.profit_weight, subproblem.time_weight),
        band,
        best: known.and_then(reckoned),
    };
    let mut guide = known.filter(|_| subproblem.band.is_some() && subproblem.frozen.is_none());
    if subproblem.time_weight == 0.0 {
        // All that is as rich as the best is met, and the rank takes the fastest of the richest.
        band.min = known.map_or(band.min, |known| known.objectives().profit);
        (search.band, guide) = (band, None);
    }
    let weights = guide.map_or(search.weights, |known| guide_for(prover, known, search.weights, band));
    let dominance = match band {
        _ if band.max < prover.ideal.profit => Dominance::SameProfit,
        _ if subproblem.band.is_some() || subproblem.time_weight == 0.0 => Dominance::Both,
        _ => Dominance::Value,
    };
    let outcome =
        prover.pursue(&mut search, Terms { weights, band, dominance, frozen: subproblem.frozen.as_ref() });

    let is_refuted = search.best.as_ref().is_some_and(|best| weights.value(best.0) > outcome.ceiling);
    let cost = search.best.as_ref().map_or(f64::INFINITY, |best| subproblem.cost(best.0));
    let least_unmet = match outcome.halt {
        None => f64::INFINITY,
        Some(_) if subproblem.band.is_some() || subproblem.frozen.is_some() => f64::NEG_INFINITY,
        Some(_) => subproblem
            .cost(prover.ideal)
            .max(-outcome.unmet * subproblem.profit_weight.max(subproblem.time_weight)),
    };
    Optimum {
        best: search.best.map(|best| best.1),
        least_cost: cost.min(least_unmet),
        halt: if is_refuted { Some(Halt::Refuted) } else { outcome.halt },
        steps: outcome.steps,
        trees: Vec::new(),
    }
}

/// Any weights give sound bounds. In a band the tightest are about those under which a packing of the known tour just reaches it.
pub(super) fn guide_for(prover: &Prover, known: &Evaluated, own: Weights, band: ProfitBand) -> Weights {
    let (packer, items) = (Packer::new(prover.space, &known.solution().tour), prover.instance.items());
    let profit_at = |ratio: f64| packer.pack(ratio).picked().map(|item| items[item].profit).sum::<u64>();
    let free = profit_at(own.time / own.profit);
    if band.contains(free) {
        return own;
    }
    let usual = prover.ideal.profit.max(1) as f64 / known.objectives().time.max(1e-9);
    let (mut rich, mut poor) = (usual / 1e4, usual * 1e4);
    for _ in (0..RATE_BISECTIONS).take_while(|_| !(prover.stop)()) {
        let ratio = (rich * poor).sqrt();
        let target = if free < band.min { band.min } else { band.max };
        (rich, poor) = if profit_at(ratio) >= target { (ratio, poor) } else { (rich, ratio) };
    }
    Weights::new(1.0, rich)
}
