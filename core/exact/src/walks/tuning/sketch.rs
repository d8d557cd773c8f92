//! Quick curves in single precision. They interpolate to neither side, so they bound nothing.

use std::ops::Range;

use multiversion::multiversion;

use super::bundle::Route;
use crate::trusted::grid::{Grid, greater, lesser};
use crate::trusted::problem::Terms;

/// So many values fill the widest register.
const LANES: usize = 16;
/// A curve that is wanted at some rooms only is computed for this share of all room more, to each side.
const LEEWAY: f32 = 0.02;
/// The value where there is no way on.
pub const NO_WAY: f32 = -1e30;
/// Up to this many items a city offers all their subsets, and else the densest few, in so many sizes.
const MOST_ITEMS_FOR_SUBSETS: usize = 3;
const MOST_PICKS: usize = 16;
/// Beyond this many items in a city, the value of a walk takes neighbours in density as one.
const MOST_SINGLE_ITEMS: usize = 1000;

/// A curve is a slice of these.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Block(pub [f32; LANES]);

impl Block {
    pub const HOME: Self = Self([0.0; LANES]);
    pub const NO_WAY: Self = Self([NO_WAY; LANES]);
}

/// A curve on leaving, after as long a stretch without room.
pub type Spare = Vec<[f32; LANES]>;

/// Some items of one city.
#[derive(Clone, Copy, Default)]
struct Pick {
    profit: f32,
    /// In cells of the grid.
    weight: f32,
    /// A steeper curve has a step there, which a straight line would smear more with each pick.
    steepest: f32,
}

impl Pick {
    fn new(profit: f32, weight: f32) -> Self {
        Self { profit, weight, steepest: profit / weight.max(1e-9) }
    }

    fn and(self, other: Self) -> Self {
        Self::new(self.profit + other.profit, self.weight + other.weight)
    }
}

#[derive(Clone, Copy)]
pub struct Leg<'a> {
    pub onward: &'a [Block],
    pub reward: f32,
    pub cost: f32,
}

pub trait Legs<'a>: Iterator<Item = Leg<'a>> + Clone {}

impl<'a, T: Iterator<Item = Leg<'a>> + Clone> Legs<'a> for T {}

pub struct Sketch {
    /// At the start, in cells.
    pub room: f32,
    pub paces: Vec<Block>,
    /// By the cities from and to.
    pub costs: Vec<Vec<f32>>,
    /// By city.
    items: Vec<Vec<Pick>>,
    picks: Vec<Vec<Pick>>,
}

impl Sketch {
    pub fn new(terms: &Terms, points: usize) -> Self {
        let (Grid { room, spacing, .. }, problem) = (Grid::new(terms, points), terms.problem);
        let blocks = points.min(room as usize + 2).div_ceil(LANES);
        let load = |point: usize| room as f64 - point as f64 * spacing as f64;
        let pace = |point: usize| (problem.max_speed - problem.slowdown * load(point)).recip() as f32;
        let paces =
            (0..blocks).map(|block| Block(std::array::from_fn(|lane| pace(block * LANES + lane)))).collect();
        let cities = 0..problem.city_count();
        let cost = |from: usize, to: usize| terms.cost(from, to) as f32;
        let costs = cities.clone().map(|from| cities.clone().map(|to| cost(from, to)).collect()).collect();
        let items_in = |city: usize| {
            let weighted = problem.items[city].iter().map(|item| terms.weighted(item));
            weighted
                .map(|(profit, weight)| Pick::new(profit as f32, weight as f32 / spacing as f32))
                .collect()
        };
        let items: Vec<Vec<Pick>> = cities.map(items_in).collect();
        let room = room as f32 / spacing as f32;
        let grouped = |items: &Vec<Pick>| {
            let groups = items.chunks(items.len().div_ceil(MOST_SINGLE_ITEMS).max(1));
            let sums = groups.map(|group| group.iter().copied().fold(Pick::default(), Pick::and));
            sums.filter(|sum| sum.weight <= room).collect()
        };
        let picks = items.iter().map(|items| picks(items, room)).collect();
        Self { room, paces, costs, picks, items: items.iter().map(grouped).collect() }
    }

