//! A first cycle: short edges first, then the fragments joined end to end.

use rand::RngExt;

use crate::search::Random;
use crate::search::graph::Graph;

/// Each edge's length is stretched by up to this share, so that cycles differ.
const NOISE: f64 = 0.3;
/// The joins decide the order of clusters, which local search can hardly change, so they vary more.
const JOIN_NOISE: f64 = 2.0;
/// A fragment looks for the next among this many loose ends on either side of it in the numbering of sites.
const ENDS_SEARCHED: usize = 400;
const NONE: u32 = u32::MAX;

/// `noise` is 1 for cycles that are to differ, and 0 for the shortest.
pub(super) fn greedy_cycle(graph: &Graph, noise: f64, rng: &mut Random) -> Vec<u32> {
    let count = graph.len() as u32;
    let pairs =
        (0..count).flat_map(|a| graph.near(a).iter().take(6).filter(move |&&b| a < b).map(move |&b| (a, b)));
    let noisy = |(a, b)| {
        (((graph.distance(a, b) * (1.0 + noise * NOISE * rng.random::<f64>())) as f32).to_bits(), a, b)
    };
    let mut edges: Vec<(u32, u32, u32)> = pairs.map(noisy).collect();
    edges.sort_unstable();

    let mut links = vec![[NONE; 2]; graph.len()];
    let mut far_end: Vec<u32> = (0..count).collect();
    for (_, a, b) in edges {
        let (a_index, b_index) = (a as usize, b as usize);
        if links[a_index][1] == NONE && links[b_index][1] == NONE && far_end[a_index] != b {
            links[a_index] = [b, links[a_index][0]];
            links[b_index] = [a, links[b_index][0]];
            let (beyond_a, beyond_b) = (far_end[a_index], far_end[b_index]);
            (far_end[beyond_a as usize], far_end[beyond_b as usize]) = (beyond_b, beyond_a);
        }
    }

    let mut loose: Vec<u32> = (0..count).filter(|&site| links[site as usize][1] == NONE).collect();
    let mut cycle = Vec::with_capacity(graph.len());
    let mut entry = Some(loose[rng.random_range(0..loose.len())]);
    while let Some(first) = entry {
        let (mut previous, mut site) = (NONE, first);
        while site != NONE {
            cycle.push(site);
            let [one, other] = links[site as usize];
            (previous, site) = (site, if one == previous { other } else { one });
        }
        for end in [first, previous] {
            if let Ok(index) = loose.binary_search(&end) {
                loose.remove(index);
            }
        }
        let middle = loose.partition_point(|&end| end < previous);
        let nearby = &loose[middle.saturating_sub(ENDS_SEARCHED)..loose.len().min(middle + ENDS_SEARCHED)];
        let noisy = |&end: &u32| {
            (graph.distance(previous, end) * (1.0 + noise * JOIN_NOISE * rng.random::<f64>())).to_bits()
        };
        entry = nearby.iter().copied().min_by_key(noisy);
    }
    cycle
}
