//! Clique embeddings that work round missing qubits and couplers.
//!
//! Each chain is an L of a horizontal and a vertical arm. The first has the widest and shortest. Each later one takes its
//! column from an end of the columns still spanned, and its row from just beyond the rows so far, so every earlier
//! horizontal arm crosses every later vertical one. A dynamic programme over (columns left, rows so far) finds the best such
//! sequence. It extends that of Boothby, King and Roy (2016) by skipping a broken row or column on its own.

use std::ops::Range;

use super::chains::{self, Chain};
use super::chip::Chip;

/// The sides of the squares that sweep a chip, as multiples of the least that could hold a clique. Larger ones get round more defects, with longer chains.
const SWEEP_SIDES: [f64; 3] = [1.05, 1.25, 1.5];
/// More places for a square pack the cliques closer, and take longer to try.
const STEPS_PER_SIDE: usize = 4;

/// Chains for `size` variables, as short as a search of ever larger squares finds them, or for as many as fit.
pub fn find(chip: &Chip, size: usize) -> Vec<Chain> {
    let arms = &Arms::new(chip);
    let mut side = size.div_ceil(chip.lanes()).clamp(1, chip.side());
    loop {
        // Small squares are cheap, so several places are tried for one without defects.
        let (room, places) = (chip.side() - side, if 2 * side <= chip.side() { 4 } else { 1 });
        let offsets = (1..=places).map(|place| room * place / (places + 1));
        let squares =
            offsets.clone().flat_map(|x| offsets.clone().map(move |y| Square { arms, corner: [x, y], side }));
        let cliques = squares.map(|square| chains::complete(chip, square.best_chains(), size));
        let best = cliques
            .max_by_key(|chains| (chains.len(), usize::MAX - chains.iter().map(Vec::len).sum::<usize>()))
            .unwrap_or_default();
        if best.len() >= size || room == 0 {
            return best;
        }
        side = (side + 1 + side / 12).min(chip.side());
    }
}

/// Up to `count` cliques of `size` variables, with no qubit in common. Squares of growing size sweep the chip, and take what is still free.
pub fn find_disjoint(chip: &Chip, size: usize, count: usize) -> Vec<Vec<Chain>> {
    let (mut free, mut cliques) = (chip.clone(), Vec::new());
    let least_side = size.div_ceil(chip.lanes());
    let mut sides =
        SWEEP_SIDES.map(|factor| ((least_side as f64 * factor) as usize + 1).min(chip.side())).to_vec();
    sides.dedup();
    for side in sides {
        let offsets = (0..=chip.side() - side).step_by(side.div_ceil(STEPS_PER_SIDE));
        let mut corners = offsets.clone().flat_map(|x| offsets.clone().map(move |y| [x, y])).peekable();
        while cliques.len() < count && corners.peek().is_some() {
            let arms = &Arms::new(&free);
            let candidates = corners.by_ref().map(|corner| Square { arms, corner, side }.best_chains());
            let mut whole = candidates
                .filter(|chains| chains.len() >= size)
                .map(|chains| chains::complete(&free, chains, size));
            if let Some(clique) = whole.find(|chains| chains.len() == size) {
                free.reserve(clique.concat());
                cliques.push(clique);
            }
        }
    }
    cliques
}

/// Which lines are unbroken over which cells.
struct Arms<'a> {
    chip: &'a Chip,
    /// By direction, bundle, first cell and last cell: a bit for each lane.
    whole_lanes: Vec<u16>,
}

impl<'a> Arms<'a> {
    fn new(chip: &'a Chip) -> Self {
        let side = chip.side();
        let mut whole_lanes = vec![0; 2 * side * side * side];
        for (index, table) in whole_lanes.chunks_mut(side * side).enumerate() {
            for lane in 0..chip.lanes() {
                let line: Vec<Option<u32>> =
                    (0..side).map(|along| chip.qubit_at(index / side, index % side, lane, along)).collect();
                let continues = |last: usize| {
                    line[last - 1]
                        .zip(line[last])
                        .is_some_and(|(a, b)| a == b || chip.neighbours(a).contains(&b))
                };
                for first in (0..side).filter(|&first| line[first].is_some()) {
                    for last in (first..side).take_while(|&last| last == first || continues(last)) {
                        table[first * side + last] |= 1 << lane;
                    }
                }
            }
        }
        Self { chip, whole_lanes }
    }
}

/// Half-open ranges of columns and of rows, counted from the square's corner.
type State = [[usize; 2]; 2];

/// Taking a column, a row, or both; with both, chains are placed where they meet.
struct Placement {
    next: State,
    corner: Option<[usize; 2]>,
}

