//! The distinct places where cities lie, and which of them are neighbours.

use std::sync::Arc;

use crate::problem::{Distances, Metric, Tour};
use crate::search::graph::{Graph, Lists};

const NEAREST: usize = 7;
/// Few places have this many, but those at the edge of a cluster need them all.
const MOST_NEIGHBOURS: usize = 20;

/// Cities that coincide are one site, so they cannot fill each other's neighbour lists. Sites are numbered along a
/// space-filling curve, so that near ones are near in memory.
#[derive(Clone, Debug)]
pub(in crate::search) struct Sites {
    pub graph: Graph,
    cities: Lists<u32>,
}

impl Sites {
    pub fn new(metric: Metric, points: &[[f64; 2]]) -> Self {
        let extent = |axis: usize| {
            points.iter().fold((f64::MAX, f64::MIN), |(low, high), point| {
                (low.min(point[axis]), high.max(point[axis]))
            })
        };
        let ((left, right), (bottom, top)) = (extent(0), extent(1));
        let scale = f64::from(u32::MAX) / (right - left).max(top - bottom).max(1e-9);
        let key = |(&[x, y], city): (&[f64; 2], u32)| {
            // Adding zero makes −0 and 0 the same bits.
            let place = [(x + 0.0).to_bits(), (y + 0.0).to_bits()];
            (hilbert_index(((x - left) * scale) as u32, ((y - bottom) * scale) as u32), place, city)
        };
        let mut keyed: Vec<(u64, [u64; 2], u32)> = points.iter().zip(0..).map(key).collect();
        keyed.sort_unstable();
        let cities: Lists<u32> =
            keyed.chunk_by(|a, b| a.1 == b.1).map(|group| group.iter().map(|entry| entry.2)).collect();
        let places: Arc<[[f64; 2]]> =
            (0..cities.len()).map(|site| points[cities.of(site)[0] as usize]).collect();
        Self {
            graph: Graph { distances: Distances::new(metric, &places), neighbours: neighbours(&places) },
            cities,
        }
    }

    /// For each city: two others at its site, if there are any, and one from each neighbouring site.
    pub fn city_neighbours(&self) -> Lists<u32> {
        let mut lists = Vec::new();
        for site in 0..self.cities.len() {
            let here = self.cities.of(site);
            for (rank, &city) in here.iter().enumerate() {
                let beside = (1..here.len().min(3)).map(|step| here[(rank + step) % here.len()]);
                let around =
                    self.graph.neighbours.of(site).iter().map(|&other| self.cities.of(other as usize));
                lists.push((
                    city,
                    beside.chain(around.map(|there| there[rank % there.len()])).collect::<Vec<u32>>(),
                ));
            }
        }
        lists.sort_unstable_by_key(|(city, _)| *city);
        lists.into_iter().map(|(_, list)| list).collect()
    }

    /// The tour that follows a cycle of sites.
    pub fn tour(&self, cycle: &[u32]) -> Tour {
        Tour::from_cycle(
            &cycle.iter().flat_map(|&site| self.cities.of(site as usize)).copied().collect::<Vec<_>>(),
        )
    }
}

/// The nearest places, and then the Delaunay neighbours: those reach across the gaps between clusters.
fn neighbours(places: &[[f64; 2]]) -> Lists<u32> {
    let nearest_first = |site: usize, list: &mut Vec<u32>| {
        let [x, y] = places[site];
        list.sort_by_cached_key(|&other| {
            let [dx, dy] = [places[other as usize][0] - x, places[other as usize][1] - y];
            ((dx * dx + dy * dy).to_bits(), other)
        });
        list.dedup();
        list.retain(|&other| other as usize != site);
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

fn hilbert_index(mut x: u32, mut y: u32) -> u64 {
    let mut index = 0;
    for bit in (0..32).rev() {
        let (right, up) = (x >> bit & 1, y >> bit & 1);
        index = index << 2 | u64::from((3 * right) ^ up);
        if up == 0 {
            (x, y) = if right == 1 { (!y, !x) } else { (y, x) };
        }
    }
    index
}
