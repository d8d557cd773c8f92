//! Visiting a tour's stretches in any order, even at the price of long new legs.
//!
//! Rerouting only reconnects legs that lie side by side. But early in a tour length is cheap, so a jump across the map can pay
//! if it leaves a dense cluster for the end. Here the tour is cut at its long legs, and the order of the pieces is annealed on a
//! [`Sketch`].

use bittp_core::prelude::*;
use bittp_core::search::{Random, SearchSpace};
use rand::RngExt;

use super::cooling::temperatures;
use super::sketch::{Sketch, Visit};
use super::tuning::*;

/// A stretch of the old tour, as the new one passes through it.
#[derive(Clone, Copy)]
struct Piece {
    block: usize,
    entry: usize,
    exit: usize,
    half_length: f64,
}

/// Another order for `start`'s tour which may be worse, and a city at each place where it was reconnected.
pub fn regroup(
    subproblem: &Subproblem,
    start: &Evaluated,
    context: &mut Context,
) -> Option<(Tour, Vec<usize>)> {
    let (space, tour, mut rng) = (context.space(), &start.solution().tour, context.fork_rng());
    let rate = Some(subproblem.time_weight / subproblem.profit_weight).filter(|rate| rate.is_normal())?;
    let blocks = Some(cut(space, tour, &mut rng)).filter(|blocks| blocks.len() > 3)?;
    let sketch = Sketch::new(space, blocks.iter().copied(), rate, None);
    let piece = |(block, cities): (usize, &&[u32])| Piece {
        block,
        entry: cities[0] as usize,
        exit: cities[cities.len() - 1] as usize,
        half_length: cities
            .windows(2)
            .map(|leg| space.distance(leg[0] as usize, leg[1] as usize))
            .sum::<f64>()
            / 2.0,
    };
    let mut order: Vec<Piece> = blocks.iter().enumerate().map(piece).collect();
    let (mut tried, mut route) = (order.clone(), Vec::new());
    trace(space, &order, &mut route);
    let (mut cost, mut aim) = sketch.solve(&route);
    let (original, mut least, mut best) = (cost, f64::INFINITY, None);

    let length = space.length_of(tour);
    let hot = rate * length * REGROUP_HEAT * rng.random::<f64>().powi(2);
    let moves = (REGROUP_MOVES_PER_CITY * subproblem.effort) as usize * space.city_count();
    for temperature in temperatures(hot, moves as u64, context) {
        let change = Change::draw(order.len(), &mut rng);
        // Few moves that add much length pay, so few of those are priced.
        if change.added_length(space, &order) > length * REGROUP_REACH * rng.random::<f64>().powi(8) {
            continue;
        }
        tried.clone_from(&order);
        change.make(&mut tried);
        trace(space, &tried, &mut route);
        if let Some(solved) = sketch.solve_below(&route, aim, cost - temperature * rng.random::<f64>().ln()) {
            (cost, aim) = solved;
            std::mem::swap(&mut order, &mut tried);
            // Its first states are only the old order made a little worse.
            if cost < least && (cost < original || temperature < hot / 3.0) {
                (least, best) = (cost, Some(order.clone()));
            }
        }
    }

    let (order, mut cities) = (best?, Vec::new());
    for Piece { block, entry, .. } in &order {
        let from = cities.len();
        cities.extend(blocks[*block]);
        if cities[from] as usize != *entry {
            cities[from..].reverse();
        }
    }
    let seams =
        order.windows(2).filter(|pair| pair[0].block.abs_diff(pair[1].block) > 1).map(|pair| pair[0].exit);
    Some((Tour::new(&cities).ok()?, seams.collect()))
}

/// At long legs, with some noise, and at even steps. The first block is city 0 alone.
fn cut<'a>(space: &SearchSpace, tour: &'a Tour, rng: &mut Random) -> Vec<&'a [u32]> {
    let cities = tour.cities();
    let mut legs: Vec<(f64, usize)> = tour
        .edges()
        .enumerate()
        .map(|(leg, (a, b))| (space.distance(a, b) * rng.random::<f64>(), leg))
        .collect();
    legs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let even = (0..=EVEN_CUTS / 2).map(|part| part * (cities.len() - 1) / (EVEN_CUTS / 2));
    let mut cuts: Vec<usize> =
        legs.iter().take(rng.random_range(REGROUP_CUTS)).map(|&(_, leg)| leg).chain(even).collect();
    cuts.sort_unstable();
    cuts.dedup();
    [&cities[..1]].into_iter().chain(cuts.windows(2).map(|cut| &cities[cut[0] + 1..=cut[1]])).collect()
}

fn trace(space: &SearchSpace, order: &[Piece], route: &mut Vec<Visit>) {
    let visit = |(here, next): (&Piece, &Piece)| {
        (here.block, here.half_length + space.distance(here.exit, next.entry) + next.half_length)
    };
    route.clear();
    route.extend(order.iter().zip(order[1..].iter().chain(&order[..1])).map(visit));
}

/// Exchanges the pieces `first..middle` and `middle..end`, and turns either round. With the second empty it is a 2-opt move.
struct Change {
    first: usize,
    middle: usize,
    end: usize,
    turns: [bool; 2],
}

impl Change {
    fn draw(count: usize, rng: &mut Random) -> Self {
        let mut places = [(); 3].map(|()| rng.random_range(1..=count));
        places.sort_unstable();
        let [first, middle, end] = places;
        match rng.random_range(0..4) {
            0 => Self { first, middle: end, end, turns: [true, false] },
            kind => Self { first, middle, end, turns: [kind == 1, kind == 2] },
        }
    }

    fn added_length(&self, space: &SearchSpace, order: &[Piece]) -> f64 {
        let (before, after) = (order[self.first - 1].exit, order[self.end % order.len()].entry);
        let (mut city, mut added) = (before, -space.distance(order[self.end - 1].exit, after));
        for (from, to, is_turned) in
            [(self.middle, self.end, self.turns[1]), (self.first, self.middle, self.turns[0])]
        {
            if from < to {
                let ends = [order[from].entry, order[to - 1].exit];
                added += space.distance(city, ends[usize::from(is_turned)])
                    - space.distance(order[from - 1].exit, ends[0]);
                city = ends[usize::from(!is_turned)];
            }
        }
        if self.first == self.end { f64::INFINITY } else { added + space.distance(city, after) }
    }

    fn make(&self, order: &mut [Piece]) {
        for (stretch, is_turned) in
            [self.first..self.middle, self.middle..self.end].into_iter().zip(self.turns)
        {
            if is_turned {
                order[stretch.clone()].reverse();
                order[stretch].iter_mut().for_each(|piece| std::mem::swap(&mut piece.entry, &mut piece.exit));
            }
        }
        order[self.first..self.end].rotate_left(self.middle - self.first);
    }
}
