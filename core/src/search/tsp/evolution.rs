//! A population of cycles that converges slowly under edge assembly crossover.
//!
//! Each cycle is replaced by the child that saves the most length for the least loss of edge entropy, which keeps
//! rare edges alive (Nagata and Kobayashi, 2013).

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::assembly::{Child, Edge, Offspring, Parent};
use super::greedy::greedy_cycle;
use super::lin_kernighan::{Candidates, LinKernighan, SHALLOW};
use super::teamwork;
use crate::search::graph::Graph;
use crate::search::{Random, Stop};

const WALKS_PER_PAIR: usize = 30;
/// Evolution ends when the shortest cycle has stood for this many generations, plus a third of those before.
const PATIENCE: usize = 50;
/// Converging takes about this many times √cities as long as founding the population did.
const EVOLUTION_COST: f64 = 0.05;
/// With fewer founders than this, crossover has too little to choose from and kicks do better.
const SMALLEST_POPULATION: usize = 4;

/// The population at the end, the shortest cycle first.
pub(super) fn evolve(graph: &Graph, most: usize, rng: &mut Random, stop: &dyn Stop) -> Vec<Vec<u32>> {
    let (candidates, most) = (Candidates::new(graph), most.min(graph.len()));
    let mut population = found(&candidates, most, rng, stop);
    // Only a clock can cut the founding short, and only under a clock may the threads change the result.
    let parts = if population.len() < most { rayon::current_num_threads() } else { 1 };
    let mut kicks = 100 * graph.len();
    if population.len() >= SMALLEST_POPULATION {
        let mut edge_counts = EdgeCounts::of(&population);
        let (mut shortest, mut found_in, mut generation) = (f64::INFINITY, 0, 0);
        while generation < found_in + PATIENCE + found_in / 3 && !stop.is_due() {
            breed(graph, &mut population, &mut edge_counts, rng);
            generation += 1;
            for length in population.iter().map(|parent| parent.length) {
                if length < shortest {
                    (shortest, found_in) = (length, generation);
                }
            }
        }
        kicks = graph.len() / 2;
    }
    population.sort_by(|a, b| a.length.total_cmp(&b.length));
    let shortest = teamwork::improve(&candidates, population.remove(0), parts, kicks, rng, stop);
    [shortest].into_iter().chain(population.into_iter().map(|parent| parent.order)).collect()
}

/// As many local optima as there will be time to evolve, and at least one.
fn found(candidates: &Candidates, most: usize, rng: &mut Random, stop: &dyn Stop) -> Vec<Parent> {
    let graph = candidates.graph;
    let spent_before = stop.spent();
    let until = spent_before + (1.0 - spent_before) / (1.0 + EVOLUTION_COST * (graph.len() as f64).sqrt());
    let founder = |(index, seed): (usize, u64)| {
        (index == 0 || stop.spent() < until).then(|| {
            let mut rng = Random::seed_from_u64(seed);
            let start = greedy_cycle(graph, if index == 0 { 0.0 } else { 1.0 }, &mut rng);
            // No later search gains as fast as the first descent does.
            let is_cut_short = || if index == 0 { stop.is_final() } else { stop.is_due() };
            Parent::new(
                graph,
                LinKernighan::improve(candidates, start, (SHALLOW, 0), &mut rng, &is_cut_short),
            )
        })
    };
    seeds(most, rng).into_par_iter().enumerate().filter_map(founder).collect()
}

/// One generation: each cycle is crossed with the next in a random ring.
fn breed(graph: &Graph, population: &mut [Parent], edge_counts: &mut EdgeCounts, rng: &mut Random) {
    population.shuffle(rng);
    let best_child = |(index, seed): (usize, u64)| {
        let mut offspring =
            Offspring::new(graph, &population[index], &population[(index + 1) % population.len()]);
        let mut rng = Random::seed_from_u64(seed);
        let walks: Vec<Child> =
            std::iter::from_fn(|| offspring.next_walk(&mut rng)).take(WALKS_PER_PAIR).collect();
        // Joining loops seldom shortens, so a walk that gains nothing is not worth completing.
        let children =
            walks.into_iter().filter(|walk| walk.gain > 0.0).filter_map(|walk| offspring.complete(walk, 0.0));
        children
            .map(|child| (edge_counts.merit(&child), child))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, child)| child)
    };
    let children: Vec<Option<Child>> =
        seeds(population.len(), rng).into_par_iter().enumerate().map(best_child).collect();
    children.iter().flatten().for_each(|child| edge_counts.record(child));
    population
        .par_iter_mut()
        .zip(children)
        .for_each(|(parent, child)| child.iter().for_each(|child| parent.adopt(child)));
}

/// Parallel work draws its seeds beforehand, so that the number of threads cannot change it.
fn seeds(count: usize, rng: &mut Random) -> Vec<u64> {
    (0..count).map(|_| rng.random()).collect()
}

/// How many cycles hold each edge.
struct EdgeCounts {
    /// By an edge's lower city: the higher one, and the count.
    counts: Vec<Vec<(u32, u32)>>,
    /// The entropy of an edge by its count.
    entropy: Vec<f64>,
}

impl EdgeCounts {
    fn of(population: &[Parent]) -> Self {
        let entropy_at = |count: usize| {
            let share = count as f64 / population.len() as f64;
            if count == 0 { 0.0 } else { -share * share.ln() }
        };
        let mut edge_counts = Self {
            counts: vec![Vec::new(); population[0].order.len()],
            entropy: (0..=population.len() + 1).map(entropy_at).collect(),
        };
        for (links, city) in population.iter().flat_map(|parent| parent.links.iter().zip(0..)) {
            links.iter().filter(|&&other| city < other).for_each(|&other| edge_counts.add((city, other), 1));
        }
        edge_counts
    }

    fn count(&self, (low, high): Edge) -> usize {
        self.counts[low as usize].iter().find(|entry| entry.0 == high).map_or(0, |entry| entry.1 as usize)
    }

    fn add(&mut self, (low, high): Edge, change: i32) {
        let list = &mut self.counts[low as usize];
        match list.iter_mut().find(|entry| entry.0 == high) {
            Some(entry) => entry.1 = entry.1.saturating_add_signed(change),
            None => list.push((high, 1)),
        }
    }

    fn record(&mut self, child: &Child) {
        child.removed.iter().for_each(|&edge| self.add(edge, -1));
        child.added.iter().for_each(|&edge| self.add(edge, 1));
    }

    /// Length saved per entropy lost.
    fn merit(&self, child: &Child) -> f64 {
        let loss = |edge: &Edge, change: isize| {
            let count = self.count(*edge);
            self.entropy[count] - self.entropy[count.saturating_add_signed(change)]
        };
        let removed = child.removed.iter().map(|edge| loss(edge, -1));
        child.gain / removed.chain(child.added.iter().map(|edge| loss(edge, 1))).sum::<f64>().max(1e-9)
    }
}
