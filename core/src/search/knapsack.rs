//! The exact 0-1 knapsack optimum, by dynamic programming on a core that grows from the greedy solution's edge
//! (the idea of Pisinger's minimal algorithm, 1997).

use crate::problem::{Instance, Packing};

/// Beyond these the search gives up its proof: they bound memory, and time under a budget in rounds.
const MOST_STATES: usize = 2_000_000;
const MOST_TRAIL: usize = 16_000_000;
const MOST_WORK: usize = 2_000_000_000;
const NO_FLIP: u32 = u32::MAX;

/// The most profitable packing found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct KnapsackOptimum {
    /// The items.
    pub packing: Packing,
    /// Their profit.
    pub profit: u64,
    /// No packing gives more than this.
    pub upper_bound: u64,
}

impl KnapsackOptimum {
    /// Whether the search finished its proof.
    pub fn is_proven(&self) -> bool {
        self.profit == self.upper_bound
    }
}

#[derive(Clone, Copy)]
struct Good {
    profit: i64,
    weight: i64,
    item: u32,
}

/// The greedy solution with some items flipped. It may be over capacity for now.
#[derive(Clone, Copy)]
struct State {
    /// Capacity less weight.
    room: i64,
    profit: i64,
    /// The latest of its flips, in the trail.
    flip: u32,
}

impl State {
    /// Whether it could pass `best`, if weight could be added or removed at `margin`'s profit per weight.
    #[inline(always)]
    fn could_pass(&self, best: i64, margin: Good) -> bool {
        let product = |a: i64, b: i64| i128::from(a) * i128::from(b);
        product(self.room, margin.profit) >= product(best + 1 - self.profit, margin.weight)
    }
}

/// Solves the knapsack problem, travel time aside. If `stop` says so first, it returns the best packing so far.
///
/// In a plugin, use [`Context::knapsack_optimum`](crate::plugin::Context::knapsack_optimum).
pub fn knapsack_optimum(instance: &Instance, stop: &dyn Fn() -> bool) -> KnapsackOptimum {
    let capacity = instance.thief().capacity;
    let useful =
        instance.items().iter().zip(0..).filter(|(item, _)| item.profit > 0 && item.weight <= capacity);
    let mut goods: Vec<Good> = useful
        .map(|(found, item)| Good { profit: found.profit as i64, weight: found.weight as i64, item })
        .collect();
    goods.sort_by(|a, b| {
        (i128::from(b.profit) * i128::from(a.weight)).cmp(&(i128::from(a.profit) * i128::from(b.weight)))
    });

    let mut packing = Packing::empty(instance.items().len());
    let (mut greedy, mut edge) = (State { room: capacity as i64, profit: 0, flip: NO_FLIP }, 0);
    while let Some(good) = goods.get(edge).filter(|good| good.weight <= greedy.room) {
        packing.set(good.item as usize, true);
        (greedy.room, greedy.profit, edge) =
            (greedy.room - good.weight, greedy.profit + good.profit, edge + 1);
    }
    let Some(&margin) = goods.get(edge) else {
        return KnapsackOptimum { packing, profit: greedy.profit as u64, upper_bound: greedy.profit as u64 };
    };

    let mut search = Search { states: vec![greedy], spare: Vec::new(), trail: Vec::new(), best: greedy };
    let (mut inside, mut outside, mut work, mut compact_at) = (edge, edge, 0, 1 << 20);
    while !search.states.is_empty() && (inside > 0 || outside < goods.len()) {
        let adding = outside < goods.len() && (inside == 0 || outside - edge <= edge - inside);
        (inside, outside) = if adding { (inside, outside + 1) } else { (inside - 1, outside) };
        let good = if adding {
            goods[outside - 1]
        } else {
            Good { profit: -goods[inside].profit, weight: -goods[inside].weight, ..goods[inside] }
        };
        let flipped =
            State { room: greedy.room - good.weight, profit: greedy.profit + good.profit, ..greedy };
        if !flipped.could_pass(search.best.profit, margin) {
            continue;
        }
        work += search.states.len();
        if search.trail.len() > compact_at {
            search.compact_trail();
            compact_at = compact_at.max(2 * search.trail.len());
        }
        if search.states.len() > MOST_STATES || compact_at > MOST_TRAIL || work > MOST_WORK || stop() {
            let fraction = i128::from(greedy.room) * i128::from(margin.profit) / i128::from(margin.weight);
            return search.conclude(packing, greedy.profit + fraction as i64);
        }
        let next_in = goods.get(outside).copied().unwrap_or(Good { profit: 0, weight: 1, item: 0 });
        search.branch(good, next_in, inside.checked_sub(1).map(|index| goods[index]));
    }
    search.conclude(packing, search.best.profit)
}

