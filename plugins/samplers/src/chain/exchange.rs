//! A move that cuts a few links of a route, and ties their ends in another way.

/// It has room for `N` cuts, which are numbered along the route. End `2c` lies before cut `c`, and end `2c + 1` after it.
#[derive(Clone, Copy)]
pub struct Exchange<const N: usize> {
    pub cuts: usize,
    /// By cut: the position before it.
    pub positions: [u32; N],
    /// By end.
    nodes: [[u32; 2]; N],
    ties: [[u8; 2]; N],
}

/// Closed walks that take turns between a link to cut and a new link, which ties the second node of one cut to the first of the next.
#[derive(Clone, Copy)]
pub struct Walks<const N: usize> {
    links: [[u32; 2]; N],
    /// By link: the next on its walk.
    next: [u8; N],
    count: usize,
}

impl<const N: usize> Walks<N> {
    #[inline(always)]
    pub fn of(walk: &[[u32; 2]]) -> Self {
        Self { links: [[0; 2]; N], next: [0; N], count: 0 }.and(walk)
    }

    #[inline(always)]
    pub fn and(mut self, walk: &[[u32; 2]]) -> Self {
        let first = self.count;
        for &link in walk {
            (self.links[self.count], self.next[self.count]) = (link, self.count as u8 + 1);
            self.count += 1;
        }
        self.next[self.count - 1] = first as u8;
        self
    }

    #[inline(always)]
    pub fn links(&self) -> &[[u32; 2]] {
        &self.links[..self.count]
    }
}

impl<const N: usize> Exchange<N> {
    /// `leg_of` gives the position that a link leaves, and whether the route takes it backwards.
    #[inline(always)]
    pub fn new(walks: &Walks<N>, leg_of: impl Fn([u32; 2]) -> (u32, bool)) -> Self {
        let (cuts, mut legs, mut is_backwards, mut ends) =
            (walks.count, [u32::MAX; N], [false; N], [[0; 2]; N]);
        let mut exchange = Self { cuts, positions: [0; N], nodes: [[0; 2]; N], ties: [[0; 2]; N] };
        for link in 0..cuts {
            (legs[link], is_backwards[link]) = leg_of(walks.links[link]);
        }
        for link in 0..cuts {
            let cut = legs.iter().map(|&other| u32::from(other < legs[link])).sum::<u32>() as usize;
            let side = usize::from(is_backwards[link]);
            ends[link] = [2 * cut + side, 2 * cut + 1 - side].map(|end| end as u8);
            exchange.positions[cut] = legs[link];
            exchange.nodes[cut] = [walks.links[link][side], walks.links[link][1 - side]];
        }
        let ties = exchange.ties.as_flattened_mut();
        for link in 0..cuts {
            let (from, to) = (ends[link][1], ends[usize::from(walks.next[link])][0]);
            (ties[usize::from(from)], ties[usize::from(to)]) = (to, from);
        }
        exchange
    }

    /// Whether it leaves one loop.
    #[inline(always)]
    pub fn is_tour(&self) -> bool {
        self.stretches().count() == self.cuts - 1
    }

    /// The stretches between the first cut and the last on the loop through node 0, in their new order, each as the ends at which it is entered and left.
    #[inline(always)]
    pub fn stretches(&self) -> impl Iterator<Item = [usize; 2]> {
        let mut exit = 0;
        std::iter::from_fn(move || {
            let entry = Some(self.tie(exit)).filter(|&entry| entry != 2 * self.cuts - 1)?;
            exit = if entry % 2 == 1 { entry + 1 } else { entry - 1 };
            Some([entry, exit])
        })
    }

    /// The loops that it leaves, each as the set of its stretches. A stretch has the number of the cut after it, and stretch 0 wraps round.
    pub fn loops(&self) -> impl Iterator<Item = u64> {
        let (ends, mut seen) = (2 * self.cuts, 0u64);
        std::iter::from_fn(move || {
            let first = Some(seen.trailing_ones() as usize).filter(|&first| first < self.cuts)?;
            let (mut stretches, mut exit) = (0, 2 * first);
            while stretches >> first & 1 == 0 {
                let entry = self.tie(exit);
                exit = if entry % 2 == 1 { entry + 1 } else { entry + ends - 1 };
                exit -= if exit >= ends { ends } else { 0 };
                stretches |= 1 << if exit + 1 == ends { 0 } else { exit.div_ceil(2) };
            }
            seen |= stretches;
            Some(stretches)
        })
    }

    /// By end.
    #[inline(always)]
    pub fn nodes(&self) -> &[u32] {
        self.nodes[..self.cuts].as_flattened()
    }

    #[inline(always)]
    pub fn tie(&self, end: usize) -> usize {
        self.ties.as_flattened()[end].into()
    }
}