    /// The length of a curve.
    pub fn blocks(&self) -> usize {
        self.paces.len()
    }

    /// A room as a share of that at the start.
    pub fn share(&self, room: f32) -> f32 {
        room / self.room.max(1e-9)
    }

    /// The blocks that hold these shares of the room.
    pub fn blocks_around(&self, [low, high]: [f32; 2]) -> Range<usize> {
        let block = |point: f32| (point as usize / LANES).min(self.blocks() - 1);
        block((low - LEEWAY) * self.room - 1.0)..1 + block((high + LEEWAY) * self.room + 2.0)
    }

    pub fn spare(&self) -> Spare {
        vec![Block::NO_WAY.0; 2 * self.blocks()]
    }

    /// The value of a walk with its best packing near its rooms, item by item.
    pub fn value(&self, Route { cities, rooms }: &Route) -> f64 {
        let (mut curve, mut blocks) = (vec![Block::HOME; self.blocks()], 0..self.blocks());
        let (mut value, mut to, mut spare) = (0.0, 0, self.spare());
        for (step, city) in cities.iter().map(|&city| usize::from(city)).enumerate().rev() {
            let stay =
                rooms.get(step..step + 2).map_or([0.0, 1.0], |rooms| [rooms[1] - 0.03, rooms[0] + 0.03]);
            let (old, blocks) = (std::mem::replace(&mut blocks, self.blocks_around(stay)), blocks.clone());
            // Small values keep their precision.
            let level = curve[old.clone()].iter().map(|block| block.0[0]).fold(NO_WAY, f32::max);
            let (level, cost) = (if level > NO_WAY / 2.0 { level } else { 0.0 }, self.costs[city][to]);
            for at in old {
                let driven = |lane: usize| curve[at].0[lane] - level - cost * self.paces[at].0[lane];
                curve[at] =
                    if blocks.contains(&at) { Block(std::array::from_fn(driven)) } else { Block::NO_WAY };
            }
            add_items(&mut curve, blocks, &self.items[city], &mut spare);
            (value, to) = (value + f64::from(level), city);
        }
        value + f64::from(read(&curve, self.room))
    }

    /// Makes some `blocks` of `curve` the one on leaving a city by one of `legs`.
    #[inline]
    pub fn leave<'a>(&self, curve: &mut [Block], blocks: Range<usize>, legs: impl Legs<'a>) {
        step_back(curve, blocks, None, legs, (&[], &mut Spare::new()), &self.paces);
    }

    /// The same on arriving there. The city can also be left as `other` says.
    #[inline]
    pub fn arrive<'a>(
        &self,
        curve: &mut [Block],
        blocks: Range<usize>,
        other: Option<&[Block]>,
        legs: impl Legs<'a>,
        (city, spare): (usize, &mut Spare),
    ) {
        step_back(curve, blocks, other, legs, (&self.picks[city], spare), &self.paces);
    }

    /// The value of the best pick in `city` with what is earned on `leaving`, and the room that it leaves.
    #[inline(always)]
    pub fn best_pick(&self, city: usize, room: f32, leaving: impl Fn(f32) -> f32) -> (f32, f32) {
        let mut best = (leaving(room), room);
        for &pick in self.picks[city].iter().filter(|pick| pick.weight <= room) {
            let value = pick.profit + leaving(room - pick.weight);
            best = if value > best.0 { (value, room - pick.weight) } else { best };
        }
        best
    }
}

/// `items` are by falling density.
fn picks(items: &[Pick], room: f32) -> Vec<Pick> {
    let mut picks = vec![Pick::default()];
    if items.len() <= MOST_ITEMS_FOR_SUBSETS {
        items.iter().for_each(|&item| picks.extend(picks.clone().into_iter().map(|pick| pick.and(item))));
    } else {
        for more in items.chunks(items.len().div_ceil(MOST_PICKS)) {
            picks.push(more.iter().copied().fold(picks[picks.len() - 1], Pick::and));
        }
    }
    picks.into_iter().skip(1).filter(|pick| pick.weight <= room).collect()
}

