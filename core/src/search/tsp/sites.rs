//! The distinct places where cities lie.

use std::collections::HashMap;
use std::sync::Arc;

use super::neighbours;
use crate::problem::{Distances, Instance, Metric, Tour};
use crate::search::graph::{Graph, Lists};

/// A flat map distorts the globe, so up to this many cities on it get their neighbours from all distances.
const MOST_CITIES_COMPARED: usize = 3000;

/// Cities that coincide are one site, so they cannot fill each other's neighbour lists. In the plane, sites are numbered
/// along a space-filling curve, so that near ones are near in memory.
#[derive(Clone, Debug)]
pub(in crate::search) struct Sites {
    pub graph: Graph,
    cities: Lists<u32>,
}

impl Sites {
    pub fn new(instance: &Instance) -> Self {
        match (instance.metric(), instance.coordinates()) {
            (Metric::Geo, Some(points)) if points.len() <= MOST_CITIES_COMPARED => {
                Self::by_distances(instance)
            }
            (metric, Some(points)) => Self::in_the_plane(metric, points),
            (_, None) => Self::by_distances(instance),
        }
    }

    /// Takes time and memory for every pair of cities.
    fn by_distances(instance: &Instance) -> Self {
        let (all, mut groups) = (0..instance.city_count(), Vec::<Vec<u32>>::new());
        let mut site_by_place = HashMap::new();
        for city in all.clone() {
            let row = || all.clone().map(|other| instance.distance(city, other) as u32).collect::<Vec<_>>();
            let place = instance.coordinates().map(|points| points[city].map(f64::to_bits));
            let site = *site_by_place.entry(place.ok_or_else(row)).or_insert(groups.len());
            groups.resize(groups.len().max(site + 1), Vec::new());
            groups[site].push(city as u32);
        }
        drop(site_by_place);
        let first = |site: usize| groups[site][0] as usize;
        let distances = Distances::table(groups.len(), |a, b| instance.distance(first(a), first(b)));
        let neighbours =
            (0..groups.len()).map(|site| neighbours::by_distance(site, groups.len(), &distances)).collect();
        Self { graph: Graph { distances, neighbours }, cities: groups.into_iter().collect() }
    }

    fn in_the_plane(metric: Metric, points: &[[f64; 2]]) -> Self {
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
            graph: Graph {
                distances: Distances::new(metric, &places),
                neighbours: neighbours::in_the_plane(&places),
            },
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
