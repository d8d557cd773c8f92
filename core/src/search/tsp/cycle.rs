//! A cycle that reverses any path in O(√n).
//!
//! The cities stay in an array, cut into blocks. Each block has a direction and links to the next and previous one,
//! so a long path is reversed by relinking its blocks.

#[derive(Clone, Copy, Default)]
struct Block {
    /// Its first and last slot in the array.
    low: u32,
    high: u32,
    reversed: bool,
    /// The number of cities before it in the cycle.
    offset: u32,
    next: u32,
    previous: u32,
}

impl Block {
    #[inline(always)]
    fn entry(&self) -> u32 {
        if self.reversed { self.high } else { self.low }
    }

    #[inline(always)]
    fn exit(&self) -> u32 {
        if self.reversed { self.low } else { self.high }
    }
}

#[derive(Clone, Copy, Default)]
struct Place {
    slot: u32,
    block: u32,
}

pub(super) struct Cycle {
    slots: Vec<u32>,
    places: Vec<Place>,
    blocks: Vec<Block>,
    /// Reversals split blocks; at this many they are laid out afresh.
    most_blocks: usize,
}

impl Cycle {
    pub fn new(order: Vec<u32>) -> Self {
        let size = (4 * order.len().isqrt()).max(64);
        let count = order.len().div_ceil(size) as u32;
        let (mut places, mut blocks) = (vec![Place::default(); order.len()], Vec::new());
        for (cities, block) in order.chunks(size).zip(0..) {
            let low = block * size as u32;
            cities.iter().zip(low..).for_each(|(&city, slot)| places[city as usize] = Place { slot, block });
            let (next, previous) = ((block + 1) % count, (block + count - 1) % count);
            blocks.push(Block {
                low,
                high: low + cities.len() as u32 - 1,
                reversed: false,
                offset: low,
                next,
                previous,
            });
        }
        Self { most_blocks: 8 * blocks.len() + 16, slots: order, places, blocks }
    }

    pub fn order(&self) -> Vec<u32> {
        let (mut order, mut block) = (Vec::with_capacity(self.slots.len()), &self.blocks[0]);
        while order.len() < self.slots.len() {
            let cities = &self.slots[block.low as usize..=block.high as usize];
            if block.reversed {
                order.extend(cities.iter().rev());
            } else {
                order.extend(cities);
            }
            block = &self.blocks[block.next as usize];
        }
        order
    }

    /// The city after `city`, or before it unless `forward`.
    #[inline(always)]
    pub fn step(&self, city: u32, forward: bool) -> u32 {
        let Place { slot, block } = self.places[city as usize];
        let block = &self.blocks[block as usize];
        let rising = forward != block.reversed;
        let slot = match (slot == if rising { block.high } else { block.low }, forward) {
            (false, _) if rising => slot + 1,
            (false, _) => slot - 1,
            (true, true) => self.blocks[block.next as usize].entry(),
            (true, false) => self.blocks[block.previous as usize].exit(),
        };
        self.slots[slot as usize]
    }

    /// The number of cities before `city`, from a start that only a reversal changes.
    #[inline(always)]
    pub fn rank(&self, city: u32) -> u32 {
        let Place { slot, block } = self.places[city as usize];
        let block = &self.blocks[block as usize];
        block.offset + slot.abs_diff(block.entry())
    }

    /// Whether `middle` is on the path from `from` to `to`, ends included.
    #[inline(always)]
    pub fn between(&self, from: u32, middle: u32, to: u32, forward: bool) -> bool {
        let (from, to) = if forward { (from, to) } else { (to, from) };
        let start = self.rank(from);
        self.rank(middle).wrapping_sub(start) <= self.rank(to).wrapping_sub(start)
    }

    /// Replaces the edges a–b and c–d, which run the same way round, by a–c and b–d.
    pub fn exchange(&mut self, [a, b, c, d]: [u32; 4]) {
        let [a, b, c, d] = if self.step(a, true) == b { [a, b, c, d] } else { [d, c, b, a] };
        // Reversing either side gives the same cycle, and one of them does not wrap round.
        if self.rank(b) <= self.rank(c) {
            self.reverse(b, c)
        } else {
            self.reverse(d, a)
        }
        if self.blocks.len() > self.most_blocks {
            *self = Self::new(self.order());
        }
    }

