//! A subproblem with a cap on time or a reference point, as a short sequence of weighted sums.
//!
//! Along the front, the best solution lies where the time reaches the cap, or where the two shortfalls from the reference point are
//! equal. The sequence closes in on that place by Dekker's method: secants, and bisection where a secant leaves the bracket.

use crate::problem::{Evaluated, Objectives, ProfitBand, Solution, Subproblem};
use crate::quality::Front;

/// The ratios of a sequence without bands lie within this power of e of the most profit over the time of a tour.
const RATIO_SPAN: f64 = 7.0;

/// Ask it for the [`next_step`](Self::next_step), solve that, and [`record`](Self::record) the result.
#[derive(Debug)]
pub struct Sequence<'a> {
    goal: &'a Subproblem,
    /// The goal's band, up to the most profit there is.
    band: ProfitBand,
    /// Set if the steps have weights in place of bands: the bracket of the logarithm of their ratio.
    ratios: Option<[f64; 2]>,
    steps_left: u32,
    /// All that has been met in the band.
    known: Front<Evaluated>,
    /// The points that secants are drawn through, the latest last.
    trail: Vec<Objectives>,
    /// The least profits that were asked for, and gave nothing or something too slow.
    too_high: Vec<u64>,
    last: Step,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    None,
    /// The goal's own weights. If the result keeps the cap, it is the answer.
    Uncapped,
    /// The least time with at least this profit.
    Level(u64),
    Ratio(f64),
    Done,
}

impl<'a> Sequence<'a> {
    /// The most steps of a sequence.
    pub const LENGTH: u32 = 8;

    /// Its steps ask for the least time with a least profit if it `may_use_bands`, and otherwise differ in their weights.
    pub fn new(goal: &'a Subproblem, starts: Vec<Evaluated>, most_profit: u64, may_use_bands: bool) -> Self {
        let allowed = goal.allowed_profits();
        let mut sequence = Self {
            goal,
            band: ProfitBand { max: allowed.max.min(most_profit), ..allowed },
            ratios: (!may_use_bands).then_some([-RATIO_SPAN, RATIO_SPAN]),
            steps_left: Self::LENGTH,
            known: Front::default(),
            trail: Vec::new(),
            too_high: Vec::new(),
            last: Step::None,
        };
        sequence.meet(&starts);
        let turn = sequence.turn();
        let around = sequence.known.iter().skip(turn.saturating_sub(1)).take(1 + usize::from(turn > 0));
        sequence.trail = around.map(Evaluated::objectives).collect();
        sequence
    }

    /// The next subproblem, with its share of the time that is left.
    pub fn next_step(&mut self) -> Option<(Subproblem, f64)> {
        let (goal, allowed) = (self.goal, self.goal.allowed_profits());
        self.last = if self.steps_left == 0 { Step::Done } else { self.choose() };
        let (weights, band) = match self.last {
            Step::None | Step::Done => return None,
            Step::Uncapped => ([goal.time_weight, goal.profit_weight], goal.band),
            Step::Level(min) if min == allowed.min => ([1.0, 0.0], goal.band),
            Step::Level(min) => ([1.0, 0.0], Some(ProfitBand { min, ..allowed })),
            Step::Ratio(power) => {
                let time = self.known.first().map_or(1.0, |fastest| fastest.objectives().time.max(1e-9));
                ([power.exp() * self.band.max.max(1) as f64 / time, 1.0], goal.band)
            }
        };
        let is_the_only =
            self.last == Step::Uncapped && (goal.time_cap.is_none() || goal.profit_weight == 0.0);
        let (left, all) = if is_the_only { (1, 1) } else { (self.steps_left, Self::LENGTH) };
        self.steps_left = left - 1;
        let mut step = Subproblem::weighted(weights[0], weights[1]).with_effort(goal.effort / f64::from(all));
        (step.band, step.donors, step.perturbed) = (band, goal.donors.clone(), goal.perturbed);
        step.starts = goal.starts.clone();
        if let Some(Solution { tour, packing }) = self.start_for(&step).map(Evaluated::solution).cloned() {
            // A first tour had nothing to carry, so its direction is arbitrary.
            let turned =
                goal.starts.is_empty().then(|| Solution { tour: tour.reversed(), packing: packing.clone() });
            step.starts = [Solution { tour, packing }].into_iter().chain(turned).collect();
        }
        Some((step, 1.0 / f64::from(left)))
    }

