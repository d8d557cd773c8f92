//! What the weighted walks do that no tour does: cycles to forbid, and questions to branch on.

use std::collections::BTreeMap;

use super::bundle::Walk;
use crate::trusted::arcs::Split;

/// About visits, and about arcs.
const MOST_QUESTIONS: [usize; 2] = [4, 2];
/// The least weight on each side of a split.
const LEAST_SIDE: f64 = 0.02;
/// The least weight of the walks on which two questions differ.
const LEAST_DIFFERENCE: f64 = 0.15;

/// The worst first: those with much weight and few cities.
pub fn cycles(walks: &[Walk]) -> Vec<Vec<u16>> {
    let mut weights: BTreeMap<&[u16], f64> = BTreeMap::new();
    for walk in walks.iter().filter(|walk| walk.weight > 1e-4) {
        let mut last_step = vec![None; walk.route.cities.len()];
        for (step, &city) in walk.route.cities.iter().enumerate() {
            if let Some(earlier) = last_step[usize::from(city)].replace(step) {
                *weights.entry(&walk.route.cities[earlier..step]).or_default() += walk.weight;
            }
        }
    }
    let mut ranked: Vec<_> = weights
        .into_iter()
        .map(|(cycle, weight)| (weight / (cycle.len().pow(3) as f64).sqrt(), cycle))
        .collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().map(|(_, cycle)| cycle.to_vec()).collect()
}

/// Each with its merit: for each city, the step that parts its early visits from its late ones most evenly and most widely.
fn visit_questions(walks: &[&Walk], count: usize) -> Vec<(f64, Split)> {
    let mut visits = vec![vec![0.0; count]; count];
    for walk in walks {
        walk.route
            .cities
            .iter()
            .enumerate()
            .for_each(|(step, &city)| visits[usize::from(city)][step] += walk.weight);
    }
    let best_step = |(city, by_step): (usize, &Vec<f64>)| {
        let moment: f64 = by_step.iter().zip(0..).map(|(weight, step)| weight * f64::from(step)).sum();
        let (total, mut early, mut early_moment, mut best) = (by_step.iter().sum::<f64>(), 0.0, 0.0, None);
        for (step, weight) in by_step.iter().enumerate() {
            (early, early_moment) = (early + weight, early_moment + weight * step as f64);
            let late = total - early;
            let (early_mean, late_mean) = (early_moment / early, (moment - early_moment) / late);
            // Of steps that part the same visits, the middle one wins.
            let merit = (early * late * (late_mean - early_mean)).powi(2)
                - 1e-4 * (step as f64 - early_mean.midpoint(late_mean)).abs();
            if early.min(late) > LEAST_SIDE && best.is_none_or(|(most, _)| merit > most) {
                best = Some((merit, Split::Visit { city, step }));
            }
        }
        best
    };
    visits.iter().enumerate().filter_map(best_step).collect()
}

/// Each with its merit: the arcs that are used about half of the time.
fn arc_questions(walks: &[&Walk]) -> Vec<(f64, Split)> {
    let mut uses: BTreeMap<(usize, usize), f64> = BTreeMap::new();
    walks.iter().for_each(|walk| walk.legs().for_each(|leg| *uses.entry(leg).or_default() += walk.weight));
    let merits = uses.into_iter().map(|((from, to), used)| (used.min(1.0 - used), Split::Arc { from, to }));
    merits.filter(|(merit, _)| *merit > LEAST_SIDE).collect()
}

/// A few about visits and about arcs, the most promising first. No two part the walks in much the same way.
pub fn questions(walks: &[Walk], count: usize) -> Vec<Split> {
    let walks = Vec::from_iter(walks.iter().filter(|walk| walk.fine == 0.0 && walk.weight > 0.0));
    let says_yes = |walk: &Walk, question: Split| match question {
        Split::Visit { city, step } => walk.route.cities[..=step].contains(&(city as u16)),
        Split::Arc { from, to } => walk.legs().any(|leg| leg == (from, to)),
    };
    let mut chosen: Vec<(Split, Vec<bool>)> = Vec::new();
    for (mut ranked, most) in
        [visit_questions(&walks, count), arc_questions(&walks)].into_iter().zip(MOST_QUESTIONS)
    {
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let most = chosen.len() + most;
        for (_, question) in ranked {
            let answers = Vec::from_iter(walks.iter().map(|walk| says_yes(walk, question)));
            let is_new = |(_, others): &(Split, Vec<bool>)| {
                let differing =
                    walks.iter().zip(answers.iter().zip(others)).filter(|(_, (own, other))| own != other);
                (LEAST_DIFFERENCE..1.0 - LEAST_DIFFERENCE)
                    .contains(&differing.map(|(walk, _)| walk.weight).sum())
            };
            if chosen.len() < most && chosen.iter().all(is_new) {
                chosen.push((question, answers));
            }
        }
    }
    chosen.into_iter().map(|(question, _)| question).collect()
}
