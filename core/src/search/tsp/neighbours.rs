//! Which places a search tries to join. Each list has the nearest first.

use crate::problem::Distances;
use crate::search::graph::Lists;

const NEAREST: usize = 7;
/// Few places have this many, but those at the edge of a cluster need them all.
const MOST_NEIGHBOURS: usize = 20;

/// The nearest of `count` places, and those to which no neighbour is nearer than `site` is: they reach across the gaps
/// between clusters.
pub(super) fn by_distance(site: usize, count: usize, distances: &Distances) -> Vec<u32> {
    let key = |&other: &usize| (distances.between(site, other).to_bits(), other);
    let mut uncovered: Vec<usize> = (0..count).filter(|&other| other != site).collect();
    if uncovered.len() > NEAREST {
        uncovered.select_nth_unstable_by_key(NEAREST, key);
    }
    let mut list = uncovered[..uncovered.len().min(NEAREST)].to_vec();
    while let Some(next) = uncovered.iter().copied().min_by_key(key).filter(|_| list.len() < MOST_NEIGHBOURS)
    {
        uncovered.retain(|&other| {
            other != next && distances.between(next, other) >= distances.between(site, other)
        });
        if !list.contains(&next) {
            list.push(next);
        }
    }
    list.sort_unstable_by_key(key);
    list.into_iter().map(|other| other as u32).collect()
}

/// The nearest places, and then the Delaunay neighbours: those reach across the gaps between clusters.
pub(super) fn in_the_plane(places: &[[f64; 2]]) -> Lists<u32> {
    let mut keyed = Vec::new();
    let mut nearest_first = |site: usize, list: &mut Vec<u32>| {
        let [x, y] = places[site];
        list.sort_unstable();
        list.dedup();
        keyed.extend(list.drain(..).filter(|&other| other as usize != site).map(|other| {
            let [dx, dy] = [places[other as usize][0] - x, places[other as usize][1] - y];
            ((dx * dx + dy * dy).to_bits(), other)
        }));
        keyed.sort_unstable();
        list.extend(keyed.drain(..).map(|(_, other)| other));
    };
    let mut adjacent = delaunay(places);
    for (site, list) in adjacent.iter_mut().enumerate() {
        nearest_first(site, list);
        list.truncate(MOST_NEIGHBOURS);
    }
    let list = |site: usize| {
        let two_steps = adjacent[site].iter().flat_map(|&other| &adjacent[other as usize]);
        let mut list: Vec<u32> = adjacent[site].iter().chain(two_steps).copied().collect();
        nearest_first(site, &mut list);
        list.truncate(NEAREST);
        list.extend(&adjacent[site]);
        nearest_first(site, &mut list);
        list.truncate(MOST_NEIGHBOURS);
        list
    };
    (0..places.len()).map(list).collect()
}

fn delaunay(places: &[[f64; 2]]) -> Vec<Vec<u32>> {
    let mut adjacent = vec![Vec::new(); places.len()];
    let join = |adjacent: &mut [Vec<u32>], a: usize, b: usize| {
        adjacent[a].push(b as u32);
        adjacent[b].push(a as u32);
    };
    let points: Vec<_> = places.iter().map(|&[x, y]| delaunator::Point { x, y }).collect();
    for &[a, b, c] in delaunator::triangulate(&points).triangles.as_chunks().0 {
        [(a, b), (b, c), (c, a)].into_iter().for_each(|(from, to)| join(&mut adjacent, from, to));
    }
    // Places on one line, or too close to another to tell apart, are in no triangle.
    let mut by_coordinates: Vec<usize> = (0..places.len()).collect();
    by_coordinates
        .sort_by(|&a, &b| places[a][0].total_cmp(&places[b][0]).then(places[a][1].total_cmp(&places[b][1])));
    let left_out: Vec<bool> = adjacent.iter().map(Vec::is_empty).collect();
    for pair in by_coordinates.windows(2).filter(|pair| left_out[pair[0]] || left_out[pair[1]]) {
        join(&mut adjacent, pair[0], pair[1]);
    }
    adjacent
}
