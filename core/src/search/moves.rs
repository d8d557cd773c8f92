//! The changes that a loaded tour can price and apply.

/// A change to a tour or its packing. Positions count from 0, and the city at position 0 never moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Move {
    /// 2-opt: visits a stretch in the opposite order.
    Reverse {
        /// The stretch's first position.
        first: usize,
        /// Its last position.
        last: usize,
    },
    /// Or-opt: visits a stretch of any length somewhere else.
    Shift {
        /// The stretch's first position.
        first: usize,
        /// Its last position.
        last: usize,
        /// The present position of the city that the stretch is to follow.
        after: usize,
        /// Whether the stretch is turned round.
        reversed: bool,
    },
    /// Picks an item, or drops it if it is picked.
    Flip {
        /// The item.
        item: usize,
    },
    /// Exchanges two items.
    Swap {
        /// A picked item.
        drop: usize,
        /// An item that is not picked.
        pick: usize,
    },
    /// Flips an item and visits its city somewhere else. Often neither half pays without the other.
    FlipAndShift {
        /// The item.
        item: usize,
        /// The present position of the city that the item's city is to follow.
        after: usize,
    },
}

impl Move {
    /// The first and last position that a valid `Reverse` or `Shift` reorders.
    #[inline]
    pub fn stretch(self) -> (usize, usize) {
        self.pieces()
            .fold((usize::MAX, 0), |(first, last), piece| (first.min(piece.first), last.max(piece.last)))
    }

    /// Those positions, in the order that it gives them.
    #[inline]
    pub fn new_order(self) -> impl DoubleEndedIterator<Item = usize> {
        self.pieces().flat_map(|Piece { first, last, reversed, .. }| {
            (first..last + 1).map(move |position| if reversed { first + last - position } else { position })
        })
    }

    #[inline]
    fn pieces(self) -> impl DoubleEndedIterator<Item = Piece> {
        let pieces = match self {
            Self::Reverse { first, last } => Some([Some(Piece::new(first, last, true)), None]),
            Self::Shift { first, last, after, reversed } => {
                Piece::new(first, last, reversed).moved_after(after, usize::MAX).map(|both| both.map(Some))
            }
            _ => None,
        };
        pieces.unwrap_or_default().into_iter().flatten()
    }
}

/// Positions `first..=last` of the present tour, as a part of the next one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub first: usize,
    pub last: usize,
    pub reversed: bool,
    /// A change in the weight picked at its first city.
    pub extra_weight: f64,
}

impl Piece {
    #[inline(always)]
    pub fn new(first: usize, last: usize, reversed: bool) -> Self {
        Self { first, last, reversed, extra_weight: 0.0 }
    }

    /// `self` and the stretch that it jumps over to follow `after`, in their new order. `None` if that is no move
    /// in a tour of `count` cities.
    #[inline(always)]
    pub(crate) fn moved_after(self, after: usize, count: usize) -> Option<[Self; 2]> {
        if self.first == 0 || self.first > self.last || self.last >= count || after >= count {
            None
        } else if after > self.last {
            Some([Self::new(self.last + 1, after, false), self])
        } else if after + 1 < self.first {
            Some([self, Self::new(after + 1, self.first - 1, false)])
        } else {
            None
        }
    }
}
