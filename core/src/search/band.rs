//! Finding a packing whose profit lies inside a band.

use super::space::density;
use super::{KnapsackOptimum, LoadedTour, Packer, SearchSpace, Stop};
use crate::problem::{Instance, Packing, ProfitBand, Solution, Subproblem, Tour};

const RATIO_BISECTIONS: usize = 14;
/// The most partial packings that the exhaustive search for a narrow band may look at.
const MOST_EXHAUSTIVE_STEPS: usize = 4_000_000;

/// What it takes to pack a tour for a subproblem.
#[derive(Clone, Copy)]
pub(crate) struct PackingTools<'a> {
    pub instance: &'a Instance,
    pub space: &'a SearchSpace,
    /// It takes a while, and only rich bands need it.
    pub richest: &'a dyn Fn() -> &'a KnapsackOptimum,
    pub stop: &'a dyn Stop,
}

fn profit_of(space: &SearchSpace, packing: &Packing) -> u64 {
    packing.picked().map(|item| space.items[item].profit).sum()
}

/// A good packing for `tour` under the subproblem's weights and band, load ceilings aside.
pub(super) fn pack_in_band(subproblem: &Subproblem, tour: &Tour, tools: PackingTools) -> Option<Packing> {
    let (PackingTools { space, richest, stop, .. }, band) = (tools, subproblem.allowed_profits());
    let packer = Packer::new(space, tour);
    let mut packing = packer.pack(subproblem.time_weight / subproblem.profit_weight);
    let profit = profit_of(space, &packing);
    if band.contains(profit) {
        return Some(packing);
    } else if band.min > band.max {
        return None;
    }

    let target = profit.clamp(band.min, band.max);
    let usual_ratio = target.max(1) as f64 * space.thief.max_speed / space.length_of(tour).max(1.0);
    let (mut rich, mut poor) = (usual_ratio * 1e-4, usual_ratio * 1e5);
    packing = packer.pack(0.0);
    // Shooting cannot reach the very top of the range; the knapsack optimum below does.
    let reachable = profit_of(space, &packing) >= target;
    for step in (0..RATIO_BISECTIONS).filter(|_| reachable) {
        if stop.is_final() || step > RATIO_BISECTIONS / 2 && stop.is_due() {
            break;
        }
        let ratio = (rich * poor).sqrt();
        let trial = packer.pack(ratio);
        if profit_of(space, &trial) >= target {
            (rich, packing) = (ratio, trial);
        } else {
            poor = ratio;
        }
    }
    steer(space, tour, packing, band)
        .or_else(|| steer(space, tour, richest().packing.clone(), band))
        .or_else(|| (band.min <= richest().upper_bound).then(|| search_exhaustively(space, band))?)
}

/// Drops the items that pay least for their delay, or picks those that pay most, until the profit is in the band.
pub(super) fn steer(space: &SearchSpace, tour: &Tour, packing: Packing, band: ProfitBand) -> Option<Packing> {
    let solution = Solution { tour: tour.clone(), packing };
    let loaded = LoadedTour::new(space, &Subproblem::weighted(1.0, 0.0), &solution);
    let (packing, dropping) = (solution.packing, loaded.profit > band.max);

    let merit = |item: usize| loaded.yield_of(item);
    let movable = (0..space.items.len()).filter(|&item| packing.contains(item) == dropping);
    let mut queue: Vec<(f64, usize)> =
        movable.map(|item| (if dropping { merit(item) } else { -merit(item) }, item)).collect();
    queue.sort_by(|a, b| a.0.total_cmp(&b.0));
    move_into_band(space, packing, band, queue.into_iter().map(|(_, item)| item))
}

/// Drops or picks items in the given order until the profit is in the band.
pub(super) fn move_into_band(
    space: &SearchSpace,
    mut packing: Packing,
    band: ProfitBand,
    order: impl Iterator<Item = usize>,
) -> Option<Packing> {
    let mut profit = profit_of(space, &packing);
    let mut room =
        space.thief.capacity.checked_sub(packing.picked().map(|item| space.items[item].weight).sum())?;
    let dropping = profit > band.max;
    for index in order {
        let item = &space.items[index];
        if band.contains(profit) {
            break;
        } else if packing.contains(index) != dropping {
            continue;
        } else if dropping && profit - item.profit >= band.min {
            packing.set(index, false);
            profit -= item.profit;
        } else if !dropping && item.weight <= room && profit + item.profit <= band.max {
            packing.set(index, true);
            (profit, room) = (profit + item.profit, room - item.weight);
        }
    }
    band.contains(profit).then_some(packing)
}

/// Builds the lightest packing for every profit below the band, until one more item reaches it.
pub(super) fn search_exhaustively(space: &SearchSpace, band: ProfitBand) -> Option<Packing> {
    let mut order: Vec<usize> = (0..space.items.len()).collect();
    order.sort_by(|&a, &b| density(&space.items[b]).total_cmp(&density(&space.items[a])));
    // A state is (profit, weight, node), and a node is (item, the node before it).
    let (mut states, mut nodes) = (vec![(0, 0, None)], Vec::<(usize, Option<usize>)>::new());
    let mut steps = 0;
    for index in order {
        let item = space.items[index];
        for known in 0..states.len() {
            let (profit, weight, node) = states[known];
            if profit + item.profit <= band.max && weight + item.weight <= space.thief.capacity {
                states.push((profit + item.profit, weight + item.weight, Some(nodes.len())));
                nodes.push((index, node));
            }
        }
        states.sort();
        states.dedup_by_key(|state| state.0);
        if let Some(&(.., last)) = states.iter().find(|state| band.contains(state.0)) {
            let mut packing = Packing::empty(space.items.len());
            std::iter::successors(last, |&node| nodes[node].1)
                .for_each(|node| packing.set(nodes[node].0, true));
            return Some(packing);
        }
        steps += states.len();
        if steps > MOST_EXHAUSTIVE_STEPS {
            break;
        }
    }
    None
}
