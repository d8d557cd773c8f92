//! Checking a certificate: its passes are made again, and the claim is derived from their levels.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::allowance::Allowance;
use super::arcs::Arcs;
use super::backward::Walks;
use super::certificate::{Branch, Claim, Stage, StatedLabelling, Tree};
use super::grid::{Grid, MOST_POINTS};
use super::labelling::pack;
use super::memory::{Memory, States};
use super::problem::{Dominance, Halt, Point, Problem, Terms, Weights};

/// The work that labelling states can be that of a lower floor, so it may take this much more, and so many times the sum.
const SPARE_WORK: usize = 1_000_000;
const MOST_TIMES_THE_WORK: usize = 4;

/// Why a claim does not follow, in words.
pub type Refusal = String;

pub struct Checker<'a> {
    pub problem: &'a Problem,
    pub claim: Claim<'a>,
    /// For one stage.
    pub most_bytes: usize,
    pub stop: &'a (dyn Fn() -> bool + Sync),
}

impl Checker<'_> {
    /// For a score, the bound that the trees give. For a ceiling, nothing but that it holds. The quick checks come first.
    pub fn check(&self, trees: &[Tree]) -> Result<Option<f64>, Refusal> {
        let of_tree = |place: usize| move |cause: Refusal| format!("tree {place}{cause}");
        for (place, tree) in trees.iter().enumerate() {
            self.check_form(tree).map_err(of_tree(place))?;
        }
        let lines: Vec<(Weights, f64)> = trees.iter().map(|tree| (tree.weights, tree.level())).collect();
        let bound = match self.claim {
            Claim::Score { ratio, most } => match score_under(&lines, ratio) {
                bound if bound <= most && bound < f64::INFINITY => Some(bound),
                bound => return Err(format!("at the ratio {ratio} it bounds the score by {bound} only")),
            },
            Claim::Ceiling(ceiling) => self.check_ceiling(ceiling, &lines).map(|()| None)?,
        };
        for (place, tree) in trees.iter().enumerate() {
            self.check_passes(tree).map_err(of_tree(place))?;
        }
        Ok(bound)
    }

    fn check_form(&self, Tree { weights, branches }: &Tree) -> Result<(), Refusal> {
        if weights.profit.min(weights.time) < 0.0 || weights.profit.max(weights.time) != 1.0 {
            return Err(": its weights must be 1, and a number from 0 to 1".into());
        }
        let mut halves = BTreeSet::new();
        for (place, Branch { stages, split }) in branches.iter().enumerate() {
            let are_new = |yes: usize| {
                (place + 1..branches.len() - 1).contains(&yes) && halves.insert(yes) && halves.insert(yes + 1)
            };
            if !split.map(|(_, yes)| yes).is_none_or(are_new) {
                return Err(format!(
                    ", branch {place}: its halves must be two later branches that are no other's"
                ));
            }
            for (number, stage) in stages.iter().enumerate() {
                let at_stage = |cause| format!(", branch {place}, stage {number}: {cause}");
                if !(2..=MOST_POINTS).contains(&stage.points) {
                    return Err(at_stage(format!("a grid has 2 to {MOST_POINTS} points")));
                }
                stage.relaxation.rewards(self.problem.city_count()).map_err(at_stage)?;
            }
        }
        Ok(())
    }

    /// A point beyond the ceiling is richer than one of its points, and faster than the next.
    fn check_ceiling(&self, ceiling: &[Point], lines: &[(Weights, f64)]) -> Result<(), Refusal> {
        let (least_time, mut least_profit, mut time_before) =
            (self.problem.least_time(), 0, f64::NEG_INFINITY);
        for &Point { time, profit } in ceiling {
            if profit < least_profit || time <= time_before || profit == u64::MAX {
                return Err("the ceiling's points must rise in time and in profit".into());
            }
            let rules_out = |&(weights, level): &(Weights, f64)| {
                weights.time > 0.0 && (weights.profit * least_profit as f64 - level) / weights.time >= time
            };
            if time > least_time && !lines.iter().any(rules_out) {
                return Err(format!("no tree rules out a profit of {least_profit} in less time than {time}"));
            }
            (least_profit, time_before) = (profit + 1, time);
        }
        // Where time costs nothing, any tour packs the most profit.
        let terms = Terms { problem: self.problem, weights: Weights::new(1.0, 0.0), stop: self.stop };
        let (tour, allowance) = (
            Vec::from_iter(0..self.problem.city_count() as u16),
            Allowance::new(usize::MAX, self.most_bytes),
        );
        let richest = pack(terms, &tour, least_profit as f64, Dominance::Value, &allowance)
            .map_err(|halt| self.halted(halt))?;
        match richest.iter().find(|point| point.profit >= least_profit) {
            Some(point) => {
                Err(format!("a packing has the profit {}, which is beyond the ceiling", point.profit))
            }
            None => Ok(()),
        }
    }

    /// Depth first, two branches at a time.
    fn check_passes(&self, tree: &Tree) -> Result<(), Refusal> {
        let terms = Terms { problem: self.problem, weights: tree.weights, stop: self.stop };
        let mut waiting =
            Vec::from_iter(tree.branches.first().map(|_| (0, Arcs::all(self.problem.city_count()))));
        while !waiting.is_empty() {
            if waiting.len() * Arcs::bytes(self.problem.city_count()) > self.most_bytes {
                return Err(format!(": {}", self.halted(Halt::Memory)));
            }
            let check_branch = |(place, mut arcs): (usize, Arcs)| {
                let Branch { stages, split } = &tree.branches[place];
                for (number, stage) in stages.iter().enumerate() {
                    self.check_stage(terms, stage, &mut arcs)
                        .map_err(|cause| format!(", branch {place}, stage {number}: {cause}"))?;
                }
                Ok(Vec::from_iter(
                    split.iter().flat_map(|&(question, yes)| (yes..).zip(arcs.split(question))),
                ))
            };
            let newest = waiting.split_off(waiting.len().saturating_sub(2));
            let halves: Vec<Result<_, Refusal>> = newest.into_par_iter().map(check_branch).collect();
            halves.into_iter().try_for_each(|halves| halves.map(|halves| waiting.extend(halves)))?;
        }
        Ok(())
    }

    fn check_stage(&self, terms: Terms, stage: &Stage, arcs: &mut Arcs) -> Result<(), Refusal> {
        let (count, halted) = (self.problem.city_count(), |halt| self.halted(halt));
        let (rewards, grid) = (stage.relaxation.rewards(count)?, Grid::new(&terms, stage.points));
        let states = States::of(&Memory::of(&stage.relaxation.cycles), count).map_err(halted)?;
        let (walks, keeps_curves) =
            (Walks { terms, arcs, states: &states }, stage.labelling.is_some() || stage.sieve.is_some());
        let reached = walks.reached().map_err(halted)?;
        if reached.bytes_per_point()[usize::from(keeps_curves)] * grid.len() > self.most_bytes {
            return Err(halted(Halt::Memory));
        }
        let table = walks.backward(&reached, &rewards, &grid, keeps_curves).map_err(halted)?;
        if table.ceiling > stage.ceiling {
            return Err(format!(
                "its pass gives {}, which is above its ceiling of {}",
                table.ceiling, stage.ceiling
            ));
        }
        if let Some(StatedLabelling { floor, dominance, work }) = stage.labelling {
            let is_allowed = |point: Point| {
                let value = terms.weights.of(point);
                let Claim::Ceiling(ceiling) = self.claim else { return value <= floor };
                let richer = ceiling.get(ceiling.partition_point(|other| other.profit < point.profit));
                // A value rounds away the last digits of a time. A point that stands for others of less value must be under the line.
                value + terms.slack(value) / 2.0 <= floor
                    || dominance != Dominance::Value && richer.is_some_and(|other| other.time <= point.time)
            };
            let mut beyond = None;
            let mut meet = |point, _: &[u16]| beyond = beyond.or((!is_allowed(point)).then_some(point));
            let most_work = work.saturating_add(SPARE_WORK).saturating_mul(MOST_TIMES_THE_WORK);
            let allowance = Allowance::new(most_work, self.most_bytes);
            table.label(floor, dominance, &allowance, &mut meet).map_err(|halt| {
                match allowance.work_done() > most_work {
                    true => {
                        format!("labelling down to its floor of {floor} takes far more work than it states")
                    }
                    false => halted(halt),
                }
            })?;
            if let Some(Point { time, profit }) = beyond {
                return Err(format!(
                    "labelling meets a solution with time {time} and profit {profit}, which is above its floor"
                ));
            }
        }
        if let Some(floor) = stage.sieve {
            *arcs = table.sieve(floor).map_err(halted)?;
        }
        Ok(())
    }

    fn halted(&self, halt: Halt) -> Refusal {
        match halt {
            Halt::Time => "checking it takes far longer than the whole run did".into(),
            _ => format!(
                "checking it takes more than {} MB, or its memory has too many states",
                self.most_bytes / 1_000_000
            ),
        }
    }
}

/// The lowest of those lines whose weights are for `ratio`, to within rounding.
fn score_under(lines: &[(Weights, f64)], ratio: f64) -> f64 {
    let fits = |(weights, _): &&(Weights, f64)| {
        (weights.time / weights.profit - ratio).abs() <= 4.0 * f64::EPSILON * ratio
    };
    lines.iter().filter(fits).map(|(weights, level)| level / weights.profit).fold(f64::INFINITY, f64::min)
}