    fn choose(&self) -> Step {
        let Subproblem { time_weight, profit_weight, time_cap, reference, .. } = *self.goal;
        let is_linear = reference.is_none() || time_weight == 0.0 || profit_weight == 0.0;
        if self.last == Step::None && is_linear && (time_weight > 0.0 || time_cap.is_none()) {
            return Step::Uncapped;
        }
        let richest_in_time = self.turn().checked_sub(1).map(|index| self.known[index].objectives().profit);
        let low = richest_in_time.map_or(self.band.min, |profit| profit + 1);
        let end =
            self.too_high.iter().copied().filter(|&level| level >= low).fold(self.band.max + 1, u64::min);
        match (self.ratios, &self.trail[..]) {
            _ if self.last == Step::Done || low >= end && self.last != Step::None => Step::Done,
            // A start that leaves no more profit to gain may still get faster.
            _ if richest_in_time.is_none() || low >= end => {
                Step::Level(low.min(self.band.max).max(self.band.min))
            }
            (Some([rich, poor]), _) => Step::Ratio((rich + poor) / 2.0),
            (None, &[.., before, latest]) => {
                let [a, b] = [before, latest].map(|point| (point.profit as f64, self.overshoot(point)));
                let root = b.0 - b.1 * (b.0 - a.0) / (b.1 - a.1);
                let is_inside = (low as f64 - 1.0..end as f64).contains(&root);
                Step::Level(if is_inside { (root as u64).max(low) } else { low.midpoint(end) })
            }
            (None, _) if self.too_high.is_empty() => Step::Level(end - 1),
            (None, _) => Step::Level(low.midpoint(end)),
        }
    }

    /// Takes the best solution of the last step, if it had any, and the `others` that were met on the way.
    pub fn record(&mut self, result: Option<&Evaluated>, others: &[Evaluated]) {
        self.meet(others.iter().chain(result));
        let point = result.map(Evaluated::objectives);
        let is_in_time = point.is_some_and(|point| self.overshoot(point) <= 0.0);
        self.trail.extend(point);
        match (self.last, &mut self.ratios) {
            (Step::Uncapped, _) if is_in_time => self.last = Step::Done,
            (Step::Level(level), _) if !is_in_time => self.too_high.push(level),
            (Step::Ratio(power), Some(bracket)) => bracket[usize::from(is_in_time)] = power,
            _ => {}
        }
    }

    /// The best solution met that keeps the goal's constraints.
    pub fn best(&self) -> Option<Evaluated> {
        let cost = |one: &&Evaluated| self.goal.cost(one.objectives());
        let allowed = self.known.iter().filter(|one| self.goal.allows(one.objectives()));
        allowed.min_by(|a, b| cost(a).total_cmp(&cost(b))).cloned()
    }

    fn meet<'b>(&mut self, met: impl IntoIterator<Item = &'b Evaluated>) {
        for one in met.into_iter().filter(|one| self.band.contains(one.objectives().profit)) {
            self.known.insert(one.clone());
        }
    }

    /// Above 0 if the best solution is poorer and faster than a point of the front. It rises along the front.
    fn overshoot(&self, point: Objectives) -> f64 {
        let Subproblem { time_weight, profit_weight, time_cap, .. } = *self.goal;
        let shortfalls = self.goal.shortfalls(point).filter(|_| time_weight > 0.0 && profit_weight > 0.0);
        let past_balance = shortfalls.map(|[late, poor]| (late - poor) / time_weight);
        past_balance.into_iter().chain(time_cap.map(|cap| point.time - cap)).fold(f64::MIN, f64::max)
    }

    /// The number of known points that do not overshoot.
    fn turn(&self) -> usize {
        self.known.partition_point(|one| self.overshoot(one.objectives()) <= 0.0)
    }

    /// The known solution nearest to the step's band, or without one, its best.
    fn start_for(&self, step: &Subproblem) -> Option<&Evaluated> {
        let remoteness = |one: &&Evaluated| match self.last {
            Step::Level(level) => one.objectives().profit.abs_diff(level) as f64,
            _ => step.cost(one.objectives()),
        };
        self.known.iter().min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))
    }
}