    fn reverse(&mut self, from: u32, to: u32) {
        let (start, end) = (self.places[from as usize], self.places[to as usize]);
        if start.block == end.block {
            let (low, high) = (start.slot.min(end.slot), start.slot.max(end.slot));
            let cities = &mut self.slots[low as usize..=high as usize];
            cities.reverse();
            cities.iter().zip(low..).for_each(|(&city, slot)| self.places[city as usize].slot = slot);
            return;
        }
        self.split_before(from);
        self.split_before(self.step(to, true));
        let (first, last) = (self.places[from as usize].block, self.places[to as usize].block);
        let (before, after) = (self.blocks[first as usize].previous, self.blocks[last as usize].next);
        let (mut offset, mut current) = (self.blocks[first as usize].offset, last);
        loop {
            let block = &mut self.blocks[current as usize];
            (block.next, block.previous, block.reversed, block.offset) =
                (block.previous, block.next, !block.reversed, offset);
            offset += block.high - block.low + 1;
            if current == first {
                break;
            }
            current = block.next;
        }
        if before != last {
            self.link(before, last);
            self.link(first, after);
        }
    }

    /// Makes `city` the entry of a block. The smaller part becomes the new block.
    fn split_before(&mut self, city: u32) {
        let Place { slot, block: old } = self.places[city as usize];
        let whole = self.blocks[old as usize];
        let head_size = slot.abs_diff(whole.entry());
        if head_size == 0 {
            return;
        }
        let (mut head, mut tail) = (whole, Block { offset: whole.offset + head_size, ..whole });
        if whole.reversed {
            (head.low, tail.high) = (slot + 1, slot);
        } else {
            (head.high, tail.low) = (slot - 1, slot);
        }
        let new = self.blocks.len() as u32;
        let head_is_new = head_size <= tail.high - tail.low;
        let (stays, leaves) = if head_is_new { (tail, head) } else { (head, tail) };
        self.blocks[old as usize] = stays;
        self.blocks.push(leaves);
        (leaves.low..=leaves.high)
            .for_each(|slot| self.places[self.slots[slot as usize] as usize].block = new);
        let (before, after) = if head_is_new { (whole.previous, old) } else { (old, whole.next) };
        self.link(before, new);
        self.link(new, after);
    }

    fn link(&mut self, before: u32, after: u32) {
        self.blocks[before as usize].next = after;
        self.blocks[after as usize].previous = before;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::{RngExt, SeedableRng};

    use super::Cycle;
    use crate::search::Random;

    fn edges(order: &[u32]) -> BTreeSet<(u32, u32)> {
        order.iter().zip(order.iter().cycle().skip(1)).map(|(&a, &b)| (a.min(b), a.max(b))).collect()
    }

    #[test]
    fn exchanges_match_reversals_of_a_plain_array() {
        let mut rng = Random::seed_from_u64(1);
        for count in [4, 7, 64, 65, 700] {
            let mut plain: Vec<u32> = (0..count as u32).collect();
            let mut cycle = Cycle::new(plain.clone());
            for _ in 0..600 {
                plain.rotate_left(rng.random_range(0..count));
                let last = rng.random_range(1..count - 1);
                cycle.exchange([plain[0], plain[1], plain[last], plain[last + 1]]);
                plain[1..=last].reverse();
                assert_eq!(edges(&cycle.order()), edges(&plain));

                let forward = cycle.step(plain[0], true) == plain[1];
                let [middle, end] = [(); 2].map(|()| rng.random_range(0..count));
                assert_eq!(cycle.step(plain[middle], forward), plain[(middle + 1) % count]);
                assert_eq!(cycle.between(plain[0], plain[middle], plain[end], forward), middle <= end);
            }
        }
    }
}