#[inline(always)]
pub fn read(curve: &[Block], room: f32) -> f32 {
    let point = (room as i32 as usize).min(curve.len() * LANES - 2);
    let [low, high] = [point, point + 1].map(|point| curve[point / LANES].0[point % LANES]);
    low + (room - point as i32 as f32) * (high - low)
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn step_back<'a, L: Legs<'a>>(
    curve: &mut [Block],
    blocks: Range<usize>,
    other: Option<&[Block]>,
    legs: L,
    choice: (&[Pick], &mut Spare),
    paces: &[Block],
) {
    let mut at = blocks.start;
    while at < blocks.end {
        at += match blocks.end - at {
            1 => add_legs::<1>(curve, at, other, legs.clone(), paces),
            2 => add_legs::<2>(curve, at, other, legs.clone(), paces),
            3 => add_legs::<3>(curve, at, other, legs.clone(), paces),
            _ => add_legs::<4>(curve, at, other, legs.clone(), paces),
        };
    }
    add_picks(curve, blocks, choice.0, choice.1);
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn add_items(curve: &mut [Block], blocks: Range<usize>, items: &[Pick], spare: &mut Spare) {
    for item in items.chunks(1) {
        add_picks(curve, blocks.clone(), item, spare);
    }
}

macro_rules! for_four_blocks {
    (|$block:ident| $work:expr) => {
        for_four_blocks!($block, $work, 0 1 2 3)
    };
    ($block:ident, $work:expr, $($number:literal)*) => {
        $({ let $block: usize = std::convert::identity($number); $work })*
    };
}

/// On `N` blocks from `at` on, which stay in registers. Gives `N`.
#[inline(always)]
fn add_legs<'a, const N: usize>(
    curve: &mut [Block],
    at: usize,
    other: Option<&[Block]>,
    legs: impl Legs<'a>,
    paces: &[Block],
) -> usize {
    let part = |curve: &[Block]| *curve[at..].first_chunk::<N>().expect("curves are equally long");
    let (mut best, paces) = (other.map_or([Block::NO_WAY; N], part), part(paces));
    for Leg { onward, reward, cost } in legs {
        let onward = &onward[at..at + N];
        // A loop over the blocks would be vectorised across them.
        for_four_blocks!(|block| if block < N {
            for lane in 0..LANES {
                let value = onward[block].0[lane] + reward - cost * paces[block].0[lane];
                best[block].0[lane] = greater(best[block].0[lane], value);
            }
        });
    }
    curve[at..at + N].copy_from_slice(&best);
    N
}

/// Makes `curve` the one before the choice of one of `picks`, or of none.
#[inline(always)]
fn add_picks(curve: &mut [Block], blocks: Range<usize>, picks: &[Pick], spare: &mut Spare) {
    if picks.is_empty() {
        return;
    }
    let count = curve.len();
    for at in blocks.clone() {
        spare[count + at] = curve[at].0;
    }
    for at in blocks.clone() {
        let mut best = curve[at].0;
        for pick in picks {
            let shift = pick.weight as i32;
            let share = pick.weight - shift as f32;
            let source = &spare.as_flattened()[(count + at) * LANES - shift as usize - 1..][..=LANES];
            for lane in 0..LANES {
                // More room is never worse. Otherwise picks of less than a cell could not pass the end of the computed blocks.
                let upper = greater(source[lane + 1], source[lane]);
                let slope = lesser(upper - source[lane], pick.steepest);
                best[lane] = greater(best[lane], pick.profit + upper - share * slope);
            }
        }
        curve[at].0 = best;
    }
    for at in blocks {
        spare[count + at] = Block::NO_WAY.0;
    }
}

#[test]
fn picks_of_less_than_a_cell_pass_the_end_of_the_computed_blocks() {
    let (mut curve, mut spare) = ([Block::HOME, Block::NO_WAY], vec![Block::NO_WAY.0; 4]);
    add_picks(&mut curve, 0..2, &[Pick::new(3.0, 0.25)], &mut spare);
    assert_eq!(curve[1].0[0], 3.0);
}
