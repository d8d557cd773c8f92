//! The best value at one ratio.

use bittp_core::problem::Evaluated;
use bittp_core::quality::Front;

use super::effort::Effort;
use super::task::{Task, plain_problem};
use super::tree::Tree;
use super::tuning::Guess;
use crate::optimum::Optimum;
use crate::prover::Prover;
use crate::trusted::certificate;
use crate::trusted::problem::{Halt, Weights};

/// Minimises `time_weight` × time − `profit_weight` × profit over all tours. After each step, `on_way` hears of the best solution,
/// of a cost that none is below, and of the certificate for that.
pub(crate) fn prove_by_walks(
    prover: &Prover,
    effort: Effort,
    [time_weight, profit_weight]: [f64; 2],
    known: &Evaluated,
    on_way: &mut dyn FnMut(&Evaluated, f64, Vec<certificate::Tree>),
) -> Optimum {
    let (weights, mut best) = (Weights::new(profit_weight, time_weight), known.clone());
    let (value, cost) = (
        |one: &Evaluated| weights.value(one.objectives()),
        |value: f64| -value * time_weight.max(profit_weight),
    );
    let problem = &plain_problem(prover.instance);
    let task_for = |best: &Evaluated| Task::to_beat(best.objectives(), weights, prover, problem, effort);
    let mut tree = Tree::new(&task_for(&best), Guess::new(&task_for(&best).setting, best.solution()));
    let (mut halt, mut steps) = (None, 0);
    while halt.is_none() && tree.unmet() > value(&best) {
        let mut found = Front::default();
        halt = match prover.most_bytes.checked_sub(tree.bytes()).filter(|&left| left > prover.most_bytes / 2)
        {
            _ if steps == effort.steps => Some(Halt::Steps),
            Some(most_bytes) => tree.advance(&Task { most_bytes, ..task_for(&best) }, &mut found).err(),
            None => Some(Halt::Memory),
        };
        best = found.into_iter().fold(best, |best, one| if value(&one) > value(&best) { one } else { best });
        on_way(&best, cost(tree.unmet().max(value(&best))), vec![tree.certificate()]);
        steps += 1;
    }
    Optimum {
        least_cost: cost(tree.unmet().max(value(&best))),
        halt: match tree.is_refuted_by(value(&best)) {
            true => Some(Halt::Refuted),
            false => halt.filter(|_| tree.unmet() > value(&best)),
        },
        best: Some(best.solution().clone()),
        steps: steps as u64,
        trees: vec![tree.certificate()],
    }
}
