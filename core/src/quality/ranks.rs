//! Non-dominated sorting and crowding distance, by which NSGA-II selects.

use crate::problem::Objectives;

/// Each point's rank: 0 if no other dominates it, and else one more than the highest rank of those that do.
pub fn non_dominated_ranks(points: &[Objectives]) -> Vec<usize> {
    let mut ranks = vec![0; points.len()];
    for (rank, layer) in layers(points).into_iter().enumerate() {
        layer.into_iter().for_each(|index| ranks[index] = rank);
    }
    ranks
}

/// Each point's crowding distance among those of its [rank](non_dominated_ranks): the gap between its two neighbours in time plus
/// that in profit, each as a share of the rank's range.
///
/// It is infinite at both ends of a rank. Of equal points the first counts, and the others get 0.
pub fn crowding_distances(points: &[Objectives]) -> Vec<f64> {
    let mut distances = vec![0.0; points.len()];
    for mut layer in layers(points) {
        layer.dedup_by_key(|index| points[*index]);
        let (first, last) = (layer[0], layer[layer.len() - 1]);
        let (fastest, richest) = (points[first], points[last]);
        for three in layer.windows(3) {
            let (before, after) = (points[three[0]], points[three[2]]);
            distances[three[1]] = (after.time - before.time) / (richest.time - fastest.time)
                + (after.profit - before.profit) as f64 / (richest.profit - fastest.profit) as f64;
        }
        (distances[first], distances[last]) = (f64::INFINITY, f64::INFINITY);
    }
    distances
}

/// The indices of each rank's points, by rising time.
fn layers(points: &[Objectives]) -> Vec<Vec<usize>> {
    let mut order = Vec::from_iter(0..points.len());
    order.sort_by(|&a, &b| {
        points[a].time.total_cmp(&points[b].time).then(points[b].profit.cmp(&points[a].profit))
    });
    let mut layers: Vec<Vec<usize>> = Vec::new();
    for index in order {
        // No point so far is slower, so a layer dominates this one if its last and richest point does.
        let rank = layers.partition_point(|layer| {
            let richest = points[layer[layer.len() - 1]];
            richest.profit >= points[index].profit && richest != points[index]
        });
        match layers.get_mut(rank) {
            Some(layer) => layer.push(index),
            None => layers.push(vec![index]),
        }
    }
    layers
}