struct Square<'a> {
    arms: &'a Arms<'a>,
    corner: [usize; 2],
    side: usize,
}

impl Square<'_> {
    fn best_chains(&self) -> Vec<Chain> {
        let range_index = |[low, high]: [usize; 2]| high * (high + 1) / 2 + low;
        let range_count = range_index([self.side; 2]) + 1;
        let index = |[columns, rows]: State| range_index(columns) * range_count + range_index(rows);
        let ranges = |length: usize| (0..=self.side - length).map(move |low| [low, low + length]);

        // The most chains that can still be placed from each state.
        let mut future = vec![0u16; range_count * range_count];
        let worth = |state: State, step: &Placement, future: &[u16]| {
            let placed = self
                .lanes(state, step)
                .map_or(0, |[vertical, horizontal]| vertical.count_ones().min(horizontal.count_ones()));
            placed as u16 + future[index(step.next)]
        };
        for columns in (1..=self.side).flat_map(ranges) {
            for rows in (0..self.side).rev().flat_map(ranges) {
                let mut best = 0;
                self.steps([columns, rows], |step| best = best.max(worth([columns, rows], &step, &future)));
                future[index([columns, rows])] = best;
            }
        }

        let mut state = ranges(0)
            .map(|rows| [[0, self.side], rows])
            .max_by_key(|&state| future[index(state)])
            .unwrap_or_default();
        let mut chains = Vec::new();
        while future[index(state)] > 0 {
            let mut chosen = None;
            self.steps(state, |step| {
                _ = (worth(state, &step, &future) == future[index(state)]).then(|| chosen.get_or_insert(step))
            });
            let Some(step) = chosen else { break };
            chains.extend(self.place(state, &step));
            state = step.next;
        }
        chains
    }

    /// Dropping a column comes first and a bare row last, which keeps arms short among equally good sequences.
    #[inline(always)]
    fn steps(
        &self,
        [columns @ [left, right], rows @ [top, bottom]]: State,
        mut visit: impl FnMut(Placement),
    ) {
        let narrower = [(left, [left + 1, right]), (right - 1, [left, right - 1])];
        let taller = [
            (top > 0).then(|| (top - 1, [top - 1, bottom])),
            (bottom < self.side).then_some((bottom, [top, bottom + 1])),
        ];
        for (_, fewer) in narrower {
            visit(Placement { next: [fewer, rows], corner: None });
        }
        for (row, more) in taller.into_iter().flatten() {
            for (column, fewer) in narrower {
                visit(Placement { next: [fewer, more], corner: Some([column, row]) });
            }
            visit(Placement { next: [columns, more], corner: None });
        }
    }

    /// The bundle and the cells on the chip of a step's vertical arm, and of its horizontal one.
    #[inline(always)]
    fn extents(&self, state: State, step: &Placement) -> Option<[(usize, Range<usize>); 2]> {
        let ([column, row], [x, y], [left, right], [top, bottom]) =
            (step.corner?, self.corner, state[0], step.next[1]);
        Some([(x + column, y + top..y + bottom), (y + row, x + left..x + right)])
    }

    #[inline(always)]
    fn lanes(&self, state: State, step: &Placement) -> Option<[u16; 2]> {
        let (side, extents) = (self.arms.chip.side(), self.extents(state, step)?);
        Some([0, 1].map(|direction| {
            let (bundle, cells) = &extents[direction];
            self.arms.whole_lanes[((direction * side + bundle) * side + cells.start) * side + cells.end - 1]
        }))
    }

    /// Pairs the step's whole vertical arms with horizontal ones that they are coupled to.
    fn place(&self, state: State, step: &Placement) -> Vec<Chain> {
        let (Some(extents), Some(lanes)) = (self.extents(state, step), self.lanes(state, step)) else {
            return Vec::new();
        };
        let chip = self.arms.chip;
        let [verticals, mut horizontals] = [0, 1].map(|direction| {
            let (bundle, cells) = &extents[direction];
            let arm = |lane: usize| {
                let qubit = |along| chip.qubit_at(direction, *bundle, lane, along);
                let mut arm: Chain = cells.clone().filter_map(qubit).collect();
                arm.dedup();
                arm
            };
            Vec::from_iter((0..chip.lanes()).filter(|lane| lanes[direction] >> lane & 1 == 1).map(arm))
        });
        let join = |vertical: Chain| {
            let touches = |arm: &Chain| {
                vertical.iter().any(|&qubit| chip.neighbours(qubit).iter().any(|other| arm.contains(other)))
            };
            let partner = horizontals.iter().position(touches)?;
            Some([vertical, horizontals.swap_remove(partner)].concat())
        };
        verticals.into_iter().filter_map(join).collect()
    }
}
