//! A move that cuts a few links of a route, and ties their ends in another way.

pub const MOST_CUTS: usize = 12;

/// The cuts are numbered along the route. End `2c` lies before cut `c`, and end `2c + 1` after it.
#[derive(Clone, Copy, Default)]
pub struct Exchange {
    pub cuts: usize,
    /// By cut: the position before it.
    pub positions: [u32; MOST_CUTS],
    /// By end.
    nodes: [u32; 2 * MOST_CUTS],
    ties: [u8; 2 * MOST_CUTS],
}

impl Exchange {
    /// Cuts the `links`, and ties the second node of each to the first of the next. They form one closed walk, or two if the second
    /// begins at `first_walk`. `leg_of` gives the position that a link leaves, and whether the route takes it backwards.
    #[inline(always)]
    pub fn new(links: &[[u32; 2]], first_walk: usize, leg_of: impl Fn([u32; 2]) -> (u32, bool)) -> Self {
        let (cuts, mut legs, mut ends) = (links.len(), [(0, false); MOST_CUTS], [[0; 2]; MOST_CUTS]);
        let mut exchange = Self { cuts, ..Self::default() };
        for link in 0..cuts {
            legs[link] = leg_of(links[link]);
        }
        for link in 0..cuts {
            let (position, is_backwards) = legs[link];
            let cut = legs[..cuts].iter().filter(|other| other.0 < position).count();
            ends[link] = [2 * cut + usize::from(is_backwards), 2 * cut + usize::from(!is_backwards)];
            exchange.positions[cut] = position;
            [exchange.nodes[ends[link][0]], exchange.nodes[ends[link][1]]] = links[link];
        }
        for link in 0..cuts {
            let next = if link + 1 == first_walk {
                0
            } else if link + 1 == cuts {
                first_walk
            } else {
                link + 1
            };
            let (from, to) = (ends[link][1], ends[next][0]);
            (exchange.ties[from], exchange.ties[to]) = (to as u8, from as u8);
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

    /// By end.
    #[inline(always)]
    pub fn nodes(&self) -> &[u32] {
        &self.nodes[..2 * self.cuts]
    }

    #[inline(always)]
    pub fn tie(&self, end: usize) -> usize {
        self.ties[end].into()
    }
}
