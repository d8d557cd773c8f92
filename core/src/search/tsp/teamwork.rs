//! Several threads on one cycle. Each works on its own part of the map in a copy, and the changes are then put together.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::assembly::{Child, Edge, Offspring, Parent};
use super::lin_kernighan::{Candidates, DEEP, LinKernighan};
use crate::search::graph::Graph;
use crate::search::{Random, Stop};

/// Between two meetings, each thread kicks once for every so many of its cities. Fewer meet less often, and clash more.
const CITIES_PER_KICK: usize = 4;

/// Deep Lin-Kernighan search from `cycle` with about `kicks` kicks, in `parts` parts at once.
pub(super) fn improve(
    candidates: &Candidates,
    mut cycle: Parent,
    parts: usize,
    kicks: usize,
    rng: &mut Random,
    stop: &dyn Stop,
) -> Vec<u32> {
    let (graph, count) = (candidates.graph, candidates.graph.len());
    let size = count.div_ceil(parts);
    let kicks_each = size.div_ceil(CITIES_PER_KICK);
    for meeting in (0..kicks.div_ceil(parts * kicks_each)).take_while(|_| !stop.is_due()) {
        // Sites are numbered along a space-filling curve, so a range of them is a region.
        let (offset, seed) = (rng.random_range(0..count), rng.random::<u64>());
        let work = |part: usize| {
            let region = offset + part * size..offset + (part + 1) * size;
            let mut search = LinKernighan::new(candidates, cycle.order.clone(), DEEP);
            if meeting == 0 {
                search.settle(region.clone().map(|site| (site % count) as u32), &|| stop.is_due());
            }
            search
                .shake(region, kicks_each, &mut Random::seed_from_u64(seed ^ part as u64), &|| stop.is_due());
            Parent::new(graph, search.order())
        };
        let copies: Vec<Parent> = (0..parts).into_par_iter().map(work).collect();
        let merged = copies.into_iter().reduce(|merged, copy| merge(graph, merged, &cycle, copy, rng));
        cycle = merged.unwrap_or(cycle);
    }
    cycle.order
}

/// Gives `ours` those of the changes from `base` to `theirs` that do not clash with its own. It is no longer than either.
fn merge(graph: &Graph, mut ours: Parent, base: &Parent, theirs: Parent, rng: &mut Random) -> Parent {
    let has = |&(a, b): &Edge| ours.links[a as usize].contains(&b);
    let (mut changes, mut all) = (Offspring::new(graph, base, &theirs), Child::default());
    while let Some(walk) = changes.next_walk(rng) {
        if walk.removed.iter().all(has) && !walk.added.iter().any(has) {
            all.removed.extend(walk.removed);
            all.added.extend(walk.added);
            all.gain += walk.gain;
        }
    }
    if !all.added.is_empty()
        && let Some(child) = Offspring::new(graph, &ours, &ours).complete(all, 0.0)
    {
        ours.adopt(&child);
    }
    if ours.length <= theirs.length { ours } else { theirs }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::super::greedy::greedy_cycle;
    use super::super::lin_kernighan::SHALLOW;
    use super::super::sites::Sites;
    use super::{Candidates, DEEP, LinKernighan, Parent, merge};
    use crate::problem::{Instance, Metric, Thief};
    use crate::search::Random;

    #[test]
    fn a_merged_cycle_is_whole_and_mostly_has_the_gains_of_both() {
        let (rng, mut both_gained, mut beat_both) = (&mut Random::seed_from_u64(1), 0, 0);
        for count in (5..1500).step_by(75) {
            let points =
                (0..count).map(|_| [rng.random_range(0.0..1e3), rng.random_range(0.0..1e3)]).collect();
            let thief = Thief { capacity: 0, min_speed: 1.0, max_speed: 1.0 };
            let graph = &Sites::new(&Instance::new(Metric::Euc2d, points, Vec::new(), thief).unwrap()).graph;
            let candidates = Candidates::new(graph);
            let base = Parent::new(
                graph,
                LinKernighan::improve(&candidates, greedy_cycle(graph, 1.0, rng), (SHALLOW, 0), rng, &|| {
                    false
                }),
            );
            let [ours, theirs] = [0..count / 2, count / 2..count].map(|region| {
                let mut search = LinKernighan::new(&candidates, base.order.clone(), DEEP);
                search.shake(region, 30, rng, &|| false);
                Parent::new(graph, search.order())
            });
            both_gained += usize::from(ours.length.max(theirs.length) < base.length);
            let better = ours.length.min(theirs.length);
            let mut merged = merge(graph, ours, &base, theirs, rng);
            assert!(merged.length == graph.cycle_length(&merged.order) && merged.length <= better);
            beat_both += usize::from(merged.length < better);
            merged.order.sort_unstable();
            assert!(merged.order.into_iter().eq(0..count as u32));
        }
        assert!(2 * beat_both > both_gained, "{beat_both} of {both_gained}");
    }
}
