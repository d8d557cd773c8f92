//! The cuts that the fractional solution breaks.

use std::collections::BTreeMap;

use bittp_core::search::Random;
use rand::RngExt;

use super::bundle::Walk;
use crate::trusted::multipliers::Cut;

const LEAST_VIOLATION: f64 = 0.04;
/// Combs are looked for in so many shrunken graphs. An edge may be shrunk if it is used this much.
const SHRINKINGS: usize = 12;
const LEAST_USE_TO_SHRINK: f64 = 0.85;

/// By its two ends, the lower first: how much an edge is used.
type Edges = BTreeMap<(usize, usize), f64>;

fn add_use(edges: &mut Edges, (from, to): (usize, usize), used: f64) {
    if from != to {
        *edges.entry((from.min(to), from.max(to))).or_default() += used;
    }
}

/// The most broken first.
pub fn broken_cuts(walks: &[Walk], count: usize, rng: &mut Random) -> Vec<Cut> {
    let (mut edges, total) = (Edges::new(), walks.iter().map(|walk| walk.weight).sum::<f64>());
    for walk in walks.iter().filter(|walk| walk.weight > 0.0) {
        walk.legs().for_each(|leg| add_use(&mut edges, leg, walk.weight / total));
    }
    let mut cuts = Vec::from_iter(
        narrow_sets(&edges, count).into_iter().filter_map(|set| Cut::new(count, &set, Vec::new())),
    );
    for trial in 0..=SHRINKINGS {
        let (groups, shrunken) = shrink(&edges, count, if trial == 0 { 0.0 } else { rng.random() }, rng);
        cuts.extend(handles(&shrunken, count).filter_map(|handle| comb(handle, &shrunken, &groups)));
    }
    let violation = |cut: &Cut| {
        cut.least() - edges.iter().map(|(&(from, to), used)| used * cut.count(from, to)).sum::<f64>()
    };
    let mut broken = Vec::from_iter(
        cuts.into_iter().map(|cut| (violation(&cut), cut)).filter(|cut| cut.0 > LEAST_VIOLATION),
    );
    broken.sort_by(|a, b| b.0.total_cmp(&a.0));
    // Cuts that are broken by just as much mostly differ only along paths that every walk takes.
    broken.dedup_by(|later, kept| kept.0 - later.0 < 1e-7);
    broken.into_iter().map(|(_, cut)| cut).collect()
}

/// Joins the ends of much-used edges, each with this `chance`. Gives the cities that each node stands for, and the nodes' edges.
fn shrink(edges: &Edges, count: usize, chance: f64, rng: &mut Random) -> (Vec<Vec<usize>>, Edges) {
    let (mut groups, mut edges) = (Vec::from_iter((0..count).map(|city| vec![city])), edges.clone());
    for _ in 0..4 {
        let (mut node, mut is_taken) = (Vec::from_iter(0..count), vec![false; count]);
        for (&(one, other), &used) in &edges {
            if used > LEAST_USE_TO_SHRINK && !is_taken[one] && !is_taken[other] && rng.random_bool(chance) {
                let joined = std::mem::take(&mut groups[other]);
                groups[one].extend(joined);
                (node[other], is_taken[one], is_taken[other]) = (one, true, true);
            }
        }
        std::mem::take(&mut edges)
            .into_iter()
            .for_each(|((one, other), used)| add_use(&mut edges, (node[one], node[other]), used));
    }
    (groups, edges)
}

/// The sets that grow as the edges join their ends, from the least decided edge on. Each says by node whether that is inside.
fn handles(edges: &Edges, count: usize) -> impl Iterator<Item = Vec<bool>> {
    let mut undecided = Vec::from_iter(
        edges.iter().map(|(&ends, used)| ((used - 0.5).abs(), ends)).filter(|edge| edge.0 < 0.49),
    );
    undecided.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut sets = Vec::from_iter(0..count);
    undecided.into_iter().filter_map(move |(_, (one, other))| {
        let (kept, gone) = (sets[one], sets[other]);
        sets.iter_mut().filter(|set| **set == gone).for_each(|set| *set = kept);
        (kept != gone).then(|| sets.iter().map(|&set| set == kept).collect())
    })
}

/// Its teeth are the edges that leave the handle and are more used than not. If their number is even, the least decided changes sides.
fn comb(mut inside: Vec<bool>, edges: &Edges, groups: &[Vec<usize>]) -> Option<Cut> {
    let across = |inside: &[bool]| {
        Vec::from_iter(
            edges
                .iter()
                .filter(|((one, other), _)| inside[*one] != inside[*other])
                .map(|(&ends, &used)| (ends, used)),
        )
    };
    // Teeth must not meet, and a node with two is better off on the other side.
    let mut teeth_at = vec![0; inside.len()];
    across(&inside)
        .into_iter()
        .filter(|edge| edge.1 > 0.5)
        .for_each(|((one, other), _)| [one, other].into_iter().for_each(|end| teeth_at[end] += 1));
    inside.iter_mut().zip(teeth_at).for_each(|(inside, teeth)| *inside ^= teeth > 1);
    let across = across(&inside);
    let (undecided, used) = *across.iter().min_by(|a, b| (a.1 - 0.5).abs().total_cmp(&(b.1 - 0.5).abs()))?;
    let is_even = across.iter().filter(|edge| edge.1 > 0.5).count().is_multiple_of(2);
    let slack = across.iter().map(|edge| edge.1.min(1.0 - edge.1)).sum::<f64>()
        + if is_even { (1.0 - 2.0 * used).abs() } else { 0.0 };
    if slack > 1.0 - LEAST_VIOLATION {
        return None;
    }
    let teeth = across.iter().filter(|(ends, used)| (*used > 0.5) != (is_even && *ends == undecided));
    let handle =
        groups.iter().zip(inside).filter(|(_, inside)| *inside).flat_map(|(group, _)| group.iter().copied());
    Cut::new(
        groups.len(),
        &Vec::from_iter(handle),
        teeth.map(|&((one, other), _)| [&groups[one][..], &groups[other]].concat()).collect(),
    )
}

/// The cut of each phase of Stoer and Wagner's minimum cut, if fewer than two legs cross it.
fn narrow_sets(edges: &Edges, count: usize) -> Vec<Vec<usize>> {
    let mut uses = vec![vec![0.0; count]; count];
    edges.iter().for_each(|(&(one, other), &used)| (uses[one][other], uses[other][one]) = (used, used));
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
