//! The whole front, with the points that no weighted sum reaches.
//!
//! A known front is cut into stretches that are nearly straight. In each, a missing point would lie above the lowest inner corner of the known
//! staircase, by the weights of that stretch. So a pass with that floor meets it.

use bittp_core::problem::{Evaluated, Instance, Objectives, ProfitBand, Solution};
use bittp_core::quality::Front;

use super::prover::{Prover, Quest, Terms};
use super::trusted::certificate::Tree;
use super::trusted::problem::{Dominance, Halt, Weights};

/// How far a stretch may bulge, as a share of the largest profit over the number of items. Less means tighter floors, and a table for each of
/// more stretches.
const BULGE: f64 = 0.5;
/// The steps of a ceiling over a stretch that is not proven.
const CEILING_STEPS: u64 = 256;

pub(crate) struct WholeFront {
    pub found: Front<Evaluated>,
    /// Each solution in the band is matched or dominated by one of these points. Without a halt they are those found.
    pub ceiling: Front<Objectives>,
    pub halt: Option<Halt>,
    pub steps: u64,
    /// The certificate of the ceiling, if it comes from the walks.
    pub trees: Vec<Tree>,
}

struct Stretch<'a> {
    instance: &'a Instance,
    found: &'a mut Front<Evaluated>,
    band: ProfitBand,
    weights: Weights,
    /// A new point with more value shows that the stretch is far from straight, and better cut anew.
    most_value: f64,
    is_bent: bool,
}

impl<'a> Stretch<'a> {
    /// The one that begins where `rest` does.
    fn first_of(
        rest: ProfitBand,
        found: &'a mut Front<Evaluated>,
        most_bulge: f64,
        instance: &'a Instance,
    ) -> Self {
        let poorer = found.partition_point(|known| known.objectives().profit < rest.min);
        let (weights, max, most_value) = match poorer {
            _ if poorer == found.len() => (Weights::new(1.0, 0.0), rest.max, f64::INFINITY),
            0 => (Weights::new(0.0, 1.0), found[0].objectives().profit, f64::INFINITY),
            _ => straight_part(&found[poorer - 1..], most_bulge),
        };
        Self {
            instance,
            found,
            band: ProfitBand { max: max.min(rest.max), ..rest },
            weights,
            most_value,
            is_bent: false,
        }
    }
}

/// Cuts `part` at its peak until it is straight. Gives its weights, its last profit, and the value that would bend it.
fn straight_part(mut part: &[Evaluated], most_bulge: f64) -> (Weights, u64, f64) {
    loop {
        let (first, last) = (part[0].objectives(), part[part.len() - 1].objectives());
        let weights = Weights::new(last.time - first.time, (last.profit - first.profit) as f64);
        let (value, allowance) =
            (|at: usize| weights.value(part[at].objectives()), most_bulge * weights.profit);
        match (1..part.len() - 1).max_by(|&a, &b| value(a).total_cmp(&value(b))) {
            Some(peak) if value(peak) > value(0) + allowance => part = &part[..=peak],
            _ => return (weights, last.profit, value(0) + 2.0 * allowance),
        }
    }
}

impl Quest for Stretch<'_> {
    /// A point that is not dominated is faster than the first known one with at least its profit, and richer than the one before that.
    fn worst_wanted(&self, weights: Weights) -> Option<Objectives> {
        let (mut least_profit, mut corners) = (self.band.min, Vec::new());
        for point in
            self.found.iter().map(Evaluated::objectives).skip_while(|point| point.profit < self.band.min)
        {
            corners.extend(
                (least_profit <= self.band.max).then_some(Objectives { profit: least_profit, ..point }),
            );
            least_profit = point.profit + 1;
        }
        if least_profit <= self.band.max {
            // Beyond the richest known point any time will do.
            corners.push((weights.time == 0.0).then_some(Objectives { time: 0.0, profit: least_profit })?);
        }
        corners.into_iter().min_by(|a, b| weights.value(*a).total_cmp(&weights.value(*b)))
    }

    fn meet(&mut self, point: Objectives, build: &dyn Fn() -> Solution) {
        if self.found.admits(point) {
            self.found.insert(self.instance.evaluate(build()).expect("a label keeps to the capacity"));
            self.is_bent |= self.weights.value(point) > self.most_value;
        }
    }

    fn is_given_up(&self) -> bool {
        self.is_bent
    }
}

/// Finds each point of the true front whose profit lies in `band`.
pub(crate) fn prove_front(prover: &Prover, band: ProfitBand, mut found: Front<Evaluated>) -> WholeFront {
    let (mut lines, mut unproven, mut halt, mut steps) = (Vec::new(), Vec::new(), None, 0);
    let most_bulge = BULGE * prover.ideal.profit as f64 / prover.instance.items().len().max(1) as f64;
    let mut rest = ProfitBand { max: band.max.min(prover.ideal.profit), ..band };
    while rest.min <= rest.max {
        let mut stretch = Stretch::first_of(rest, &mut found, most_bulge, prover.instance);
        let (band, weights) = (stretch.band, stretch.weights);
        let outcome =
            prover.pursue(&mut stretch, Terms { weights, band, dominance: Dominance::Both, frozen: None });
        lines.extend(outcome.ceiling.is_finite().then_some((weights, outcome.ceiling)));
        steps += outcome.steps;
        if !stretch.is_bent {
            unproven.extend(outcome.halt.map(|_| (band, (weights, outcome.unmet))));
            (halt, rest.min) = (halt.or(outcome.halt), band.max + 1);
        }
    }
    let is_passed = |&(weights, ceiling): &(Weights, f64)| {
        found.iter().any(|one| weights.value(one.objectives()) > ceiling)
    };
    if lines.iter().any(is_passed) {
        halt = Some(Halt::Refuted);
    }
    let roofs = unproven
        .into_iter()
        .flat_map(|(band, own)| roof(band, prover.ideal.time, [&lines[..], &[own]].concat()));
    WholeFront {
        ceiling: found.iter().map(Evaluated::objectives).chain(roofs).collect(),
        found,
        halt,
        steps,
        trees: Vec::new(),
    }
}

/// A staircase of even steps over all points in `band` that take `least_time` or more and lie under each of `lines`.
pub(super) fn roof(
    band: ProfitBand,
    least_time: f64,
    lines: Vec<(Weights, f64)>,
) -> impl Iterator<Item = Objectives> {
    let width = (band.max - band.min) / CEILING_STEPS + 1;
    staircase((band.min..=band.max).step_by(width as usize).collect(), band.max, least_time, lines)
}

/// The same with steps that begin at the rising profits of `starts`. Each joins the time at its start to its highest profit.
pub(super) fn staircase(
    starts: Vec<u64>,
    most_profit: u64,
    least_time: f64,
    lines: Vec<(Weights, f64)>,
) -> impl Iterator<Item = Objectives> {
    (0..starts.len()).map(move |step| Objectives {
        time: time_under(&lines, least_time, starts[step]),
        profit: starts.get(step + 1).map_or(most_profit, |next| next - 1),
    })
}

/// A value of at most v at a profit of at least p takes a time of at least (weighted p − v) / the weight on time.
pub(super) fn time_under(lines: &[(Weights, f64)], least_time: f64, profit: u64) -> f64 {
    let sloped = lines.iter().filter(|line| line.0.time > 0.0);
    sloped
        .map(|(weights, value)| (weights.profit * profit as f64 - value) / weights.time)
        .fold(least_time, f64::max)
}
