//! What the weighted walks do that no tour does: cycles to forbid, cuts that they break, and a city to branch on.

use std::collections::{BTreeMap, BTreeSet};

use super::bundle::Walk;
use crate::walks::multipliers::Cut;

const LEAST_VIOLATION: f64 = 0.04;
/// A blossom's set is joined by edges whose use is at least this far from both 0 and 1.
const MARGINS: [f64; 4] = [0.02, 0.1, 0.2, 0.3];
/// The least weight on each side of a split.
const LEAST_SIDE: f64 = 0.02;

/// The worst first: those with much weight and few cities.
pub fn cycles(walks: &[Walk]) -> Vec<Vec<u16>> {
    let mut weights: BTreeMap<&[u16], f64> = BTreeMap::new();
    for walk in walks.iter().filter(|walk| walk.weight > 1e-4) {
        let mut last_step = vec![None; walk.cities.len()];
        for (step, &city) in walk.cities.iter().enumerate() {
            if let Some(earlier) = last_step[usize::from(city)].replace(step) {
                *weights.entry(&walk.cities[earlier..step]).or_default() += walk.weight;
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

pub fn broken_cuts(walks: &[Walk], count: usize) -> Vec<Cut> {
    let (mut uses, total) =
        (vec![vec![0.0; count]; count], walks.iter().map(|walk| walk.weight).sum::<f64>());
    for walk in walks.iter().filter(|walk| walk.weight > 0.0) {
        for (from, to) in walk.legs() {
            uses[from][to] += walk.weight / total;
            uses[to][from] += walk.weight / total;
        }
    }
    let pairs = (0..count).flat_map(|from| (0..count).map(move |to| (from, to)));
    let edges: Vec<_> =
        pairs.map(|(from, to)| (from, to, uses[from][to])).filter(|edge| edge.2 > 0.0).collect();
    let inside = |set: Vec<usize>| {
        let mut inside = vec![false; count];
        set.into_iter().for_each(|city| inside[city] = true);
        inside
    };
    let handles = MARGINS.iter().flat_map(|&margin| components(&uses, margin));
    let blossoms = handles.filter_map(|set| blossom(inside(set), &edges));
    let subtours =
        narrow_sets(uses.clone()).into_iter().filter_map(|set| Cut::new(inside(set), BTreeSet::new()));
    let violation = |cut: &Cut| {
        cut.least() - edges.iter().map(|&(from, to, used)| used * cut.count(from, to)).sum::<f64>() / 2.0
    };
    let mut cuts: Vec<_> = blossoms
        .chain(subtours)
        .map(|cut| (violation(&cut), cut))
        .filter(|cut| cut.0 > LEAST_VIOLATION)
        .collect();
    cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
    cuts.into_iter().map(|(_, cut)| cut).collect()
}

/// The cut of each phase of Stoer and Wagner's minimum cut, if fewer than two legs cross it.
fn narrow_sets(mut uses: Vec<Vec<f64>>) -> Vec<Vec<usize>> {
    let mut sets: Vec<Vec<usize>> = (0..uses.len()).map(|city| vec![city]).collect();
    let (mut alive, mut narrow): (Vec<usize>, _) = ((0..uses.len()).collect(), Vec::new());
    while alive.len() > 2 {
        let mut waiting: Vec<(usize, f64)> = alive.iter().map(|&set| (set, 0.0)).collect();
        let (mut before, mut last, mut tightest) = (0, (0, 0.0), 0);
        while !waiting.is_empty() {
            (before, last) = (last.0, waiting.swap_remove(tightest));
            let mut most = f64::NEG_INFINITY;
            for (at, (set, ties)) in waiting.iter_mut().enumerate() {
                *ties += uses[last.0][*set];
                (tightest, most) = if *ties > most { (at, *ties) } else { (tightest, most) };
            }
        }
        let merged = std::mem::take(&mut sets[last.0]);
        narrow.extend((last.1 < 2.0 - LEAST_VIOLATION && merged.len() > 1).then(|| merged.clone()));
        sets[before].extend(merged);
        alive.retain(|&set| set != last.0);
        for &set in &alive {
            uses[before][set] += uses[last.0][set];
            uses[set][before] = uses[before][set];
        }
    }
    narrow
}

fn components(uses: &[Vec<f64>], margin: f64) -> Vec<Vec<usize>> {
    let (mut waiting, mut sets): (Vec<usize>, _) = ((0..uses.len()).collect(), Vec::new());
    while let Some(first) = waiting.pop() {
        let (mut set, mut done) = (vec![first], 0);
        while let Some(&city) = set.get(done) {
            set.extend(waiting.extract_if(.., |other| (margin..1.0 - margin).contains(&uses[city][*other])));
            done += 1;
        }
        sets.extend((set.len() > 2).then_some(set));
    }
    sets
}

/// Its teeth are the edges that are more used than not. If their number is even, the least decided edge changes sides.
fn blossom(inside: Vec<bool>, edges: &[(usize, usize, f64)]) -> Option<Cut> {
    let across = || edges.iter().filter(|edge| inside[edge.0] && !inside[edge.1]);
    let mut teeth: BTreeSet<_> = across().filter(|edge| edge.2 > 0.5).map(|edge| (edge.0, edge.1)).collect();
    let &(from, to, _) = across().min_by(|a, b| (a.2 - 0.5).abs().total_cmp(&(b.2 - 0.5).abs()))?;
    if teeth.len() % 2 == 0 && !teeth.remove(&(from, to)) {
        teeth.insert((from, to));
    }
    Cut::new(inside, teeth)
}

/// The city and the step that part its early visits from its late ones most evenly and most widely.
pub fn split(walks: &[Walk]) -> Option<(usize, usize)> {
    let count = walks.first()?.cities.len();
    let mut visits = vec![vec![0.0; count]; count];
    for walk in walks.iter().filter(|walk| walk.fine == 0.0) {
        walk.cities
            .iter()
            .enumerate()
            .for_each(|(step, &city)| visits[usize::from(city)][step] += walk.weight);
    }
    let mut best = (0.0, None);
    for (city, by_step) in visits.iter().enumerate() {
        let moment: f64 = by_step.iter().zip(0..).map(|(weight, step)| weight * f64::from(step)).sum();
        let (total, mut early, mut early_moment) = (by_step.iter().sum::<f64>(), 0.0, 0.0);
        for (step, weight) in by_step.iter().enumerate() {
            (early, early_moment) = (early + weight, early_moment + weight * step as f64);
            let late = total - early;
            let (early_mean, late_mean) = (early_moment / early, (moment - early_moment) / late);
            // Of steps that part the same visits, the middle one wins.
            let merit = (early * late * (late_mean - early_mean)).powi(2)
                - 1e-4 * (step as f64 - early_mean.midpoint(late_mean)).abs();
            if early.min(late) > LEAST_SIDE && merit > best.0 {
                best = (merit, Some((city, step)));
            }
        }
    }
    best.1
}
