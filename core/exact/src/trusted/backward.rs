//! The backward pass: the best value of any walk with its rewards, from above. Every bound of the method begins here.
//!
//! A *walk* leaves home, enters a city at each of the steps 1 to n − 1, and returns. It may enter a city twice, and pick its items
//! twice. Every tour is a walk, and its rewards are not negative, so no solution is worth more than the best walk.

use rayon::prelude::*;

use super::arcs::Arcs;
use super::grid::{Grid, Mover, add_item, add_leg, least_rise};
use super::memory::States;
use super::multipliers::Rewards;
use super::problem::{Halt, Terms};

/// More than the roundings of one leg, item or multiplier can move a value, as a share of the largest value.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// By city and state: the curve that holds on arriving at one step, before the items.
pub type Layer<T> = Vec<Vec<Vec<T>>>;

/// The walks that are permitted.
#[derive(Clone, Copy)]
pub struct Walks<'a> {
    pub terms: Terms<'a>,
    pub arcs: &'a Arcs,
    pub states: &'a [States],
}

/// By step and city: the states that a walk can be in, in rising order. Where there is one, state 0 counts as reached too.
pub struct Reached(pub Vec<Vec<Vec<usize>>>);

impl Reached {
    pub fn count(&self) -> usize {
        self.0.iter().flatten().map(Vec::len).sum()
    }

    /// What one point of the grid takes in a backward pass, without a table and with one.
    pub fn bytes_per_point(&self) -> [usize; 2] {
        let widest = self.0.iter().map(|cities| cities.iter().map(Vec::len).sum()).fold(1, usize::max);
        let working = 2 * widest * size_of::<f64>();
        [working, working + self.count() * size_of::<f32>()]
    }
}

/// What a backward pass gives.
pub struct Table<'a> {
    pub walks: Walks<'a>,
    pub rewards: &'a Rewards,
    pub grid: &'a Grid,
    /// No solution whose tour keeps to the arcs has more value.
    pub ceiling: f64,
    /// By step from 0 to n, rounded up. It is empty unless it was asked for.
    pub curves: Vec<Layer<f32>>,
}

impl<'a> Walks<'a> {
    pub fn reached(&self) -> Result<Reached, Halt> {
        let count = self.states.len();
        let mut reached =
            vec![(0..count).map(|city| Vec::from_iter((city == 0).then_some(0))).collect::<Vec<_>>()];
        for leg in 0..count {
            self.terms.go_on()?;
            let mut marks: Vec<Vec<bool>> =
                self.states.iter().map(|states| vec![false; states.len()]).collect();
            for (from, (here, states)) in reached[leg].iter().zip(self.states).enumerate() {
                for to in self.arcs.from(leg, from).filter(|_| !here.is_empty()) {
                    marks[to][0] = true;
                    if !states.is_plain(to) {
                        here.iter()
                            .filter_map(|&state| states.next(state, to))
                            .for_each(|next| marks[to][next] = true);
                    }
                }
            }
            let marked = |marks: &Vec<bool>| (0..marks.len()).filter(|&state| marks[state]).collect();
            reached.push(marks.iter().map(marked).collect());
        }
        Ok(Reached(reached))
    }

    pub fn backward(
        self,
        reached: &Reached,
        rewards: &'a Rewards,
        grid: &'a Grid,
        keeps_curves: bool,
    ) -> Result<Table<'a>, Halt> {
        let mut table = Table { walks: self, rewards, grid, ceiling: f64::NEG_INFINITY, curves: Vec::new() };
        let mut onward: Layer<f64> = vec![vec![vec![0.0; grid.len()]]];
        for step in (0..=self.states.len()).rev() {
            if step < self.states.len() {
                let fill =
                    |(city, states): (usize, &Vec<usize>)| table.arriving((step, city), states, &onward);
                onward = reached.0[step].par_iter().enumerate().map(fill).collect::<Result<_, _>>()?;
            }
            if keeps_curves {
                table
                    .curves
                    .push(onward.par_iter().map(|curves| curves.iter().map(rounded_up).collect()).collect());
            }
        }
        table.curves.reverse();
        if let Some(start) = onward[0].first().filter(|start| !start.is_empty()) {
            let best = rewards.at_start + grid.read(start, grid.room);
            table.ceiling = best + table.margin(best);
        }
        Ok(table)
    }
}

