//! Lines of tours that develop apart from one another.
//!
//! A tour that visits the regions in another order is worse at first. So a line lives for as long as it is catching up with the
//! best, which meanwhile takes over what parts of it pay.

use bittp_core::prelude::*;
use rand::RngExt;
use rand::seq::IndexedRandom;

/// How much of its momentum a line keeps from one round to the next. More is more patient with a tour that stalls.
const MOMENTUM_KEPT: f64 = 0.6;
/// The best line gets a further subproblem for every so many lines. Fewer polishes it more, and explores less.
const LINES_PER_FURTHER_TRY: usize = 4;

// Where new lines come from, in the order that they are tried. Each source finds tours that the others miss.

/// From a sampler's second result, if that is another kind of tour.
const LEAP_PROBABILITY: f64 = 0.3;
/// For that its cities must have moved by this share of the tour, on average. Less admits mere variants.
const LEAST_LEAP: f64 = 0.05;
/// From the best tour, after some rounds at a neighbouring ratio.
const DETOUR_PROBABILITY: f64 = 0.4;
const DETOUR_ROUNDS: u32 = 3;
/// That ratio is up to 2 to this power above or below the true one. Further changes the tour more, and suits it less.
const DETOUR_REACH: f64 = 2.5;
/// From a tour that the sampler builds. The others are a line turned round, or one of the shortest tours.
const FRESH_PROBABILITY: f64 = 0.4;

#[derive(Clone, Debug)]
struct Line {
    starts: Vec<Solution>,
    /// At the true ratio. It is infinite until the line has a result there.
    cost: f64,
    /// Its recent gains. It is dropped once they are less than its distance to the best.
    momentum: f64,
    /// Another ratio, and the rounds left at it.
    detour: Option<(f64, u32)>,
}

#[derive(Clone, Debug, Default)]
pub struct Lines {
    /// The best first.
    lines: Vec<Line>,
    /// Those that have not begun a line yet, the shortest last.
    short_tours: Vec<Solution>,
    /// Those of the last round, the best last.
    leaps: Vec<Solution>,
}

impl Line {
    fn from(starts: impl IntoIterator<Item = Solution>) -> Self {
        Self { starts: Vec::from_iter(starts), cost: f64::INFINITY, momentum: 0.0, detour: None }
    }

    fn hear(&mut self, result: &Evaluated, cost: f64, least: f64) {
        if let Some((ratio, rounds)) = self.detour {
            (self.starts, self.detour) =
                (vec![result.solution().clone()], (rounds > 1).then_some((ratio, rounds - 1)));
            return;
        }
        self.momentum = match self.cost.is_finite() {
            true => MOMENTUM_KEPT * self.momentum + (self.cost - cost).max(0.0),
            false => cost - least,
        };
        if cost < self.cost {
            (self.starts, self.cost) = (vec![result.solution().clone()], cost);
        }
    }
}

impl Lines {
    /// Takes in the last round, and drops the lines that have stalled or joined a better one.
    pub fn hear(&mut self, ratio: f64, state: &RunState) {
        let cost = |found: &Evaluated| -found.objectives().score(ratio);
        let Some(best) = state.front.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))) else { return };
        if state.round == 1 {
            self.short_tours =
                state.results.iter().flatten().rev().map(|found| found.solution().clone()).collect();
        } else {
            let pairs = state.results.iter().filter_map(|results| results.first().zip(results.get(1)));
            let mut leaps: Vec<&Evaluated> =
                pairs.filter(|(one, other)| shift(one, other) > LEAST_LEAP).map(|pair| pair.1).collect();
            leaps.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
            self.leaps = leaps.into_iter().map(|leap| leap.solution().clone()).collect();
        }
        let least = cost(best);
        for (line, results) in self.lines.iter_mut().zip(state.results) {
            results.first().inspect(|result| line.hear(result, cost(result), least));
        }
        // A further try, an offer or a start may have beaten them all. It counts as the best line's.
        if self.lines.iter().all(|line| line.cost > least) {
            self.lines.splice(
                ..self.lines.len().min(1),
                [Line { cost: least, ..Line::from([best.solution().clone()]) }],
            );
        }
        self.lines.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        self.lines.dedup_by(|worse, better| worse.cost.is_finite() && worse.cost == better.cost);
        self.lines.retain(|line| line.cost.is_infinite() || line.momentum.max(0.0) >= line.cost - least);
    }

    /// Leaves `width` lines.
    pub fn fill(&mut self, width: usize, ratio: f64, context: &mut Context) {
        self.lines.truncate(width);
        while self.lines.len() < width {
            let line = self.new_line(ratio, context);
            self.lines.push(line);
        }
    }

    fn new_line(&mut self, ratio: f64, context: &mut Context) -> Line {
        let rng = context.rng();
        let turned = |one: &Solution| Solution { tour: one.tour.reversed(), packing: one.packing.clone() };
        if let Some(leap) = self.leaps.pop_if(|_| rng.random_bool(LEAP_PROBABILITY)) {
            Line::from([leap])
        } else if let Some(best) = self.lines.first().filter(|_| rng.random_bool(DETOUR_PROBABILITY)) {
            let other = ratio * rng.random_range(-DETOUR_REACH..DETOUR_REACH).exp2();
            Line { detour: Some((other, DETOUR_ROUNDS)), ..Line::from(best.starts.clone()) }
        } else if rng.random_bool(FRESH_PROBABILITY) {
            Line::from([])
        } else if let Some(short) = self.short_tours.pop_if(|_| rng.random()) {
            Line::from([turned(&short), short])
        } else {
            Line::from(self.lines.choose(rng).and_then(|line| line.starts.first()).map(turned))
        }
    }

    /// One subproblem for each line, and then further tries of the best, with two others to take parts of.
    pub fn pose(&self, ratio: f64, parallelism: usize, context: &mut Context) -> Vec<Subproblem> {
        let pose = |line: &Line| {
            Subproblem::weighted(line.detour.map_or(ratio, |(other, _)| other), 1.0)
                .with_starts(line.starts.clone())
        };
        let mut subproblems: Vec<Subproblem> = self.lines.iter().map(pose).collect();
        let count =
            (self.lines.len() + 1 + self.lines.len() / LINES_PER_FURTHER_TRY).next_multiple_of(parallelism);
        subproblems.resize_with(count, || {
            let mut further = pose(&self.lines[0]);
            further.starts.extend(
                self.lines[1..].sample(context.rng(), 2).filter_map(|donor| donor.starts.first().cloned()),
            );
            further
        });
        subproblems
    }
}

/// How far a city lies from its place in the other tour, on average, as a share of the tour.
fn shift(one: &Evaluated, other: &Evaluated) -> f64 {
    let [here, there] = [one, other].map(|found| found.solution().tour.positions());
    here.iter().zip(&there).map(|(here, there)| f64::from(here.abs_diff(*there))).sum::<f64>()
        / (here.len() as f64).powi(2)
}
