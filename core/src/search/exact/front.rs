//! The whole front, with the points that no weighted sum reaches.
//!
//! A known front is cut into stretches that are nearly straight. In each, a missing point would lie above the lowest inner corner of the known
//! staircase, by the weights of that stretch. So a pass with that floor meets it.

use super::pass::{Dominance, Halt, Weights};
use super::prover::{Prover, Quest, Terms};
use crate::problem::{Evaluated, Instance, Objectives, ProfitBand, Solution};
use crate::quality::Front;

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
}

struct Stretch<'a> {
    instance: &'a Instance,
    found: &'a mut Front<Evaluated>,
    band: ProfitBand,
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
        }
    }
}

/// Finds each point of the true front whose profit lies in `band`.
pub(crate) fn prove_front(prover: &Prover, band: ProfitBand, mut found: Front<Evaluated>) -> WholeFront {
    let (mut lines, mut unproven, mut halt, mut steps) = (Vec::new(), Vec::new(), None, 0);
    let most_bulge = BULGE * prover.ideal.profit as f64 / prover.instance.items().len() as f64;
    for (stretch, weights) in stretches(&found, prover.ideal.profit, most_bulge) {
        let band = ProfitBand { min: stretch.min.max(band.min), max: stretch.max.min(band.max) };
        if band.min > band.max {
            continue;
        }
        let terms = Terms { weights, band, dominance: Dominance::Both, frozen: None };
        let outcome =
            prover.pursue(&mut Stretch { instance: prover.instance, found: &mut found, band }, terms);
        lines.push((weights, outcome.ceiling));
        unproven.extend(outcome.halt.map(|_| (band, (weights, outcome.unmet))));
        (halt, steps) = (halt.or(outcome.halt), steps + outcome.steps);
    }
    let roofs = unproven
        .into_iter()
        .flat_map(|(band, own)| roof(band, prover.ideal.time, [&lines[..], &[own]].concat()));
    WholeFront { ceiling: found.iter().map(Evaluated::objectives).chain(roofs).collect(), found, halt, steps }
}

/// A staircase over all points in `band` that take `least_time` or more and lie under each of `lines`. A value of at most v at a profit
/// of at least p takes a time of at least (weighted p − v) / the weight on time, and each step joins that time to its highest profit.
pub(super) fn roof(
    band: ProfitBand,
    least_time: f64,
    lines: Vec<(Weights, f64)>,
) -> impl Iterator<Item = Objectives> {
    let width = (band.max - band.min) / CEILING_STEPS + 1;
    (band.min..=band.max).step_by(width as usize).map(move |least| {
        let sloped = lines.iter().filter(|line| line.0.time > 0.0);
        let times = sloped.map(|(weights, value)| (weights.profit * least as f64 - value) / weights.time);
        Objectives { time: times.fold(least_time, f64::max), profit: band.max.min(least + width - 1) }
    })
}

/// Bands that cover the profits from 0 to `most_profit`, each with its weights.
fn stretches(known: &Front<Evaluated>, most_profit: u64, most_bulge: f64) -> Vec<(ProfitBand, Weights)> {
    let points: Vec<Objectives> = known.iter().map(Evaluated::objectives).collect();
    let mut all = Vec::from_iter(
        points.first().map(|first| (ProfitBand { min: 0, max: first.profit }, Weights::new(0.0, 1.0))),
    );
    let mut open = Vec::from_iter((points.len() > 1).then_some(&points[..]));
    while let Some(part) = open.pop() {
        let (first, last) = (part[0], part[part.len() - 1]);
        let weights = Weights::new(last.time - first.time, (last.profit - first.profit) as f64);
        let bulge = |at: usize| weights.value(part[at]) - weights.value(first);
        match (1..part.len() - 1).max_by(|&a, &b| bulge(a).total_cmp(&bulge(b))) {
            Some(peak) if bulge(peak) > most_bulge * weights.profit => {
                open.extend([&part[peak..], &part[..=peak]])
            }
            _ => all.push((ProfitBand { min: first.profit + 1, max: last.profit }, weights)),
        }
    }
    let beyond = ProfitBand { min: points.last().map_or(0, |last| last.profit + 1), max: most_profit };
    all.push((beyond, Weights::new(1.0, 0.0)));
    all
}