impl Table<'_> {
    /// More than rounding can take from a value near `level`. A tour's value passes through one operation for each leg, item and multiplier.
    pub fn margin(&self, level: f64) -> f64 {
        self.grid.margin(&self.walks.terms, level, (self.rewards.terms, self.rewards.magnitude))
    }

    /// It is empty where there is no way on, and where no walk comes.
    #[inline(always)]
    pub fn curve(&self, step: usize, city: usize, state: usize) -> &[f32] {
        curve_in(&self.curves[step], city, state)
    }

    /// Makes `curve` hold for leaving `city` in `state` for each of `targets`. `onward` has the next step's curves.
    pub fn add_legs<T: Copy + Into<f64>>(
        &self,
        curve: &mut Vec<f64>,
        (city, state): (usize, usize),
        targets: impl Iterator<Item = usize>,
        onward: &Layer<T>,
    ) {
        for to in targets {
            if let Some(next) = self.walks.states[city].next(state, to) {
                let (reward, cost) = (self.rewards.legs[city][to], self.walks.terms.cost(city, to));
                add_leg(curve, curve_in(onward, to, next), reward, cost, self.grid);
            }
        }
    }

    fn arriving(
        &self,
        (step, city): (usize, usize),
        reached: &[usize],
        onward: &Layer<f64>,
    ) -> Result<Vec<Vec<f64>>, Halt> {
        let Some(last) = reached.last() else { return Ok(Vec::new()) };
        let Walks { terms, arcs, states } = self.walks;
        terms.go_on()?;
        let (plain, special): (Vec<_>, Vec<_>) =
            arcs.from(step, city).partition(|&to| states[city].is_plain(to));
        let (mut shared, mut curves, mut mover) = (Vec::new(), vec![Vec::new(); last + 1], Mover::default());
        self.add_legs(&mut shared, (city, 0), plain.into_iter(), onward);
        for &state in reached {
            curves[state].clone_from(&shared);
            self.add_legs(&mut curves[state], (city, state), special.iter().copied(), onward);
        }
        let prices = Vec::from_iter(
            reached.iter().map(|&state| least_rise(&curves[state]) / self.grid.spacing as f64),
        );
        terms.each_item(city, |item @ (profit, weight)| {
            // An item cannot pay if its room is worth more wherever the curve has it.
            let mut paying =
                reached.iter().zip(&prices).filter(|(_, price)| profit > *price * weight as f64).peekable();
            // State 0 may go wherever another may, so if it has no way on, none has.
            let trends = if paying.peek().is_some() && !curves[0].is_empty() {
                self.grid.trends(&curves[0])
            } else {
                Vec::new()
            };
            paying.for_each(|(&state, _)| add_item(&mut curves[state], item, &trends, self.grid, &mut mover));
        })?;
        Ok(curves)
    }
}

impl Grid {
    /// The same for a number of multipliers whose rewards have this magnitude.
    pub fn margin(&self, terms: &Terms, level: f64, (multipliers, magnitude): (usize, f64)) -> f64 {
        let operations = terms.problem.items.iter().map(|items| 1 + items.len()).sum::<usize>() + multipliers;
        ROUNDING * operations as f64 * (self.magnitude + magnitude) + terms.slack(level)
    }
}

#[inline(always)]
fn curve_in<T>(layer: &Layer<T>, city: usize, state: usize) -> &[T] {
    layer.get(city).and_then(|curves| curves.get(state)).map_or(&[], Vec::as_slice)
}

#[allow(clippy::ptr_arg, reason = "it is mapped over vectors")]
fn rounded_up(curve: &Vec<f64>) -> Vec<f32> {
    let up =
        |value: &f64| (value + value.abs() * f64::from(f32::EPSILON) + f64::from(f32::MIN_POSITIVE)) as f32;
    curve.iter().map(up).collect()
}
