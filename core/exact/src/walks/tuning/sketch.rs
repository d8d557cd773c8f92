//! Quick curves in single precision. They interpolate to neither side, so they bound nothing.

use multiversion::multiversion;

use crate::pass::Setting;
use crate::walks::grid::{Grid, greater, lesser};

/// So many values are held in registers.
const LANES: usize = 64;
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

/// Some items of one city.
#[derive(Clone, Copy, Default)]
pub struct Pick {
    pub profit: f32,
    /// In cells of the grid.
    pub weight: f32,
}

impl Pick {
    fn and(self, other: Self) -> Self {
        Self { profit: self.profit + other.profit, weight: self.weight + other.weight }
    }
}

pub struct Leg<'a> {
    pub onward: &'a [Block],
    pub reward: f32,
    pub cost: f32,
}

pub struct Sketch {
    /// At the start, in cells.
    pub room: f32,
    pub paces: Vec<Block>,
    /// By the cities from and to.
    pub costs: Vec<Vec<f32>>,
    /// By city.
    pub items: Vec<Vec<Pick>>,
    pub picks: Vec<Vec<Pick>>,
}

impl Sketch {
    pub fn new(setting: &Setting, points: usize) -> Self {
        let (Grid { room, spacing, .. }, thief) = (Grid::new(setting, points), setting.clock.thief);
        let blocks = points.min(room as usize + 1).div_ceil(LANES);
        let load = |point: usize| room as f64 - point as f64 * spacing as f64;
        let pace = |point: usize| (thief.max_speed - thief.slowdown() * load(point)).recip() as f32;
        let paces =
            (0..blocks).map(|block| Block(std::array::from_fn(|lane| pace(block * LANES + lane)))).collect();
        let cities = 0..setting.instance.city_count();
        let cost =
            |from: usize, to: usize| (setting.weights.time * setting.instance.distance(from, to)) as f32;
        let costs = cities.clone().map(|from| cities.clone().map(|to| cost(from, to)).collect()).collect();
        let items_in = |city: usize| {
            let fitting = setting.items_in(city).filter(|item| item.weight <= room);
            let profit = |profit: u64| (setting.weights.profit * profit as f64) as f32;
            fitting
                .map(|item| Pick { profit: profit(item.profit), weight: item.weight as f32 / spacing as f32 })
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

    /// The value of `cities` as a walk, with its best packing item by item.
    pub fn value(&self, cities: &[u16]) -> f64 {
        let (mut curve, mut onward, mut spare) = (vec![Block::HOME; self.blocks()], Vec::new(), Vec::new());
        let (mut value, mut to) = (0.0, 0);
        for city in cities.iter().rev().map(|&city| usize::from(city)) {
            // Small values keep their precision.
            let level = read(&curve, self.room / 2.0);
            onward.clone_from(&curve);
            curve.fill(Block::NO_WAY);
            self.add_legs(&mut curve, &[Leg { onward: &onward, reward: -level, cost: self.costs[city][to] }]);
            self.items[city].chunks(1).for_each(|item| add_picks(&mut curve, item, &mut spare));
            (value, to) = (value + f64::from(level), city);
        }
        value + f64::from(read(&curve, self.room))
    }

    #[inline]
    pub fn add_legs(&self, curve: &mut [Block], legs: &[Leg]) {
        add_legs(curve, legs, &self.paces);
    }

    /// The best pick in `city` for the curve on `leaving` it.
    pub fn best_pick(&self, city: usize, room: f32, leaving: &[Block]) -> Pick {
        let mut best = (read(leaving, room), Pick::default());
        for &pick in self.picks[city].iter().filter(|pick| pick.weight <= room) {
            let value = pick.profit + read(leaving, room - pick.weight);
            best = if value > best.0 { (value, pick) } else { best };
        }
        best.1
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
fn add_legs(curve: &mut [Block], legs: &[Leg], paces: &[Block]) {
    for (at, (block, &Block(paces))) in curve.iter_mut().zip(paces).enumerate() {
        let mut best = block.0;
        for leg in legs {
            let onward = &leg.onward[at].0;
            for lane in 0..LANES {
                best[lane] = greater(best[lane], onward[lane] + leg.reward - leg.cost * paces[lane]);
            }
        }
        block.0 = best;
    }
}

/// Makes `curve` the one before the choice of one of `picks`, or of none.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn add_picks(curve: &mut [Block], picks: &[Pick], spare: &mut Vec<[f32; LANES]>) {
    // The curve, after as long a stretch without room.
    let count = curve.len();
    spare.resize(2 * count, Block::NO_WAY.0);
    spare[count..].iter_mut().zip(&*curve).for_each(|(spare, block)| *spare = block.0);
    let after = spare.as_flattened();
    for (at, block) in curve.iter_mut().enumerate() {
        let mut best = block.0;
        for pick in picks {
            let shift = pick.weight as i32;
            let (share, source) =
                (pick.weight - shift as f32, &after[(count + at) * LANES - shift as usize - 1..][..=LANES]);
            // A steeper curve has a step there, which a straight line would smear more with each pick.
            let steepest = pick.profit / pick.weight.max(1e-9);
            for lane in 0..LANES {
                let slope = lesser(source[lane + 1] - source[lane], steepest);
                best[lane] = greater(best[lane], pick.profit + source[lane + 1] - share * slope);
            }
        }
        block.0 = best;
    }
}