struct Search {
    /// By falling room and rising profit.
    states: Vec<State>,
    spare: Vec<State>,
    /// (item, the flip before it).
    trail: Vec<(u32, u32)>,
    best: State,
}

impl Search {
    /// Merges the states with their copies that flip `good`, keeping those that are undominated and have hope.
    fn branch(&mut self, good: Good, next_in: Good, next_out: Option<Good>) {
        let (mut kept, mut flipped, mut reached) = (0, 0, -1);
        let count = self.states.len();
        self.spare.clear();
        while kept < count || flipped < count {
            let flips = kept == count
                || flipped < count && self.states[flipped].room - good.weight > self.states[kept].room;
            let mut state = self.states[if flips { flipped } else { kept }];
            if flips {
                (state.room, state.profit, flipped) =
                    (state.room - good.weight, state.profit + good.profit, flipped + 1);
            } else {
                kept += 1;
            }
            if state.profit <= reached {
                continue;
            }
            reached = state.profit;
            let improves = state.room >= 0 && state.profit > self.best.profit;
            let margin = if state.room >= 0 { Some(next_in) } else { next_out };
            if !improves && !margin.is_some_and(|margin| state.could_pass(self.best.profit, margin)) {
                continue;
            }
            if flips {
                self.trail.push((good.item, state.flip));
                state.flip = self.trail.len() as u32 - 1;
            }
            if improves {
                self.best = state;
            }
            self.spare.pop_if(|last| last.room == state.room);
            self.spare.push(state);
        }
        std::mem::swap(&mut self.states, &mut self.spare);
    }

    /// Forgets the flips that no living state leads back to.
    fn compact_trail(&mut self) {
        let mut new_index = vec![NO_FLIP; self.trail.len()];
        for state in self.states.iter().chain([&self.best]) {
            let mut flip = state.flip;
            while flip != NO_FLIP && new_index[flip as usize] == NO_FLIP {
                new_index[flip as usize] = 0;
                flip = self.trail[flip as usize].1;
            }
        }
        let renamed = |flip: u32, new_index: &[u32]| new_index.get(flip as usize).copied().unwrap_or(NO_FLIP);
        let mut alive = 0;
        for old in 0..self.trail.len() {
            if new_index[old] != NO_FLIP {
                self.trail[alive] = (self.trail[old].0, renamed(self.trail[old].1, &new_index));
                new_index[old] = alive as u32;
                alive += 1;
            }
        }
        self.trail.truncate(alive);
        self.states
            .iter_mut()
            .chain([&mut self.best])
            .for_each(|state| state.flip = renamed(state.flip, &new_index));
    }

    fn conclude(&self, mut packing: Packing, upper_bound: i64) -> KnapsackOptimum {
        let mut flip = self.best.flip;
        while let Some(&(item, before)) = self.trail.get(flip as usize) {
            packing.set(item as usize, !packing.contains(item as usize));
            flip = before;
        }
        KnapsackOptimum { packing, profit: self.best.profit as u64, upper_bound: upper_bound as u64 }
    }
}
